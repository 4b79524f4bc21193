//! `allot serve` as a process: its settings, logs, probes, and how it starts and stops.

use std::fs;

use serde_json::Value;
use tonic::Code;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::{HealthCheckRequest, HealthCheckResponse};
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
use tonic_reflection::pb::v1::{ServerReflectionRequest, ServerReflectionResponse};

use super::site::{Site, enrollment, proto};
use crate::common::{Council, assert_contains, assert_lacks, run};

const HEALTH_CHECK: &str = "/grpc.health.v1.Health/Check";
const SERVICES: [&str; 4] = [
    "allot.v1.AdminService",
    "allot.v1.AuditService",
    "allot.v1.DrawService",
    "allot.v1.EnrollmentService",
];

#[test]
fn flags_override_variables_which_override_the_file() {
    let council = Council::stopped();
    fs::create_dir(council.path("etc")).unwrap();
    council.write("etc/allot.toml", "data = 'kept'\nlisten = '127.0.0.1:1'\n");
    let mut check = council.command("serve --config etc/allot.toml --check");

    let from_file = run(&mut check).ok();
    let from_variable = run(check.env("ALLOT_LISTEN", "127.0.0.1:2")).ok();
    let from_flag = run(check.args(["--listen", "127.0.0.1:3"])).ok();

    assert_contains(&from_file, "http://127.0.0.1:1, data in etc/kept");
    assert_contains(&from_variable, "127.0.0.1:2,");
    assert_contains(&from_flag, "127.0.0.1:3,");
    assert!(!council.path("etc/kept").exists());
}

#[test]
fn bad_settings_are_refused_with_their_place() {
    let council = Council::stopped();
    let check = |lines: &str, flags: &str| {
        council.write("allot.toml", format!("data = 'data'\n{lines}\n"));
        council.run(&format!("serve --config allot.toml --check {flags}"))
    };
    let refused = |line, cause| check(line, "").refused(&[cause]);

    refused(
        "listne = '127.0.0.1:1'",
        "allot.toml, line 2: unknown field `listne`",
    );
    refused("listen = '7464'", "line 2: expected an address and a port");
    refused("listen = '0.0.0.0:7464'", "--allow-plaintext");
    refused("idle_timeout = '60'", "with its unit");
    refused("max_connections = 0", "line 2");
    refused("tls_cert = 'cert.pem'", "--tls-key");
    refused("cors_origins = ['*']", "not a CORS origin");
    refused(
        "drand_relays = ['none', 'http://127.0.0.1:1']",
        "not the URL of a drand relay",
    );

    check("listen = '0.0.0.0:7464'", "--allow-plaintext").ok();
    let allowed_in_the_file = "listen = '0.0.0.0:7464'\nallow_plaintext = true";
    check(allowed_in_the_file, "--allow-plaintext=false").refused(&["loopback"]);

    council.run("serve").exited_with(2);
}

#[test]
fn a_port_in_use_is_named() {
    let site = Site::start(&[]);
    let address = site.address;

    let second = format!("serve --data other --listen {address} --drand-relay none");
    site.run(&second)
        .refused(&[&format!("cannot listen on {address}")]);
}

#[tokio::test]
async fn health_knows_every_service() {
    let site = Site::start(&[]);
    let wire = site.wire().await;

    // The empty name stands for the whole daemon.
    for service in SERVICES.into_iter().chain([""]) {
        let check = HealthCheckRequest {
            service: service.into(),
        };
        let answer: HealthCheckResponse = wire.call(HEALTH_CHECK, None, &check).await.unwrap();
        assert_eq!(answer.status(), ServingStatus::Serving);
    }
}

#[tokio::test]
async fn reflection_knows_every_service() {
    let site = Site::start(&[]);
    let wire = site.wire().await;
    let list = ServerReflectionRequest {
        host: String::new(),
        message_request: Some(MessageRequest::ListServices(String::new())),
    };

    // The two versions have the same messages.
    for version in ["v1", "v1alpha"] {
        let path = format!("/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo");
        let answer: ServerReflectionResponse = wire.call(&path, site.admin(), &list).await.unwrap();
        for service in SERVICES {
            assert_contains(&format!("{answer:?}"), service);
        }
    }
}

#[tokio::test]
async fn logs_name_the_token_and_never_a_person_a_secret_or_a_query() {
    let mut site = Site::start(&["--log-format", "json", "--log-level", "debug"]);
    site.running_assembly("eupen").await;
    let clerk = site.token("office", "clerk", "").await;

    mention_residents_everywhere(&site, &clerk).await;
    site.terminate();

    let log = site.log();
    assert_lacks(&log, "resident");
    assert_lacks(&log, "harbour");
    for token in [&clerk, site.admin().unwrap()] {
        assert_lacks(&log, token.strip_prefix("allot_").unwrap());
    }

    let mut lookup_codes = Vec::new();
    for line in log.lines() {
        let line: Value = serde_json::from_str(line).unwrap();
        if line["route"] == "allot.v1.EnrollmentService/GetPerson" {
            assert_eq!(line["token"], "office");
            lookup_codes.push(line["code"].clone());
        }
    }
    assert_eq!(lookup_codes, ["OK", "NOT_FOUND"]);
}

/// Puts the word "resident" into an id, a value, a query, paths and a token.
async fn mention_residents_everywhere(site: &Site, clerk: &str) {
    let clerk = Some(clerk);
    let wire = site.wire().await;
    for id in ["resident-7", "resident-unknown"] {
        let request = proto::GetPersonRequest {
            assembly: "eupen".into(),
            id: id.into(),
        };
        wire.code("EnrollmentService/GetPerson", clerk, &request)
            .await;
    }

    let mut faulty = enrollment("eupen", 0..1);
    let fields = &mut faulty.people[0].fields;
    fields.insert("age".into(), "resident-age".into());
    let code = wire.code("EnrollmentService/Enroll", clerk, &faulty).await;
    assert_eq!(code, Code::InvalidArgument);

    for path in [
        "/api/v1/assemblies/eupen/log?who=resident-7",
        "/resident-7",
        "/assemblies/resident-7",
    ] {
        site.get(path, clerk).await;
    }
    site.get("/", Some("resident-guess")).await;
}

/// Stopping by a signal.
#[cfg(unix)]
mod stop {
    use std::net::TcpStream;
    use std::os::unix::net::UnixDatagram;

    use tonic::Code;

    use super::HEALTH_CHECK;
    use crate::common::assert_contains;
    use crate::port::site::{Site, release_request, watch};
    use crate::port::wire::{self, PATIENCE, fed_body, rpc_request};

    #[tokio::test(flavor = "multi_thread", worker_threads = 1)]
    async fn a_stop_ends_streams_and_lets_a_call_in_progress_finish() {
        let mut site = Site::start(&["--shutdown-timeout", "1h"]);
        site.running_assembly("eupen").await;
        let wire = site.wire().await;
        let events = watch(&wire, site.admin(), "eupen", 0).await;
        let health = wire.stream("/grpc.health.v1.Health/Watch", None, &());
        let health = health.await.unwrap();
        let _silent = TcpStream::connect(site.address).unwrap();

        let (feed, body) = fed_body();
        let release = wire.open(rpc_request("DrawService/ReleaseTerm", site.admin()), body);
        let stop_meanwhile = async {
            // After a round trip on the same connection, the release is in progress.
            wire.code(HEALTH_CHECK, None, &()).await;
            site.signal("INT");
            assert_eq!(wire::code(health.all().await), Code::Unavailable);
            assert_eq!(wire::code(events.all().await), Code::Unavailable);

            feed.send(&release_request("eupen", 2)).await;
            drop(feed);
        };
        let (release, ()) = tokio::join!(release, stop_meanwhile);

        assert_eq!(release.unwrap().all().await.unwrap().len(), 1);
        assert!(site.exit().success());
    }

    #[tokio::test]
    async fn a_call_that_never_finishes_holds_a_stop_only_until_the_deadline() {
        let mut site = Site::start(&["--shutdown-timeout", "1s", "--idle-timeout", "1h"]);
        let wire = site.wire().await;

        let (_feed, body) = fed_body();
        let commit = wire.open(rpc_request("DrawService/Commit", site.admin()), body);
        let stop_meanwhile = async {
            wire.code(HEALTH_CHECK, None, &()).await;
            site.signal("TERM");
        };
        let (commit, ()) = tokio::join!(commit, stop_meanwhile);

        assert!(commit.is_err());
        assert!(site.exit().success());
        assert_contains(&site.log(), "still in progress at the deadline");
    }

    #[test]
    fn systemd_hears_when_the_daemon_is_ready_and_when_it_stops() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("notify");
        let manager = UnixDatagram::bind(&path).unwrap();
        manager.set_read_timeout(Some(PATIENCE)).unwrap();

        let mut site = Site::start_with(&[], &[("NOTIFY_SOCKET", path.to_str().unwrap())]);
        assert_eq!(next_notice(&manager), "READY=1");

        site.terminate();
        assert_eq!(next_notice(&manager), "STOPPING=1");
    }

    fn next_notice(manager: &UnixDatagram) -> String {
        let mut buffer = [0; 100];
        let length = manager.recv(&mut buffer).unwrap();
        String::from_utf8_lossy(&buffer[..length]).trim().to_owned()
    }
}
