//! The JSON API and the metrics say what the assembly holds.

use super::site::{PEOPLE, Site, proto, settings};

const EUPEN: &str = "/api/v1/assemblies/eupen";

#[tokio::test]
async fn the_log_comes_whole_in_pages() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let (mut indices, mut next) = (Vec::new(), Some("0".to_owned()));
    while let Some(start) = next {
        let page = site
            .get(
                &format!("{EUPEN}/log?start_index={start}&pageSize=2"),
                site.admin(),
            )
            .await
            .json();
        let entries = page["entries"].as_array().unwrap();
        assert!(entries.len() <= 2);
        indices.extend(
            entries
                .iter()
                .map(|entry| entry["index"].as_str().unwrap().parse::<u64>().unwrap()),
        );
        next = page["nextIndex"].as_str().map(String::from);
    }
    assert!(indices.len() > 2);
    assert_eq!(indices, Vec::from_iter(0..site.log_size("eupen").await));
}

#[tokio::test]
async fn a_wrong_query_gets_a_code_a_cause_and_a_cure() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    for (path, status, code) in [
        ("/log?page=2", 400, "INVALID_ARGUMENT"),
        ("/log?page_size=-1", 400, "INVALID_ARGUMENT"),
        ("/log?page_size=1&page_size=2", 400, "INVALID_ARGUMENT"),
        ("/log?assembly=kelmis", 400, "INVALID_ARGUMENT"),
        ("%FF/log", 400, "INVALID_ARGUMENT"),
        ("-nord/log", 404, "NOT_FOUND"),
        ("/people", 404, "NOT_FOUND"),
    ] {
        let page = site.get(&format!("{EUPEN}{path}"), site.admin()).await;
        let error = &page.json()["error"];
        assert_eq!(
            (page.status, error["code"].as_str()),
            (status, Some(code)),
            "{path}"
        );
        assert!(error["cause"].is_string() && error["cure"].is_string());
    }
    assert_eq!(
        site.get(EUPEN, None).await.header("www-authenticate"),
        "Bearer realm=\"allot\""
    );
}

#[tokio::test]
async fn a_stranger_can_download_a_published_draw_and_verify_it() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.ok("publish eupen");
    std::fs::write(
        site.path("early.checkpoint"),
        site.get(&format!("{EUPEN}/checkpoint"), None).await.bytes,
    )
    .unwrap();
    site.release("eupen", 2).await;
    std::fs::write(
        site.path("eupen.bundle"),
        site.get(&format!("{EUPEN}/bundle"), None).await.bytes,
    )
    .unwrap();
    let head = site
        .get(&format!("{EUPEN}/checkpoint.json"), None)
        .await
        .json();
    site.ok(&format!(
        "verify eupen.bundle --since early.checkpoint --key {}",
        head["verifierKey"].as_str().unwrap()
    ));
    let proof = site
        .get(&format!("{EUPEN}/proofs/inclusion?index=1"), None)
        .await
        .json();
    assert_eq!(proof["root"], head["root"]);
}

#[tokio::test]
async fn metrics_follow_the_assembly_and_the_traffic() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.get("/", Some("allot_wrong")).await;
    site.wire()
        .await
        .code("DrawService/Commit", None, &())
        .await;
    let report = site
        .get(&format!("{EUPEN}/report"), site.admin())
        .await
        .json();
    for (series, value) in [
        (r#"allot_people{assembly="eupen"}"#, f64::from(PEOPLE)),
        (r#"allot_terms_released{assembly="eupen"}"#, 1.0),
        (r#"allot_terms_remaining{assembly="eupen"}"#, 3.0),
        (r#"allot_terms_overdue{assembly="eupen"}"#, 0.0),
        (
            r#"allot_log_entries{assembly="eupen"}"#,
            site.log_size("eupen").await as f64,
        ),
        (
            r#"allot_seats_off{assembly="eupen",body="panel"}"#,
            report["report"]["bodies"][0]["seatsOff"].as_f64().unwrap(),
        ),
        (
            r#"allot_rpc_requests_total{method="allot.v1.DrawService/Commit",code="OK"}"#,
            1.0,
        ),
        (
            r#"allot_rpc_requests_total{method="allot.v1.DrawService/Commit",code="UNAUTHENTICATED"}"#,
            1.0,
        ),
        (
            r#"allot_rpc_duration_seconds_count{method="allot.v1.DrawService/Commit"}"#,
            2.0,
        ),
        (r#"allot_http_requests_total{route="/",code="401"}"#, 1.0),
        ("allot_failed_sign_ins_total", 1.0),
        ("allot_backup_age_seconds", f64::INFINITY),
    ] {
        site.await_metric(series, |found| found == value).await;
    }
    site.ok("backup --output copy");
    site.await_metric("allot_backup_age_seconds", |age| age < 600.0)
        .await;
    site.ok("invite eupen --term 1 --letters-per-seat 1");
    site.await_metric(r#"allot_vacant_seats{assembly="eupen"}"#, |vacant| {
        vacant == 6.0
    })
    .await;

    let scoped = site
        .get(
            "/metrics",
            Some(&site.token("wall", "monitor", "eupen").await),
        )
        .await
        .text();
    let series: Vec<&str> = scoped
        .lines()
        .filter(|line| !line.starts_with('#'))
        .collect();
    assert!(
        series.len() > 10
            && series
                .iter()
                .all(|line| line.contains("assembly=\"eupen\"")),
        "{scoped}"
    );
}

#[tokio::test]
async fn terms_past_their_time_count_as_overdue() {
    let site = Site::start(&[]);
    let (first, time_zone, every) = ("2001-01-01T00:00".into(), "UTC".into(), "1 year".into());
    let schedule = Some(proto::Schedule {
        first,
        time_zone,
        every,
        lead: String::new(),
    });
    site.enrolled(proto::Settings {
        schedule,
        ..settings("eupen")
    })
    .await;
    site.await_metric(r#"allot_terms_overdue{assembly="eupen"}"#, |overdue| {
        overdue == 4.0
    })
    .await;
    site.must(
        "DrawService/Commit",
        &proto::CommitRequest {
            assembly: "eupen".into(),
            randomness: None,
        },
    )
    .await;
    site.await_metric(r#"allot_terms_overdue{assembly="eupen"}"#, |overdue| {
        overdue == 0.0
    })
    .await;
}

#[tokio::test]
async fn a_damaged_assembly_shows_in_the_metrics_and_only_the_last_one_ends_readiness() {
    let mut site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.running_assembly("kelmis").await;
    let local = site.token("wall", "monitor", "eupen").await;
    for (name, ready) in [("kelmis", 200), ("eupen", 503)] {
        site.kill();
        std::fs::write(
            site.data().join("assemblies").join(name).join("current"),
            "garbled",
        )
        .unwrap();
        site.restart();
        site.await_metric(&format!("allot_assembly_up{{assembly=\"{name}\"}}"), |up| {
            up == 0.0
        })
        .await;
        assert_eq!(
            (
                site.get("/readyz", None).await.status,
                site.get("/healthz", None).await.status
            ),
            (ready, 200)
        );
        for path in ["/metrics", "/api/v1/assemblies", "/"] {
            assert!(
                site.get(path, site.admin()).await.text().contains("kelmis"),
                "{path}"
            );
            assert!(
                !site.get(path, Some(&local)).await.text().contains("kelmis"),
                "{path}"
            );
        }
    }
}
