//! Making, keeping, revoking and recovering tokens.

use prost::Message;
use tonic::Code;

use super::site::{Site, enrollment, proto};
use super::wire::{self, fed_body, framed, rpc_request};

const LIST: &str = "/api/v1/assemblies";

#[tokio::test]
async fn tokens_are_kept_as_hashes_and_outlive_a_kill() {
    let mut site = Site::start(&[]);
    let kept = site
        .ok("token create office --role clerk")
        .trim()
        .to_owned();
    let gone = site.token("former", "clerk", "").await;
    site.ok("token revoke former");
    let stored = std::fs::read_to_string(site.data().join("tokens.json")).unwrap();
    assert!(
        stored.contains("office")
            && !stored.contains(&kept[6..])
            && !stored.contains(&site.admin().unwrap()[6..])
    );

    std::fs::remove_file(site.data().join("admin.token")).unwrap();
    site.kill();
    site.restart();
    assert!(!site.data().join("admin.token").exists());
    assert_eq!(site.get(LIST, Some(&kept)).await.status, 200);
    assert_eq!(site.get(LIST, Some(&gone)).await.status, 401);
    let list = site.ok("token list --format csv");
    let rows: Vec<Vec<&str>> = list.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0], ["name", "role", "assembly", "created", "revoked"]);
    let summary: Vec<_> = rows[1..]
        .iter()
        .map(|row| (row[0], row[1], row[4].is_empty()))
        .collect();
    assert_eq!(
        summary,
        [
            ("admin", "admin", true),
            ("office", "clerk", true),
            ("former", "clerk", false)
        ]
    );
}

#[cfg(unix)]
#[tokio::test]
async fn secrets_go_only_into_new_files_that_others_cannot_read() {
    use std::os::unix::fs::PermissionsExt;
    let site = Site::start(&[]);
    let create = |name, file| {
        site.run(&format!(
            "token create {name} --role monitor --output {file}"
        ))
    };
    create("wall", "no/such/folder").refused(&["cannot write"]);
    create("wall", "wall.token").ok();
    create("second", "wall.token").refused(&["exists"]);
    for file in [site.path("wall.token"), site.data().join("admin.token")] {
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
        assert_eq!(
            site.get(LIST, Some(std::fs::read_to_string(file).unwrap().trim()))
                .await
                .status,
            200
        );
    }
}

#[tokio::test]
async fn a_name_in_the_log_means_one_token_for_ever() {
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

    site.running_assembly("eupen").await;
    let release = proto::ReleaseTermRequest {
        assembly: "eupen".into(),
        term: 2,
        ..Default::default()
    };
    let clerk = site.token("town-hall", "clerk", "eupen").await;
    assert_eq!(
        site.wire()
            .await
            .code("DrawService/ReleaseTerm", Some(&clerk), &release)
            .await,
        Code::Ok
    );
    let log = site
        .get("/api/v1/assemblies/eupen/log", site.admin())
        .await
        .json();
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
    let (wire, local) = (
        site.wire().await,
        site.token("local", "admin", "eupen").await,
    );
    let local = Some(local.as_str());
    for (assembly, expected) in [
        ("", Code::PermissionDenied),
        ("kelmis", Code::PermissionDenied),
        ("eupen", Code::Ok),
    ] {
        let role = proto::Role::Clerk.into();
        let request = proto::CreateTokenRequest {
            name: "helper".into(),
            role,
            assembly: assembly.into(),
        };
        assert_eq!(
            wire.code("AdminService/CreateToken", local, &request).await,
            expected,
            "{assembly}"
        );
    }
    let list: proto::ListTokensResponse = wire
        .call("AdminService/ListTokens", local, &())
        .await
        .unwrap();
    assert_eq!(
        list.tokens
            .iter()
            .map(|token| &token.name)
            .collect::<Vec<_>>(),
        ["local", "helper"]
    );
    for name in ["neighbour", "everywhere", "admin", "helper"] {
        let request = proto::RevokeTokenRequest { name: name.into() };
        let expected = if name == "helper" {
            Code::Ok
        } else {
            Code::NotFound
        };
        assert_eq!(
            wire.code("AdminService/RevokeToken", local, &request).await,
            expected,
            "{name}"
        );
    }
}

#[tokio::test]
async fn revoking_ends_the_streams_of_that_token_alone() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let (wire, clerk) = (site.wire().await, site.token("office", "clerk", "").await);
    let watch = proto::WatchEventsRequest {
        assembly: "eupen".into(),
        start_index: site.log_size("eupen").await,
    };
    let mut theirs = wire
        .stream("DrawService/WatchEvents", Some(&clerk), &watch)
        .await
        .unwrap();
    let mut ours = wire
        .stream("DrawService/WatchEvents", site.admin(), &watch)
        .await
        .unwrap();
    let (feed, body) = fed_body();
    feed.send(Ok(framed(
        &enrollment("eupen", 5_000..5_010).encode_to_vec(),
    )))
    .await
    .unwrap();
    let before = site.people("eupen").await;

    let (upload, ()) = tokio::join!(
        wire.open(rpc_request("EnrollmentService/Enroll", Some(&clerk)), body),
        async {
            // A round trip on the same connection: by its end the upload has passed the gate.
            assert_eq!(
                wire.code("EnrollmentService/ListAssemblies", Some(&clerk), &())
                    .await,
                Code::Ok
            );
            site.revoke("office").await;
        }
    );
    assert_eq!(wire::code(upload), Code::Unauthenticated);
    assert_eq!(wire::code(theirs.next().await), Code::Unauthenticated);
    assert_eq!(site.people("eupen").await, before);
    site.release("eupen", 2).await;
    assert!(ours.next().await.unwrap().is_some());
}

#[tokio::test]
async fn whoever_holds_the_disk_gets_back_in() {
    let mut site = Site::start(&[]);
    let (lost, clerk) = (
        site.admin().unwrap().to_owned(),
        site.token("office", "clerk", "").await,
    );
    site.run("token recover --data data")
        .refused(&["stop it first"]);
    site.run("token recover --data typo")
        .refused(&["data directory"]);
    assert!(!site.path("typo").exists());

    for (flags, name, others) in [("", "admin-2", 200), ("--revoke-others", "admin-3", 401)] {
        site.kill();
        assert!(
            site.ok(&format!("token recover --data data {flags}"))
                .contains(name)
        );
        site.restart();
        let found = std::fs::read_to_string(site.data().join("admin.token")).unwrap();
        assert_ne!(found.trim(), lost);
        assert_eq!(
            site.wire()
                .await
                .code("AdminService/ListTokens", Some(found.trim()), &())
                .await,
            Code::Ok
        );
        assert_eq!(site.get(LIST, Some(&clerk)).await.status, others);
        assert_eq!(site.get(LIST, Some(&lost)).await.status, others);
    }
}

#[tokio::test]
async fn a_first_start_cut_short_is_made_good_and_a_bad_file_is_left_alone() {
    let mut site = Site::start(&[]);
    site.kill();
    let file = site.data().join("tokens.json");
    for (text, cause) in [
        ("{\"format\": 1, \"tok", "damaged"),
        ("{\"format\": 2, \"keys\": []}", "format 2"),
    ] {
        std::fs::write(&file, text).unwrap();
        site.run("serve --data data --listen 127.0.0.1:0 --drand-relay none")
            .refused(&[cause]);
        assert_eq!(std::fs::read_to_string(&file).unwrap(), text);
    }
    // As if the first start had died between its two writes.
    std::fs::remove_file(&file).unwrap();
    site.restart();
    let token = std::fs::read_to_string(site.data().join("admin.token")).unwrap();
    assert_eq!(site.get(LIST, Some(token.trim())).await.status, 200);
}

#[tokio::test]
async fn tokens_outlive_a_restore() {
    let mut site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let (clerk, gone) = (
        site.token("office", "clerk", "").await,
        site.token("former", "clerk", "").await,
    );
    site.revoke("former").await;
    site.ok("backup --output copy");
    std::fs::write(site.path("latest"), site.ok("checkpoint eupen")).unwrap();
    site.kill();
    std::fs::remove_dir_all(site.data()).unwrap();
    site.ok("restore copy --data data --checkpoint latest");
    site.restart();
    assert!(site.data().join("admin.token").exists());
    for (token, status) in [(site.admin(), 200), (Some(&clerk), 200), (Some(&gone), 401)] {
        assert_eq!(
            site.get("/api/v1/assemblies/eupen", token).await.status,
            status
        );
    }
}
