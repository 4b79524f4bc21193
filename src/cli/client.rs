//! Finds the daemon and signs in.

use std::env;
use std::error::Error as StdError;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Identity};
use tonic::{Request, Status};

use super::input::read_small_text;
use crate::api::error::from_status;
use crate::api::proto::admin_service_client::AdminServiceClient;
use crate::api::proto::audit_service_client::AuditServiceClient;
use crate::api::proto::draw_service_client::DrawServiceClient;
use crate::api::proto::enrollment_service_client::EnrollmentServiceClient;
use crate::api::proto::volunteer_service_client::VolunteerServiceClient;
use crate::error::{Code, Error, Result};

/// A report on hundreds of terms is larger than gRPC's usual limit.
const ANSWER_BYTES: usize = 512 << 20;

/// Where the daemon is, and how to sign in.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Reaching the daemon")]
pub struct Connection {
    /// The daemon's URL
    #[arg(
        long,
        global = true,
        env = "ALLOT_SERVER",
        value_name = "URL",
        default_value = "http://127.0.0.1:7464"
    )]
    server: String,
    /// A file that holds the token, such as DIR/admin.token [default: the variable ALLOT_TOKEN, or
    /// the file ALLOT_TOKEN_FILE]
    #[arg(long, global = true, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// For https: trust this PEM certificate authority, not the system's
    #[arg(long, global = true, env = "ALLOT_CA_FILE", value_name = "FILE")]
    ca_file: Option<PathBuf>,
    /// For https: present this PEM certificate
    #[arg(long, global = true, env = "ALLOT_CLIENT_CERT", value_name = "FILE")]
    client_cert: Option<PathBuf>,
    /// Its PEM key [default: in the certificate's file]
    #[arg(long, global = true, env = "ALLOT_CLIENT_KEY", value_name = "FILE")]
    client_key: Option<PathBuf>,
}

impl Connection {
    pub fn to(server: String, token_file: &Path) -> Self {
        Self {
            server,
            token_file: Some(token_file.to_owned()),
            ca_file: None,
            client_cert: None,
            client_key: None,
        }
    }

    pub async fn open(&self) -> Result<Client> {
        let bearer = Bearer::of(self.token()?)?;
        let url = self.url();

        let channel = self.endpoint(&url)?.connect().await.map_err(|error| {
            let why = root_cause(&error);
            let cure = if why.contains("certificate") {
                "have an expired certificate renewed, and name a private authority with --ca-file"
            } else {
                "start it with `allot serve --data DIR`, or give its address with --server or \
                 ALLOT_SERVER"
            };
            let cause = format!("cannot reach the daemon at {url}: {why}");
            Error::worded(Code::Unreachable, cause, cure)
        })?;
        Ok(Client { channel, bearer })
    }

    fn token(&self) -> Result<Option<String>> {
        let variable = |name: &str| env::var(name).ok().filter(|text| !text.is_empty());

        if let Some(path) = &self.token_file {
            read_small_text(path).map(Some)
        } else if let Some(token) = variable("ALLOT_TOKEN") {
            Ok(Some(token))
        } else if let Some(path) = variable("ALLOT_TOKEN_FILE") {
            read_small_text(Path::new(&path)).map(Some)
        } else {
            Ok(None)
        }
    }

    fn url(&self) -> String {
        if self.server.contains("://") {
            self.server.clone()
        } else {
            format!("http://{}", self.server)
        }
    }

    fn endpoint(&self, url: &str) -> Result<Endpoint> {
        let unusable = |error: tonic::transport::Error| {
            Error::worded(
                Code::InvalidArgument,
                format!("cannot use the server {url:?}: {}", root_cause(&error)),
                "give a URL such as http://127.0.0.1:7464, and PEM files for https",
            )
        };

        // Pings tell a daemon that is planning from one that hangs or is gone.
        let endpoint = Endpoint::from_shared(url.to_owned())
            .map_err(unusable)?
            .connect_timeout(Duration::from_secs(10))
            .http2_keep_alive_interval(Duration::from_secs(10))
            .keep_alive_timeout(Duration::from_secs(20));

        if url.starts_with("https://") {
            endpoint.tls_config(self.tls()?).map_err(unusable)
        } else {
            Ok(endpoint)
        }
    }

    fn tls(&self) -> Result<ClientTlsConfig> {
        let mut tls = ClientTlsConfig::new();
        tls = match &self.ca_file {
            Some(path) => tls.ca_certificate(Certificate::from_pem(read_small_text(path)?)),
            None => tls.with_native_roots(),
        };

        if let Some(certificate_file) = &self.client_cert {
            let key_file = self.client_key.as_ref().unwrap_or(certificate_file);
            let certificate = read_small_text(certificate_file)?;
            let key = read_small_text(key_file)?;
            tls = tls.identity(Identity::from_pem(certificate, key));
        }
        Ok(tls)
    }
}

fn root_cause(error: &dyn StdError) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

/// An open connection to the daemon, with a client for each of its services.
#[derive(Clone)]
pub struct Client {
    channel: Channel,
    bearer: Bearer,
}

type SignedIn = InterceptedService<Channel, Bearer>;

impl Client {
    pub fn enrollment(&self) -> EnrollmentServiceClient<SignedIn> {
        EnrollmentServiceClient::new(self.signed_in()).max_decoding_message_size(ANSWER_BYTES)
    }

    pub fn draw(&self) -> DrawServiceClient<SignedIn> {
        DrawServiceClient::new(self.signed_in()).max_decoding_message_size(ANSWER_BYTES)
    }

    pub fn volunteers(&self) -> VolunteerServiceClient<SignedIn> {
        VolunteerServiceClient::new(self.signed_in()).max_decoding_message_size(ANSWER_BYTES)
    }

    pub fn audit(&self) -> AuditServiceClient<SignedIn> {
        AuditServiceClient::new(self.signed_in()).max_decoding_message_size(ANSWER_BYTES)
    }

    pub fn admin(&self) -> AdminServiceClient<SignedIn> {
        AdminServiceClient::new(self.signed_in()).max_decoding_message_size(ANSWER_BYTES)
    }

    fn signed_in(&self) -> SignedIn {
        InterceptedService::new(self.channel.clone(), self.bearer.clone())
    }
}

/// Adds the token, if there is one, to every request.
#[derive(Clone)]
pub struct Bearer {
    header: Option<AsciiMetadataValue>,
}

impl Bearer {
    fn of(token: Option<String>) -> Result<Self> {
        let Some(token) = token else {
            return Ok(Self { header: None });
        };

        let text = format!("Bearer {}", token.trim());
        let Ok(mut header) = text.parse::<AsciiMetadataValue>() else {
            return Err(Error::worded(
                Code::Unauthenticated,
                "the token holds characters that no token has",
                "give the token alone, on one line",
            ));
        };
        header.set_sensitive(true);

        Ok(Self {
            header: Some(header),
        })
    }
}

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(header) = self.header.clone() {
            request.metadata_mut().insert("authorization", header);
        }
        Ok(request)
    }
}

impl From<Status> for Error {
    fn from(status: Status) -> Self {
        from_status(status)
    }
}
