//! Refusals name the real cause, and a cure that a caller of the JSON routes can follow.

use serde_json::json;

use super::client::{Client, JSON, JSON_LINES, problem};
use crate::port::site::{Site, release_request};

const LOOKUP: &str = "POST /people/lookup";
const RESIDENT: &str = r#"{"id":"resident-1"}"#;

#[tokio::test]
async fn a_byte_order_mark_is_passed_over_and_another_encoding_is_named() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let admin = Client::admin(&site);

    let marked = format!("\u{feff}{RESIDENT}");
    assert_eq!(admin.send_as(LOOKUP, JSON, &*marked).await.status, 200);

    for text in [RESIDENT, &marked] {
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let body: Vec<u8> = text.encode_utf16().flat_map(to_bytes).collect();
            let page = admin.send_as(LOOKUP, JSON, body).await;
            assert_eq!(problem(&page)["cause"], "this is in UTF-16 or UTF-32");
        }
    }

    let latin_1 = b"{\n\"id\":\"M\xfcller\"}".to_vec();
    let in_latin_1 = problem(&admin.send_as(LOOKUP, JSON, latin_1).await);
    assert_eq!(in_latin_1["place"], "line 2");
    assert_eq!(in_latin_1["cause"], "this is not UTF-8");

    let packed = admin.send_as(LOOKUP, JSON, vec![0x1f, 0x8b, 8, 0]).await;
    assert_eq!(problem(&packed)["cause"], "this is packed with gzip");
}

/// A request's line and body, then a part of the cause and of the cure in its refusal.
const REFUSALS: &[[&str; 4]] = &[
    ["GET /terms/one/panel", "", "the path has \"one\"", "{term}"],
    ["POST /terms/one/release", "", "the path has", "{term}"],
    ["POST /terms/-1/release", "{}", "the path has", "{term}"],
    ["GET /log?page=2", "", "at `page`", "/api/v1/openapi.json"],
    ["GET /log?pageSize=x", "", "not a number", "openapi.json"],
    ["GET /bundle?auditor=true", "", "path decides", "openapi"],
    [
        "POST /terms/1/waves",
        r#"{"acceptanceRate":25}"#,
        "acceptance rate",
        "0.25 for 25%",
    ],
    [
        "POST /terms/1/waves/close",
        "",
        "no open wave",
        "`allot invite` is POST /api/v1/assemblies/{assembly}/terms/{term}/waves)",
    ],
    [
        "POST /people",
        r#"{"mode":"ENROLL_MODE_REPLACE","people":[
            {"id":"x","fields":{"age":"40","district":"hills"}}]}"#,
        "would leave",
        "--dry-run is `dryRun`; --yes is `allowLargeRemoval`",
    ],
];

#[tokio::test]
async fn a_refusal_says_what_is_wrong_in_terms_of_the_routes() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let admin = Client::admin(&site);

    for [line, body, cause, cure] in REFUSALS {
        let refusal = admin.send_as(line, JSON, *body).await.json();
        let said = |part: &str| refusal["error"][part].as_str().unwrap();
        assert!(said("cause").contains(cause), "{line}: {refusal}");
        assert!(said("cure").contains(cure), "{line}: {refusal}");
    }

    let older = json!({ "id": "resident-1", "fields": { "age": "99", "district": "hills" } });
    let page = admin
        .send("POST /people", json!({ "people": [older] }))
        .await;
    let cure = problem(&page)["cure"].to_string();
    assert!(cure.contains("ENROLL_MODE_UPDATE"), "{cure}");

    for (line, takes_lines) in [("POST /people", true), (LOOKUP, false)] {
        let page = admin.send_as(line, "text/csv", "id").await;
        assert_eq!(page.status, 415);
        assert_eq!(page.text().contains(JSON_LINES), takes_lines, "{line}");
    }
}

#[tokio::test]
async fn a_refusal_over_grpc_keeps_its_words() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;

    let wire = site.wire().await;
    let too_soon = release_request("eupen", 3);
    let call = wire.stream("DrawService/ReleaseTerm", site.admin(), &too_soon);
    assert_eq!(
        call.await.err().unwrap().message(),
        "terms go in order: term 2 of 4 is next, not term 3; run `allot draw eupen --term 2`"
    );
}
