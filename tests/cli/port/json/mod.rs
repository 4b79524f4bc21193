//! The JSON API and the metrics say what the assembly holds.

mod bodies;
mod client;
mod defaults;
mod metrics;
mod streams;
mod times;
mod uploads;
mod volunteers;
mod whole_term;
mod words;

use self::client::EUPEN;
use super::site::Site;

#[tokio::test]
async fn the_log_comes_whole_in_pages() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;

    let mut indices = Vec::new();
    let mut next = Some("0".to_owned());
    while let Some(start) = next {
        // A parameter may be spelled either way.
        let path = format!("{EUPEN}/log?start_index={start}&pageSize=2");
        let page = site.get(&path, site.admin()).await.json();

        let entries = page["entries"].as_array().unwrap();
        assert!(entries.len() <= 2);
        for entry in entries {
            indices.push(entry["index"].as_str().unwrap().parse::<u64>().unwrap());
        }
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
        ("/terms/first/panel", 400, "INVALID_ARGUMENT"),
        ("/terms/1/panel?term=2", 400, "INVALID_ARGUMENT"),
        ("%FF/log", 400, "INVALID_ARGUMENT"),
        ("-nord/log", 404, "NOT_FOUND"),
        ("/people/resident-7", 404, "NOT_FOUND"),
    ] {
        let page = site.get(&format!("{EUPEN}{path}"), site.admin()).await;
        let error = &page.json()["error"];
        assert_eq!(page.status, status, "{path}");
        assert_eq!(error["code"], code, "{path}");
        assert!(error["cause"].is_string() && error["cure"].is_string());
        assert_eq!(error.get("problems"), None);
    }

    let unsigned = site.get(EUPEN, None).await;
    assert_eq!(
        unsigned.header("www-authenticate"),
        "Bearer realm=\"allot\""
    );
}

#[tokio::test]
async fn a_stranger_can_download_a_published_draw_and_verify_it() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.ok("publish eupen");
    let get = async |path: &str| site.get(&format!("{EUPEN}{path}"), None).await;

    let early = get("/checkpoint").await;
    assert_eq!(early.header("content-type"), "text/plain; charset=utf-8");
    std::fs::write(site.path("early.checkpoint"), early.bytes).unwrap();

    site.release("eupen", 2).await;
    let bundle = get("/bundle").await;
    let disposition = bundle.header("content-disposition");
    assert_eq!(disposition, "attachment; filename=\"eupen.bundle\"");
    std::fs::write(site.path("eupen.bundle"), bundle.bytes).unwrap();

    let head = get("/checkpoint.json").await.json();
    let key = head["verifierKey"].as_str().unwrap();
    site.ok(&format!(
        "verify eupen.bundle --since early.checkpoint --key {key}"
    ));

    let proof = get("/proofs/inclusion?index=1").await.json();
    assert_eq!(proof["root"], head["root"]);
}
