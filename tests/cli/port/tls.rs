//! TLS as other people's programs meet it: certificates by openssl, requests by curl.

use std::fs;
use std::io::Read;
use std::net::TcpStream;
use std::process::Command;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::site::Site;
use super::wire::PATIENCE;
use crate::clocks::ahead;
use crate::common::{Ran, allot, assert_contains, run};

#[test]
#[ignore = "needs openssl and curl"]
fn one_tls_port_serves_grpc_and_both_versions_of_http() {
    let keys = Keys::new();
    let site = keys.serve(&[]);
    let mut silent = TcpStream::connect(site.address).unwrap();
    let health = format!("https://{}/healthz", site.address);

    for (flags, expected) in [
        ("--http1.1", "ok\n1.1"),
        ("--http2", "ok\n2"),
        ("--no-alpn", "ok\n1.1"),
        ("--tls-max 1.2", "ok\n2"),
    ] {
        let answer = keys.curl(&format!("{flags} --write-out %{{http_version}} {health}"));
        assert_eq!(answer.ok(), expected);
    }

    let form = format!("--data token={}", site.admin().unwrap());
    let signed_in = keys.curl(&format!(
        "--include {form} https://{}/sign-in",
        site.address
    ));
    assert_contains(&signed_in.ok(), "Strict; Secure");

    let in_plain_text = keys.curl(&format!("http://{}/healthz", site.address));
    assert_ne!(in_plain_text.code, Some(0));

    assert_contains(&keys.list_tokens(&site, "--ca-file ca.pem").ok(), "admin");
    keys.list_tokens(&site, "--ca-file stranger.pem")
        .exited_with(1);

    silent.set_read_timeout(Some(PATIENCE)).unwrap();
    let bytes_read = silent.read(&mut [0]).unwrap();
    assert_eq!(bytes_read, 0, "a handshake that never comes is given up");
}

#[test]
#[ignore = "needs openssl and curl"]
fn a_client_certificate_is_demanded_beside_the_token() {
    let keys = Keys::new();
    let site = keys.serve(&["--tls-client-ca", &keys.path("ca.pem")]);
    let get = |path, flags| keys.curl(&format!("{flags} https://{}{path}", site.address));

    let stranger = "--cert stranger.pem --key stranger.key";
    assert_ne!(get("/healthz", "").code, Some(0));
    assert_ne!(get("/healthz", stranger).code, Some(0));

    let known = "--cert client.pem --key client.key";
    assert_eq!(get("/healthz", known).ok(), "ok\n");
    assert_contains(&get("/metrics", known).ok(), "UNAUTHENTICATED");

    let known = "--ca-file ca.pem --client-cert client.pem --client-key client.key";
    assert_contains(&keys.list_tokens(&site, known).ok(), "admin");
    keys.list_tokens(&site, "--ca-file ca.pem").exited_with(1);
}

#[test]
#[ignore = "needs openssl"]
fn the_check_finds_unfit_tls_files() {
    let keys = Keys::new();
    let check = |certificate, key| {
        let mut check = allot();
        check.args(["serve", "--check", "--data", "data"]);
        let flags = format!("--listen [::]:7464 --tls-cert {certificate} --tls-key {key}");
        keys.run(check, &flags)
    };

    assert_contains(&check("server.pem", "server.key").ok(), "https://[::]:7464");

    check("server.pem", "client.key")
        .refused(&["the key that belongs to the first certificate in server.pem"]);
    check("server.key", "server.key").refused(&["no readable certificate"]);
    check("server.pem", "server.pem").refused(&["no private key"]);
    check("absent.pem", "server.key").refused(&["cannot read absent.pem"]);
}

#[test]
#[ignore = "needs openssl and faketime"]
fn the_check_warns_of_an_expired_certificate() {
    let keys = Keys::new();
    let warnings_at = |offset| {
        let mut program = allot();
        ahead(&mut program, offset);
        let check = "serve --check --data data --tls-cert server.pem --tls-key server.key";
        keys.run(program, check).exited_with(0).err
    };

    assert_eq!(warnings_at("+0"), "");
    assert_contains(&warnings_at("+20y"), "server.pem has expired");
}

#[cfg(unix)]
#[test]
#[ignore = "needs openssl"]
fn renewed_certificates_are_served_without_a_restart_and_broken_ones_are_not() {
    let keys = Keys::new();
    let renewed = Keys::new();
    let site = keys.serve(&[]);
    let is_trusted = |by: &Keys| by.list_tokens(&site, "--ca-file ca.pem").code == Some(0);
    let renew = |file| fs::copy(renewed.path(file), keys.path(file)).unwrap();

    renew("server.pem");
    site.signal("HUP");
    wait_until(|| site.log().contains("the old ones stay in use"));
    assert!(is_trusted(&keys));
    assert!(!is_trusted(&renewed));

    renew("server.key");
    wait_until(|| is_trusted(&renewed));
    assert!(!is_trusted(&keys));
}

#[cfg(unix)]
fn wait_until(holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(100));
    }
}

/// A folder with `NAME.pem` and `NAME.key` for the authority `ca`, for `server` and `client` whom
/// it has signed, and for a `stranger` whom it has not.
struct Keys(TempDir);

impl Keys {
    fn new() -> Self {
        let keys = Self(tempfile::tempdir().unwrap());
        let no_authority = "-addext basicConstraints=CA:FALSE";
        let signed =
            format!("-CA ca.pem -CAkey ca.key {no_authority} -addext subjectAltName=IP:127.0.0.1");

        keys.create("ca", "");
        keys.create("server", &signed);
        keys.create("client", &signed);
        keys.create("stranger", no_authority);
        keys
    }

    fn create(&self, name: &str, flags: &str) {
        let arguments = format!(
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 \
             -subj /CN={name} -keyout {name}.key -out {name}.pem {flags}"
        );
        self.run(Command::new("openssl"), &arguments).ok();
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Runs a program among the keys, with further arguments that hold no spaces.
    fn run(&self, mut command: Command, arguments: &str) -> Ran {
        command.current_dir(&self.0);
        run(command.args(arguments.split_whitespace()))
    }

    fn serve(&self, more_flags: &[&str]) -> Site {
        let certificate = self.path("server.pem");
        let key = self.path("server.key");

        let mut flags = vec!["--idle-timeout", "5s"];
        flags.extend(["--tls-cert", &certificate, "--tls-key", &key]);
        flags.extend(more_flags);
        Site::start(&flags)
    }

    fn curl(&self, arguments: &str) -> Ran {
        let usual = "--disable --silent --show-error --noproxy * --max-time 60 --cacert ca.pem";
        self.run(Command::new("curl"), &format!("{usual} {arguments}"))
    }

    /// A gRPC call by our own client.
    fn list_tokens(&self, site: &Site, flags: &str) -> Ran {
        let mut client = allot();
        client.env("ALLOT_TOKEN", site.admin().unwrap());
        let arguments = format!("token list --server https://{} {flags}", site.address);
        self.run(client, &arguments)
    }
}
