//! `allot serve` as a process: its settings, logs, probes, and how it starts and stops.

use prost::Message;
use tonic::Code;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::{HealthCheckRequest, HealthCheckResponse};
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
use tonic_reflection::pb::v1::{ServerReflectionRequest, ServerReflectionResponse};

use super::site::{Site, enrollment, proto};
use super::wire::{self, fed_body, framed, rpc_request};
use crate::common::{allot, run};

#[test]
fn flags_override_variables_which_override_the_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("etc")).unwrap();
    std::fs::write(
        folder.path().join("etc/allot.toml"),
        "data = \"kept\"\nlisten = \"127.0.0.1:1\"\n",
    )
    .unwrap();
    let check = || {
        let mut command = allot();
        command
            .current_dir(&folder)
            .args(["serve", "--config", "etc/allot.toml", "--check"]);
        command
    };
    assert!(
        run(&mut check())
            .ok()
            .contains("http://127.0.0.1:1, data in etc/kept")
    );
    assert!(
        run(check().env("ALLOT_LISTEN", "127.0.0.1:2"))
            .ok()
            .contains("127.0.0.1:2,")
    );
    let both = run(check()
        .env("ALLOT_LISTEN", "127.0.0.1:2")
        .args(["--listen", "127.0.0.1:3"]));
    assert!(both.ok().contains("127.0.0.1:3,"));
    assert!(!folder.path().join("etc/kept").exists());
}

#[test]
fn bad_settings_are_refused_with_their_place() {
    let folder = tempfile::tempdir().unwrap();
    let check = |line: &str, flags: &[&str]| {
        std::fs::write(
            folder.path().join("allot.toml"),
            format!("data = \"data\"\n{line}\n"),
        )
        .unwrap();
        run(allot()
            .current_dir(folder.path())
            .args(["serve", "--config", "allot.toml", "--check"])
            .args(flags))
    };
    for (line, cause) in [
        (
            "listne = \"127.0.0.1:1\"",
            "allot.toml, line 2: unknown field `listne`",
        ),
        (
            "listen = \"7464\"",
            "line 2: expected an address and a port",
        ),
        ("listen = \"0.0.0.0:7464\"", "--allow-plaintext"),
        ("idle_timeout = \"60\"", "with its unit"),
        ("max_connections = 0", "line 2"),
        ("tls_cert = \"cert.pem\"", "--tls-key"),
        ("cors_origins = [\"*\"]", "not a CORS origin"),
        (
            "drand_relays = [\"none\", \"http://127.0.0.1:1\"]",
            "not the URL of a drand relay",
        ),
    ] {
        check(line, &[]).refused(&[cause]);
    }
    check("listen = \"0.0.0.0:7464\"", &["--allow-plaintext"]).ok();
    check(
        "listen = \"0.0.0.0:7464\"\nallow_plaintext = true",
        &["--allow-plaintext=false"],
    )
    .refused(&["loopback"]);
    assert_eq!(
        run(allot().current_dir(folder.path()).arg("serve")).code,
        Some(2)
    );
}

#[test]
fn a_port_in_use_is_named() {
    let site = Site::start(&[]);
    let second = format!(
        "serve --data other --listen {} --drand-relay none",
        site.address
    );
    site.run(&second)
        .refused(&[&format!("cannot listen on {}", site.address)]);
}

#[tokio::test]
async fn health_and_reflection_know_every_service() {
    let site = Site::start(&[]);
    let wire = site.wire().await;
    let services =
        ["Admin", "Audit", "Draw", "Enrollment"].map(|name| format!("allot.v1.{name}Service"));
    for service in services.iter().cloned().chain([String::new()]) {
        let check = HealthCheckRequest { service };
        let answer: HealthCheckResponse = wire
            .call("/grpc.health.v1.Health/Check", None, &check)
            .await
            .unwrap();
        assert_eq!(answer.status(), ServingStatus::Serving);
    }
    // The two versions have the same messages.
    for version in ["v1", "v1alpha"] {
        let path = format!("/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo");
        let list = MessageRequest::ListServices(String::new());
        let list = ServerReflectionRequest {
            host: String::new(),
            message_request: Some(list),
        };
        let answer: ServerReflectionResponse = wire.call(&path, site.admin(), &list).await.unwrap();
        assert!(
            services
                .iter()
                .all(|service| format!("{answer:?}").contains(service)),
            "{answer:?}"
        );
    }
}

#[tokio::test]
async fn logs_name_the_token_and_never_a_person_a_secret_or_a_query() {
    let mut site = Site::start(&["--log-format", "json", "--log-level", "debug"]);
    site.running_assembly("eupen").await;
    let (wire, clerk) = (site.wire().await, site.token("office", "clerk", "").await);
    for id in ["resident-7", "resident-unknown"] {
        let person = proto::GetPersonRequest {
            assembly: "eupen".into(),
            id: id.into(),
        };
        wire.code("EnrollmentService/GetPerson", Some(&clerk), &person)
            .await;
    }
    let mut faulty = enrollment("eupen", 0..1);
    faulty.people[0]
        .fields
        .insert("age".into(), "resident-age".into());
    assert_eq!(
        wire.code("EnrollmentService/Enroll", Some(&clerk), &faulty)
            .await,
        Code::InvalidArgument
    );
    for path in [
        "/api/v1/assemblies/eupen/log?who=resident-7",
        "/resident-7",
        "/assemblies/resident-7",
    ] {
        site.get(path, Some(&clerk)).await;
    }
    site.get("/", Some("resident-guess")).await;
    site.terminate();

    let log = site.log();
    for private in [
        "resident",
        "harbour",
        &clerk[6..],
        &site.admin().unwrap()[6..],
    ] {
        assert!(!log.contains(private), "{private} is in {log}");
    }
    let lines: Vec<serde_json::Value> = log
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let lookups = lines
        .iter()
        .filter(|line| line["route"] == "allot.v1.EnrollmentService/GetPerson");
    let lookups: Vec<_> = lookups
        .map(|line| (line["token"].as_str(), line["code"].as_str()))
        .collect();
    assert_eq!(
        lookups,
        [
            (Some("office"), Some("OK")),
            (Some("office"), Some("NOT_FOUND"))
        ]
    );
}

#[cfg(unix)]
#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_stop_ends_streams_and_lets_a_call_in_progress_finish() {
    let mut site = Site::start(&["--shutdown-timeout", "1h"]);
    site.running_assembly("eupen").await;
    let wire = site.wire().await;
    let watch = proto::WatchEventsRequest {
        assembly: "eupen".into(),
        start_index: 0,
    };
    let events = wire
        .stream("DrawService/WatchEvents", site.admin(), &watch)
        .await
        .unwrap();
    let health = wire
        .stream("/grpc.health.v1.Health/Watch", None, &())
        .await
        .unwrap();
    let _silent = std::net::TcpStream::connect(site.address).unwrap();
    let (feed, body) = fed_body();
    let (release, _) = tokio::join!(
        wire.open(rpc_request("DrawService/ReleaseTerm", site.admin()), body),
        async {
            wire.code("/grpc.health.v1.Health/Check", None, &()).await;
            site.signal("INT");
            assert_eq!(wire::code(health.all().await), Code::Unavailable);
            assert_eq!(wire::code(events.all().await), Code::Unavailable);
            let release = proto::ReleaseTermRequest {
                assembly: "eupen".into(),
                term: 2,
                ..Default::default()
            };
            feed.send(Ok(framed(&release.encode_to_vec())))
                .await
                .unwrap();
            drop(feed);
        }
    );
    assert_eq!(release.unwrap().all().await.unwrap().len(), 1);
    assert!(site.exit().success());
}

#[cfg(unix)]
#[tokio::test]
async fn a_call_that_never_finishes_holds_a_stop_only_until_the_deadline() {
    let mut site = Site::start(&["--shutdown-timeout", "1s", "--idle-timeout", "1h"]);
    let (wire, (_feed, body)) = (site.wire().await, fed_body());
    let (unfinished, ()) = tokio::join!(
        wire.open(rpc_request("DrawService/Commit", site.admin()), body),
        async {
            wire.code("/grpc.health.v1.Health/Check", None, &()).await;
            site.signal("TERM");
        }
    );
    assert!(unfinished.is_err());
    assert!(site.exit().success());
    assert!(site.log().contains("still in progress at the deadline"));
}

#[cfg(unix)]
#[test]
fn systemd_hears_when_the_daemon_is_ready_and_when_it_stops() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("notify");
    let manager = std::os::unix::net::UnixDatagram::bind(&path).unwrap();
    manager
        .set_read_timeout(Some(std::time::Duration::from_secs(60)))
        .unwrap();
    let heard = || {
        let mut message = [0; 100];
        let length = manager.recv(&mut message).unwrap();
        String::from_utf8_lossy(&message[..length])
            .trim()
            .to_owned()
    };
    let mut site = Site::start_with(&[], &[("NOTIFY_SOCKET", path.to_str().unwrap())]);
    assert_eq!(heard(), "READY=1");
    site.terminate();
    assert_eq!(heard(), "STOPPING=1");
}
