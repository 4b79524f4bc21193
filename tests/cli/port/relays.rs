//! The way to a drand relay: whose certificates are trusted, and which proxy is used.
//!
//! Every relay and proxy is a mock on loopback. It has no rounds, and says so by a status of its own.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio_rustls::rustls::crypto::aws_lc_rs;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{ServerConfig, ServerConnection, StreamOwned};

use super::wire::PATIENCE;
use crate::common::{Council, assert_contains, run};

const BY_RELAY: u16 = 418;
const BY_PROXY: u16 = 451;

fn mock(serve: impl Fn(TcpStream) + Send + 'static) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || listener.incoming().map_while(Result::ok).for_each(serve));
    address
}

fn answer(mut stream: impl Read + Write, http_status: u16) {
    let lines = BufReader::new(&mut stream).lines().map_while(Result::ok);
    lines.take_while(|line| !line.is_empty()).for_each(drop);

    // The daemon hangs up on a certificate that it does not trust.
    let head = format!("HTTP/1.1 {http_status} X\r\ncontent-length: 0\r\n\r\n");
    let _ = stream
        .write_all(head.as_bytes())
        .and_then(|()| stream.flush());
}

/// It grants the tunnel, and then answers in the relay's place.
fn proxy() -> String {
    let address = mock(|stream| {
        answer(&stream, 200);
        answer(&stream, BY_PROXY);
    });
    format!("http://{address}")
}

/// What a daemon with these flags and variables says of its first try to fetch a round.
fn first_failure(flags: &str, variables: &[(&str, &str)]) -> String {
    let mut council = Council::stopped();
    let line = format!("serve --data data --listen 127.0.0.1:0 --drand-delay 1s {flags}");
    let mut serve = council.command(&line);
    serve.env_remove("NO_PROXY").env_remove("no_proxy");
    serve.envs(variables.iter().copied());
    let _daemon = council.spawn(&mut serve);

    council.found("panel_size = 2\nterms = 1\nentropy = 'drand'", 10);
    council.ok("commit town");

    let start = Instant::now();
    loop {
        let status = council.json("status town");
        let failure = status["awaited"]["lastFailure"].as_str().unwrap();
        if !failure.is_empty() {
            return failure.to_owned();
        }
        assert!(start.elapsed() < PATIENCE, "{status}");
        std::thread::sleep(Duration::from_millis(200));
    }
}

#[test]
fn only_the_proxy_that_is_set_is_used_and_never_the_environment_s() {
    let relay = format!(
        "--drand-relay http://{}",
        mock(|stream| answer(stream, BY_RELAY))
    );
    let proxy = proxy();
    let names = [
        "ALL_PROXY",
        "all_proxy",
        "HTTPS_PROXY",
        "https_proxy",
        "HTTP_PROXY",
        "http_proxy",
    ];

    let unasked = first_failure(&relay, &names.map(|name| (name, proxy.as_str())));
    let asked = first_failure(&format!("{relay} --drand-proxy {proxy}"), &[]);

    assert_contains(&unasked, &format!("answered HTTP {BY_RELAY}"));
    assert_contains(&asked, &format!("answered HTTP {BY_PROXY}"));
}

#[test]
#[ignore = "needs openssl"]
fn a_relay_s_certificate_is_checked_against_the_system_s_authorities() {
    let keys = Council::stopped();
    create_certificate(&keys, "ca", "");
    create_certificate(&keys, "other-ca", "");
    let signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE \
                  -addext subjectAltName=IP:127.0.0.1";
    create_certificate(&keys, "relay", signed);

    let relay = format!("--drand-relay https://{}", tls_relay(&keys));
    let trusting = |authority| {
        let file = keys.path(authority);
        first_failure(&relay, &[("SSL_CERT_FILE", file.to_str().unwrap())])
    };

    assert_contains(&trusting("ca.pem"), &format!("answered HTTP {BY_RELAY}"));
    assert_contains(&trusting("other-ca.pem"), "UnknownIssuer");
}

fn create_certificate(keys: &Council, name: &str, flags: &str) {
    let arguments = format!(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 \
         -subj /CN={name} -keyout {name}.key -out {name}.pem {flags}"
    );
    run(keys.program("openssl").args(arguments.split_whitespace())).ok();
}

fn tls_relay(keys: &Council) -> SocketAddr {
    let certificate = CertificateDer::from_pem_file(keys.path("relay.pem")).unwrap();
    let key = PrivateKeyDer::from_pem_file(keys.path("relay.key")).unwrap();
    let config = ServerConfig::builder_with_provider(aws_lc_rs::default_provider().into())
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth()
        .with_single_cert(vec![certificate], key)
        .unwrap();

    let config = Arc::new(config);
    mock(move |stream| {
        let connection = ServerConnection::new(config.clone()).unwrap();
        answer(StreamOwned::new(connection, stream), BY_RELAY);
    })
}
