//! Finds the daemon and signs in.

use std::path::{Path, PathBuf};
use std::time::Duration;

use tonic::metadata::{Ascii, MetadataValue};
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Identity};

use super::common::read_small_text;
use crate::api::error::from_status;
use crate::api::proto::admin_service_client::AdminServiceClient;
use crate::api::proto::audit_service_client::AuditServiceClient;
use crate::api::proto::draw_service_client::DrawServiceClient;
use crate::api::proto::enrollment_service_client::EnrollmentServiceClient;
use crate::api::proto::{GetStatusRequest, Status};
use crate::error::{Code, Error, Result};

/// A report on hundreds of terms is larger than gRPC's usual limit.
const ANSWER_BYTES: usize = 512 << 20;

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
    /// A file that holds the token, such as DIR/admin.token [default: the variable ALLOT_TOKEN, or the file ALLOT_TOKEN_FILE]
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

#[derive(Clone)]
pub struct Client {
    channel: Channel,
    bearer: Bearer,
}

#[derive(Clone)]
pub struct Bearer(Option<MetadataValue<Ascii>>);

type Signed = InterceptedService<Channel, Bearer>;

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
        let bearer = self.bearer()?;
        let url = if self.server.contains("://") {
            self.server.clone()
        } else {
            format!("http://{}", self.server)
        };
        let unusable = |error: &dyn std::error::Error| {
            Error::worded(
                Code::InvalidArgument,
                format!("cannot use the server {url:?}: {}", root_cause(error)),
                "give a URL such as http://127.0.0.1:7464, and PEM files for https",
            )
        };
        let mut endpoint = Endpoint::from_shared(url.clone())
            .map_err(|error| unusable(&error))?
            .connect_timeout(Duration::from_secs(10));
        // Pings tell a daemon that is planning from one that hangs or is gone.
        endpoint = endpoint
            .http2_keep_alive_interval(Duration::from_secs(10))
            .keep_alive_timeout(Duration::from_secs(20));
        if url.starts_with("https://") {
            endpoint = endpoint
                .tls_config(self.tls()?)
                .map_err(|error| unusable(&error))?;
        }
        let channel = endpoint.connect().await.map_err(|error| {
            let cure = "start it with `allot serve --data DIR`, or give its address with --server or ALLOT_SERVER";
            Error::worded(Code::Unreachable, format!("cannot reach the daemon at {url}: {}", root_cause(&error)), cure)
        })?;
        Ok(Client { channel, bearer })
    }

    fn bearer(&self) -> Result<Bearer> {
        let variable = |name: &str| std::env::var(name).ok().filter(|text| !text.is_empty());
        let token = match (
            &self.token_file,
            variable("ALLOT_TOKEN"),
            variable("ALLOT_TOKEN_FILE"),
        ) {
            (Some(path), ..) => read_small_text(path)?,
            (None, Some(token), _) => token,
            (None, None, Some(path)) => read_small_text(Path::new(&path))?,
            (None, None, None) => return Ok(Bearer(None)),
        };
        let odd = |_| {
            Error::worded(
                Code::Unauthenticated,
                "the token holds characters that no token has",
                "give the token alone, on one line",
            )
        };
        let mut header: MetadataValue<Ascii> =
            format!("Bearer {}", token.trim()).parse().map_err(odd)?;
        header.set_sensitive(true);
        Ok(Bearer(Some(header)))
    }

    fn tls(&self) -> Result<ClientTlsConfig> {
        let tls = match &self.ca_file {
            Some(path) => {
                ClientTlsConfig::new().ca_certificate(Certificate::from_pem(read_small_text(path)?))
            }
            None => ClientTlsConfig::new().with_native_roots(),
        };
        let Some(certificate) = &self.client_cert else {
            return Ok(tls);
        };
        Ok(tls.identity(Identity::from_pem(
            read_small_text(certificate)?,
            read_small_text(self.client_key.as_ref().unwrap_or(certificate))?,
        )))
    }
}

fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

impl Interceptor for Bearer {
    fn call(
        &mut self,
        mut request: tonic::Request<()>,
    ) -> Result<tonic::Request<()>, tonic::Status> {
        if let Some(header) = &self.0 {
            request
                .metadata_mut()
                .insert("authorization", header.clone());
        }
        Ok(request)
    }
}

impl From<tonic::Status> for Error {
    fn from(status: tonic::Status) -> Self {
        from_status(status)
    }
}

impl Client {
    fn signed(&self) -> Signed {
        InterceptedService::new(self.channel.clone(), self.bearer.clone())
    }

    pub fn enrollment(&self) -> EnrollmentServiceClient<Signed> {
        EnrollmentServiceClient::new(self.signed()).max_decoding_message_size(ANSWER_BYTES)
    }

    pub fn draw(&self) -> DrawServiceClient<Signed> {
        DrawServiceClient::new(self.signed()).max_decoding_message_size(ANSWER_BYTES)
    }

    pub fn audit(&self) -> AuditServiceClient<Signed> {
        AuditServiceClient::new(self.signed()).max_decoding_message_size(ANSWER_BYTES)
    }

    pub fn admin(&self) -> AdminServiceClient<Signed> {
        AdminServiceClient::new(self.signed()).max_decoding_message_size(ANSWER_BYTES)
    }

    pub async fn status(&self, assembly: &str) -> Result<Status> {
        Ok(self
            .draw()
            .get_status(GetStatusRequest {
                assembly: assembly.into(),
            })
            .await?
            .into_inner()
            .status
            .unwrap_or_default())
    }
}
