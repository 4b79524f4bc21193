//! Times that are plainly not Unix seconds are refused.

use serde_json::json;
use tonic::Code;

use super::client::{Client, EUPEN, problem};
use crate::port::site::{Site, proto, settings};

/// In the year 2065.
const SECONDS: i64 = 3_000_000_000;
const MILLISECONDS: i64 = SECONDS * 1_000;

async fn enroll_with(site: &Site, name: &str, entropy: proto::Entropy) {
    let mut settings = settings(name);
    settings.set_entropy(entropy);
    site.enrolled(settings).await;
}

#[tokio::test]
async fn a_due_time_over_json_must_be_in_seconds() {
    let site = Site::start(&[]);
    enroll_with(&site, "eupen", proto::Entropy::Ceremony).await;
    let admin = Client::admin(&site);
    let due = |time| json!({ "randomness": { "ceremony": "dice", "dueTime": time } });

    for time in [
        json!(MILLISECONDS),
        json!(MILLISECONDS.to_string()),
        json!(3_000_000_000.5),
        json!("2065-01-24T05:20:00Z"),
    ] {
        let problem = problem(&admin.send("POST /commit", due(time)).await);
        assert_eq!(problem["place"], "randomness.dueTime");
        assert_eq!(problem["cause"], "this is not a time in Unix seconds");
    }

    let committed = admin.must("POST /commit", due(json!(SECONDS))).await;
    assert_eq!(committed["status"]["awaited"]["dueTime"], "3000000000");
}

#[tokio::test]
async fn a_due_time_over_grpc_must_be_in_seconds() {
    let site = Site::start(&[]);
    let wire = site.wire().await;

    for (name, entropy, ceremony) in [
        ("eupen", proto::Entropy::Ceremony, "dice"),
        ("kelmis", proto::Entropy::Drand, ""),
    ] {
        enroll_with(&site, name, entropy).await;
        let commit = proto::CommitRequest {
            assembly: name.into(),
            randomness: Some(proto::RandomnessChoice {
                ceremony: ceremony.into(),
                due_time: Some(MILLISECONDS),
            }),
        };

        let call = wire.stream("DrawService/Commit", site.admin(), &commit);
        let refusal = call.await.err().unwrap();
        assert_eq!(refusal.code(), Code::InvalidArgument);
        assert!(refusal.message().contains("Unix seconds"), "{refusal}");
    }
}

#[tokio::test]
async fn the_time_of_the_sitting_body_must_be_in_seconds_only_over_json() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;

    for time in ["", "2027-03-01", "3000000000000"] {
        let path = format!("{EUPEN}/sitting-body?time={time}");
        let refusal = site.get(&path, site.admin()).await.json();
        let cause = "the query is wrong at `time`: this is not a time in Unix seconds";
        assert_eq!(refusal["error"]["cause"], cause);
    }
    let in_seconds = format!("GET /sitting-body?time={SECONDS}");
    Client::admin(&site).ask(&in_seconds).await;

    // A released program may ask for the end of time, and gets a right answer.
    let last = proto::GetSittingBodyRequest {
        assembly: "eupen".into(),
        time: Some(i64::MAX),
        ..Default::default()
    };
    site.must("DrawService/GetSittingBody", &last).await;
}
