//! TLS as other people's programs meet it: certificates by openssl, requests by curl.

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use super::site::{Site, tool};
use crate::common::{Ran, allot, run};

/// An authority "ca" that has signed "server" and "client", and a "stranger" whom it has not.
fn certificates() -> Option<TempDir> {
    tool("curl")?;
    let folder = tempfile::tempdir().unwrap();
    let signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1";
    for (name, issuer) in [
        ("ca", ""),
        ("server", signed),
        ("client", signed),
        ("stranger", "-addext basicConstraints=CA:FALSE"),
    ] {
        let key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
        let line = format!(
            "req -x509 {key} -days 2 -subj /CN={name} -keyout {name}.key -out {name}.pem {issuer}"
        );
        run(tool("openssl")?
            .current_dir(&folder)
            .args(line.split_whitespace()))
        .ok();
    }
    Some(folder)
}

fn start(keys: &Path, demand_certificates: bool) -> Site {
    let file = |name: &str| keys.join(name).to_str().unwrap().to_owned();
    let (cert, key, ca) = (file("server.pem"), file("server.key"), file("ca.pem"));
    let flags = [
        "--idle-timeout",
        "5s",
        "--tls-cert",
        &cert,
        "--tls-key",
        &key,
        "--tls-client-ca",
        &ca,
    ];
    Site::start(&flags[..if demand_certificates { 8 } else { 6 }])
}

fn curl(keys: &Path, url: String, flags: &[&str]) -> Ran {
    let usual = [
        "--disable",
        "--silent",
        "--show-error",
        "--noproxy",
        "*",
        "--max-time",
        "60",
        "--cacert",
        "ca.pem",
    ];
    run(Command::new("curl")
        .current_dir(keys)
        .args(usual)
        .args(flags)
        .arg(url))
}

fn list_tokens(site: &Site, keys: &Path, flags: &[&str]) -> Ran {
    let server = format!("https://{}", site.address);
    let mut command = allot();
    command
        .env("ALLOT_TOKEN", site.admin().unwrap())
        .args(["token", "list", "--server", &server]);
    run(command.current_dir(keys).args(flags))
}

#[test]
fn one_tls_port_serves_grpc_and_both_versions_of_http() {
    let Some(keys) = certificates() else { return };
    let (keys, site) = (keys.path(), start(keys.path(), false));
    let mut silent = std::net::TcpStream::connect(site.address).unwrap();
    let url = |path| format!("https://{}{path}", site.address);
    for (flags, expected) in [
        (&["--http1.1"][..], "ok\n1.1"),
        (&["--http2"], "ok\n2"),
        (&["--no-alpn"], "ok\n1.1"),
        (&["--tls-max", "1.2"], "ok\n2"),
    ] {
        let flags = [flags, &["--write-out", "%{http_version}"]].concat();
        assert_eq!(curl(keys, url("/healthz"), &flags).ok(), expected);
    }
    let form = format!("token={}", site.admin().unwrap());
    assert!(
        curl(keys, url("/sign-in"), &["--include", "--data", &form])
            .ok()
            .contains("Strict; Secure")
    );
    assert_ne!(
        curl(keys, format!("http://{}/healthz", site.address), &[]).code,
        Some(0)
    );

    assert!(
        list_tokens(&site, keys, &["--ca-file", "ca.pem"])
            .ok()
            .contains("admin")
    );
    assert_eq!(
        list_tokens(&site, keys, &["--ca-file", "stranger.pem"]).code,
        Some(1)
    );

    silent
        .set_read_timeout(Some(std::time::Duration::from_secs(60)))
        .unwrap();
    assert_eq!(
        std::io::Read::read(&mut silent, &mut [0]).unwrap(),
        0,
        "a handshake that never comes is given up"
    );
}

#[test]
fn a_client_certificate_is_demanded_beside_the_token() {
    let Some(keys) = certificates() else { return };
    let (keys, site) = (keys.path(), start(keys.path(), true));
    let get = |path, flags: &[&str]| curl(keys, format!("https://{}{path}", site.address), flags);
    assert_ne!(get("/healthz", &[]).code, Some(0));
    assert_ne!(
        get(
            "/healthz",
            &["--cert", "stranger.pem", "--key", "stranger.key"]
        )
        .code,
        Some(0)
    );
    let known = ["--cert", "client.pem", "--key", "client.key"];
    assert_eq!(get("/healthz", &known).ok(), "ok\n");
    assert!(get("/metrics", &known).ok().contains("UNAUTHENTICATED"));

    let flags = [
        "--ca-file",
        "ca.pem",
        "--client-cert",
        "client.pem",
        "--client-key",
        "client.key",
    ];
    assert!(list_tokens(&site, keys, &flags).ok().contains("admin"));
    assert_eq!(list_tokens(&site, keys, &flags[..2]).code, Some(1));
}

#[test]
fn the_check_finds_unfit_tls_files() {
    let Some(keys) = certificates() else { return };
    let check = |cert, key| {
        let flags = [
            "serve",
            "--check",
            "--data",
            "data",
            "--listen",
            "[::]:7464",
            "--tls-cert",
            cert,
            "--tls-key",
            key,
        ];
        run(allot().current_dir(keys.path()).args(flags))
    };
    assert!(
        check("server.pem", "server.key")
            .ok()
            .contains("https://[::]:7464")
    );
    check("server.pem", "client.key")
        .refused(&["the key that belongs to the first certificate in server.pem"]);
    check("server.key", "server.key").refused(&["no readable certificate"]);
    check("server.pem", "server.pem").refused(&["no private key"]);
    check("absent.pem", "server.key").refused(&["cannot read absent.pem"]);
}
