//! Making, keeping, revoking and recovering tokens.

use std::fs;

use tonic::Code;

use super::site::{Site, enrollment, proto, release_request, watch};
use super::wire::{self, fed_body, rpc_request};
use crate::common::{SERVE, assert_contains, assert_lacks, column};

/// The HTTP status that this token gets for the list of assemblies.
async fn status_with(site: &Site, token: &str) -> u16 {
    let page = site.get("/api/v1/assemblies", Some(token.trim())).await;
    page.status
}

#[tokio::test]
async fn tokens_are_kept_as_hashes_and_outlive_a_kill() {
    let mut site = Site::start(&[]);
    let kept = site.ok("token create office --role clerk");
    let revoked = site.token("former", "clerk", "").await;
    site.ok("token revoke former");

    let stored = site.read("data/tokens.json");
    assert_contains(&stored, "office");
    for token in [kept.trim(), site.admin().unwrap()] {
        assert_lacks(&stored, token.strip_prefix("allot_").unwrap());
    }

    let admin_file = site.path("data/admin.token");
    fs::remove_file(&admin_file).unwrap();
    site.kill();
    site.restart();
    assert!(!admin_file.exists());
    assert_eq!(status_with(&site, &kept).await, 200);
    assert_eq!(status_with(&site, &revoked).await, 401);

    let list = site.ok("token list --format csv");
    let header = list.lines().next().unwrap();
    let revocations = column(&list, "revoked");
    let is_valid: Vec<_> = revocations.iter().map(String::is_empty).collect();
    assert_eq!(header, "name,role,assembly,created,revoked");
    assert_eq!(column(&list, "name"), ["admin", "office", "former"]);
    assert_eq!(column(&list, "role"), ["admin", "clerk", "clerk"]);
    assert_eq!(is_valid, [true, true, false]);
}

#[cfg(unix)]
#[tokio::test]
async fn secrets_go_only_into_new_files_that_others_cannot_read() {
    use std::os::unix::fs::PermissionsExt;

    let site = Site::start(&[]);
    let create = |name, file| {
        let line = format!("token create {name} --role monitor --output {file}");
        site.run(&line)
    };

    create("wall", "no/such/folder").refused(&["cannot write"]);
    create("wall", "wall.token").ok();
    create("second", "wall.token").refused(&["exists"]);

    for file in ["wall.token", "data/admin.token"] {
        let mode = site.path(file).metadata().unwrap().permissions().mode();
        assert_eq!(mode & 0o777, 0o600);
        assert_eq!(status_with(&site, &site.read(file)).await, 200);
    }
}

#[tokio::test]
async fn a_name_means_one_token_for_ever() {
    let site = Site::start(&[]);
    site.token("office", "clerk", "").await;
    site.revoke("office").await;
    let create = |name: &str| site.run(&format!("token create '{name}' --role clerk"));

    for taken in ["office", "OFFICE", "daemon", "anonymous"] {
        create(taken).refused(&["is taken"]);
    }
    for unfit in ["", "two words", "é", &"x".repeat(65)] {
        create(unfit).refused(&["not a token's name"]);
    }
    site.run("token create x --role clerk --assembly nowhere")
        .refused(&["nowhere"]);
}

#[tokio::test]
async fn the_log_names_the_token_that_made_a_change() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let clerk = site.token("town-hall", "clerk", "eupen").await;
    let wire = site.wire().await;

    let release = release_request("eupen", 2);
    let released = wire.code("DrawService/ReleaseTerm", Some(&clerk), &release);
    assert_eq!(released.await, Code::Ok);

    let page = site.get("/api/v1/assemblies/eupen/log", site.admin()).await;
    let log = page.json();
    let mut entries = log["entries"].as_array().unwrap().iter();
    assert!(
        entries.any(|entry| entry["term"] == 2 && entry["actor"] == "town-hall"),
        "{log}"
    );
}

#[tokio::test]
async fn the_last_admin_of_the_daemon_stays() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;

    site.token("local", "admin", "eupen").await;
    site.run("token revoke admin").refused(&["last admin"]);

    site.token("successor", "admin", "").await;
    site.ok("token revoke admin");
    site.run("token list").refused(&["revoked"]);
}

#[tokio::test]
async fn an_admin_of_one_assembly_manages_only_its_tokens() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.running_assembly("kelmis").await;
    site.token("neighbour", "clerk", "kelmis").await;
    site.token("everywhere", "monitor", "").await;
    let local = site.token("local", "admin", "eupen").await;
    let local = Some(local.as_str());
    let wire = site.wire().await;

    for (assembly, expected) in [
        ("", Code::PermissionDenied),
        ("kelmis", Code::PermissionDenied),
        ("eupen", Code::Ok),
    ] {
        let request = proto::CreateTokenRequest {
            name: "helper".into(),
            role: proto::Role::Clerk.into(),
            assembly: assembly.into(),
            expire_time: None,
        };
        let code = wire.code("AdminService/CreateToken", local, &request).await;
        assert_eq!(code, expected, "{assembly}");
    }

    let list: proto::ListTokensResponse = wire
        .call("AdminService/ListTokens", local, &())
        .await
        .unwrap();
    let names: Vec<_> = list.tokens.iter().map(|token| &token.name).collect();
    assert_eq!(names, ["local", "helper"]);

    for (name, expected) in [
        ("neighbour", Code::NotFound),
        ("everywhere", Code::NotFound),
        ("admin", Code::NotFound),
        ("helper", Code::Ok),
    ] {
        let request = proto::RevokeTokenRequest { name: name.into() };
        let code = wire.code("AdminService/RevokeToken", local, &request).await;
        assert_eq!(code, expected, "{name}");
    }
}

#[tokio::test]
async fn revoking_ends_the_streams_of_that_token_alone() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let clerk = site.token("office", "clerk", "").await;
    let clerk = Some(clerk.as_str());
    let people_before = site.people("eupen").await;

    let wire = site.wire().await;
    let log_size = site.log_size("eupen").await;
    let mut clerks_events = watch(&wire, clerk, "eupen", log_size).await;
    let mut admins_events = watch(&wire, site.admin(), "eupen", log_size).await;
    let (feed, body) = fed_body();
    feed.send(&enrollment("eupen", 5_000..5_010)).await;

    let upload = wire.open(rpc_request("EnrollmentService/Enroll", clerk), body);
    let revoke_meanwhile = async {
        // After a round trip on the same connection, the upload's token has been accepted.
        let round_trip = wire.code("EnrollmentService/ListAssemblies", clerk, &());
        assert_eq!(round_trip.await, Code::Ok);
        site.revoke("office").await;
    };
    let (upload, ()) = tokio::join!(upload, revoke_meanwhile);

    assert_eq!(wire::code(upload), Code::Unauthenticated);
    assert_eq!(
        wire::code(clerks_events.next().await),
        Code::Unauthenticated
    );
    assert_eq!(site.people("eupen").await, people_before);

    site.release("eupen", 2).await;
    assert!(admins_events.next().await.unwrap().is_some());
}

#[tokio::test]
async fn whoever_holds_the_disk_gets_back_in() {
    let mut site = Site::start(&[]);
    let lost = site.admin().unwrap().to_owned();
    let clerk = site.token("office", "clerk", "").await;
    site.run("token recover --data data")
        .refused(&["stop it first"]);
    site.run("token recover --data typo")
        .refused(&["data directory"]);
    assert!(!site.path("typo").exists());

    for (flags, name, others_get) in [("", "admin-2", 200), ("--revoke-others", "admin-3", 401)] {
        site.kill();
        let recovered = site.ok(&format!("token recover --data data {flags}"));
        assert_contains(&recovered, name);
        site.restart();

        let found = site.read("data/admin.token");
        let wire = site.wire().await;
        let listed = wire.code("AdminService/ListTokens", Some(found.trim()), &());
        assert_ne!(found.trim(), lost);
        assert_eq!(listed.await, Code::Ok);
        assert_eq!(status_with(&site, &clerk).await, others_get);
        assert_eq!(status_with(&site, &lost).await, others_get);
    }
}

#[tokio::test]
async fn a_first_start_cut_short_is_made_good_and_a_bad_file_is_left_alone() {
    let mut site = Site::start(&[]);
    site.kill();
    let file = "data/tokens.json";
    let renamed = site.read(file).replacen("admin", "admio", 1);

    for (text, cause) in [
        (r#"{"format": 1, "tok"#, "damaged"),
        (r#"{"format": 3, "keys": []}"#, "format 3"),
        (renamed.as_str(), "tokens.json is damaged or was edited"),
    ] {
        fs::write(site.path(file), text).unwrap();
        site.run(SERVE).refused(&[cause]);
        assert_eq!(site.read(file), text);
    }

    // This is what is left if the first start dies between its two writes.
    fs::remove_file(site.path(file)).unwrap();
    site.restart();
    let token = site.read("data/admin.token");
    assert_eq!(status_with(&site, &token).await, 200);
}

#[tokio::test]
async fn tokens_outlive_a_restore() {
    let mut site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let clerk = site.token("office", "clerk", "").await;
    let revoked = site.token("former", "clerk", "").await;
    site.revoke("former").await;
    site.ok("backup --output copy");
    fs::write(site.path("latest"), site.ok("checkpoint eupen")).unwrap();

    site.kill();
    fs::remove_dir_all(site.data()).unwrap();
    site.ok("restore copy --data data --checkpoint latest");
    site.restart();

    assert!(site.path("data/admin.token").exists());
    let admin = site.admin().unwrap();
    for (token, status) in [(admin, 200), (&clerk, 200), (&revoked, 401)] {
        let page = site.get("/api/v1/assemblies/eupen", Some(token)).await;
        assert_eq!(page.status, status);
    }
}

#[tokio::test]
async fn a_revocation_that_the_disk_refuses_is_not_shown_as_one() {
    let mut site = Site::start(&[]);
    let clerk = site.token("office", "clerk", "").await;
    let revoked = |list: &str| column(list, "revoked").pop().unwrap();

    // A folder in the place of the file's draft makes every write of it fail.
    let obstacle = site.path("data/tokens.json.new");
    fs::create_dir(&obstacle).unwrap();
    site.run("token revoke office").refused(&["is not stored"]);

    let list = site.run("token list --format csv").exited_with(0);
    assert_eq!(revoked(&list.out), "");
    assert_contains(&list.err, "the revocation of office is not stored");
    assert_eq!(status_with(&site, &clerk).await, 401);

    fs::remove_dir(&obstacle).unwrap();
    site.terminate();
    site.restart();
    assert_ne!(revoked(&site.ok("token list --format csv")), "");
    assert_eq!(status_with(&site, &clerk).await, 401);
}

#[tokio::test]
async fn a_token_that_expires_ends_with_its_streams() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let wire = site.wire().await;
    let request = proto::WatchEventsRequest {
        assembly: "eupen".into(),
        start_index: site.log_size("eupen").await,
    };

    // On a slow machine a token may expire before its stream is open.
    for seconds in [2, 4, 8, 16] {
        let create = format!("token create for-{seconds} --role clerk --expires {seconds}s");
        let token = site.run(&create).out;
        let events = wire.stream("DrawService/WatchEvents", Some(token.trim()), &request);
        let Ok(mut events) = events.await else {
            continue;
        };

        assert_eq!(wire::code(events.next().await), Code::Unauthenticated);
        let page = site.get("/api/v1/assemblies", Some(token.trim())).await;
        assert_eq!(page.status, 401);
        assert_contains(&page.text(), "expired at");
        return;
    }
    panic!("no token worked before it expired");
}

#[tokio::test]
async fn an_expiry_is_shown_and_can_neither_be_escaped_nor_lock_everybody_out() {
    let site = Site::start(&[]);
    let deputy = site.ok("token create deputy --role admin --expires 2090-01-01");

    let list = site.ok("token list --format csv");
    assert_eq!(column(&list, "expires"), ["", "2090-01-01T23:59:59Z"]);
    let series = "allot_token_expiry_timestamp_seconds";
    site.await_metric(series, |time| time == 3_786_998_399.0)
        .await;

    site.run("token revoke admin").refused(&["last admin"]);
    site.run("token create x --role clerk --expires 2001-01-01")
        .refused(&["cannot expire"]);
    site.run("token create x --role clerk --expires 6m")
        .refused(&["minutes or months"]);

    fs::write(site.path("deputy"), deputy).unwrap();
    let create = "token create heir --role admin --token-file deputy";
    for later in ["", "--expires 2090-01-02"] {
        site.run(&format!("{create} {later}"))
            .refused(&["lasts longer"]);
    }
    site.ok(&format!("{create} --expires 2090-01-01"));
}
