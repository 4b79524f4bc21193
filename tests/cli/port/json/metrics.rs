//! The metrics follow the assemblies and the traffic.

use super::client::EUPEN;
use crate::port::site::{PEOPLE, Site, proto, settings};

async fn await_value(site: &Site, series: &str, value: impl Into<f64>) {
    let value = value.into();
    site.await_metric(series, |found| found == value).await;
}

#[tokio::test]
async fn metrics_follow_the_assembly() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;

    let log_size = u32::try_from(site.log_size("eupen").await).unwrap();
    for (name, value) in [
        ("people", PEOPLE),
        ("terms_released", 1),
        ("terms_remaining", 3),
        ("terms_overdue", 0),
        ("log_entries", log_size),
    ] {
        await_value(
            &site,
            &format!(r#"allot_{name}{{assembly="eupen"}}"#),
            value,
        )
        .await;
    }

    let report = site.get(&format!("{EUPEN}/report"), site.admin()).await;
    let seats_off = report.json()["report"]["bodies"][0]["seatsOff"].as_f64();
    let series = r#"allot_seats_off{assembly="eupen",body="panel"}"#;
    await_value(&site, series, seats_off.unwrap()).await;

    await_value(&site, "allot_backup_age_seconds", f64::INFINITY).await;
    site.ok("backup --output copy");
    site.await_metric("allot_backup_age_seconds", |age| age < 600.0)
        .await;

    site.ok("invite eupen --term 1 --letters-per-seat 1");
    await_value(&site, r#"allot_vacant_seats{assembly="eupen"}"#, 6).await;
}

#[tokio::test]
async fn metrics_follow_the_traffic() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.get("/", Some("allot_wrong")).await;
    let wire = site.wire().await;
    wire.code("DrawService/Commit", None, &()).await;
    site.get(&format!("{EUPEN}/terms/1/panel"), None).await;

    let commit = r#"method="allot.v1.DrawService/Commit""#;
    let panel = r#"route="/api/v1/assemblies/{assembly}/terms/{term}/panel""#;
    for (series, value) in [
        (format!(r#"rpc_requests_total{{{commit},code="OK"}}"#), 1),
        (
            format!(r#"rpc_requests_total{{{commit},code="UNAUTHENTICATED"}}"#),
            1,
        ),
        (format!("rpc_duration_seconds_count{{{commit}}}"), 2),
        (r#"http_requests_total{route="/",code="401"}"#.into(), 1),
        (format!(r#"http_requests_total{{{panel},code="401"}}"#), 1),
        ("failed_sign_ins_total".into(), 1),
    ] {
        await_value(&site, &format!("allot_{series}"), value).await;
    }
}

#[tokio::test]
async fn a_token_for_one_assembly_sees_only_its_series() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let token = site.token("wall", "monitor", "eupen").await;

    let text = site.get("/metrics", Some(&token)).await.text();
    let series: Vec<&str> = text.lines().filter(|line| !line.starts_with('#')).collect();
    assert!(series.len() > 10, "{text}");
    for line in series {
        assert!(line.contains(r#"assembly="eupen""#), "{line}");
    }
}

#[tokio::test]
async fn terms_past_their_time_count_as_overdue() {
    const OVERDUE: &str = r#"allot_terms_overdue{assembly="eupen"}"#;
    let site = Site::start(&[]);

    let mut settings = settings("eupen");
    settings.schedule = Some(proto::Schedule {
        first: "2001-01-01T00:00".into(),
        time_zone: "UTC".into(),
        every: "1 year".into(),
        lead: String::new(),
    });
    site.enrolled(settings).await;
    await_value(&site, OVERDUE, 4).await;

    let commit = proto::CommitRequest {
        assembly: "eupen".into(),
        randomness: None,
    };
    site.must("DrawService/Commit", &commit).await;
    await_value(&site, r#"allot_held{assembly="eupen"}"#, 1).await;
    await_value(&site, OVERDUE, 4).await;

    let resume = proto::ResumeRequest {
        assembly: "eupen".into(),
    };
    site.must("DrawService/Resume", &resume).await;
    await_value(&site, OVERDUE, 0).await;
}

#[tokio::test]
async fn a_damaged_assembly_shows_in_the_metrics_and_only_the_last_one_ends_readiness() {
    let mut site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.running_assembly("kelmis").await;
    let of_eupen = site.token("wall", "monitor", "eupen").await;

    for (name, readiness) in [("kelmis", 200), ("eupen", 503)] {
        site.kill();
        let folder = site.data().join("assemblies").join(name);
        std::fs::write(folder.join("current"), "garbled").unwrap();
        site.restart();

        let series = format!(r#"allot_assembly_up{{assembly="{name}"}}"#);
        await_value(&site, &series, 0).await;
        assert_eq!(site.get("/readyz", None).await.status, readiness);
        assert_eq!(site.get("/healthz", None).await.status, 200);

        for path in ["/metrics", "/api/v1/assemblies", "/"] {
            let for_admin = site.get(path, site.admin()).await.text();
            assert!(for_admin.contains("kelmis"), "{path}");
            let for_eupen = site.get(path, Some(&of_eupen)).await.text();
            assert!(!for_eupen.contains("kelmis"), "{path}");
        }
    }
}
