//! Lists that come whole unless pages are asked for.

use prost::Message;
use serde_json::Value;

use super::site::{Site, proto, settings};

const EUPEN: &str = "/api/v1/assemblies/eupen";

async fn get(site: &Site, path: &str) -> Value {
    let page = site.get(path, site.admin()).await;
    assert_eq!(page.status, 200, "{path}: {}", page.text());
    page.json()
}

fn token_in(page: &Value) -> &str {
    let holder = page.get("panel").unwrap_or(page);
    holder["nextPageToken"].as_str().unwrap()
}

fn items(page: &Value, list: &str) -> Vec<Value> {
    page.pointer(list).unwrap().as_array().unwrap().clone()
}

/// Reads two items at a time. Each list, joined, must be that of the whole answer.
async fn check_pages(site: &Site, path: &str, lists: &[&str]) {
    let whole = get(site, path).await;
    assert_eq!(token_in(&whole), "");

    let mut pages = vec![get(site, &format!("{path}?page_size=2")).await];
    while let token = token_in(pages.last().unwrap())
        && !token.is_empty()
    {
        let next = get(site, &format!("{path}?page_size=2&page_token={token}")).await;
        pages.push(next);
    }
    assert!(pages.len() > 1, "{path}");

    for list in lists {
        let joined: Vec<_> = pages.iter().flat_map(|page| items(page, list)).collect();
        assert!(!joined.is_empty(), "{path} {list}");
        assert_eq!(joined, items(&whole, list), "{path} {list}");
    }
}

async fn two_terms_by_chain() -> Site {
    let site = Site::start(&[]);
    let mut settings = settings("eupen");
    settings.method = proto::Method::Chain.into();
    site.enrolled(settings).await;

    site.ok("commit eupen");
    site.release("eupen", 1).await;
    site.release("eupen", 2).await;
    site
}

#[tokio::test]
async fn the_pages_of_every_list_add_up_to_the_whole() {
    let site = two_terms_by_chain().await;
    let panel = get(&site, &format!("{EUPEN}/terms/2/panel")).await;
    let id = |seat: usize| {
        panel["panel"]["drawn"][seat]["id"]
            .as_str()
            .unwrap()
            .to_owned()
    };

    let substitute = proto::SubstituteRequest {
        assembly: "eupen".into(),
        leaver: Some(proto::substitute_request::Leaver::Id(id(3))),
        reason: proto::DepartureReason::Moved.into(),
        ..Default::default()
    };
    site.must("DrawService/Substitute", &substitute).await;
    let withdraw = proto::WithdrawRequest {
        assembly: "eupen".into(),
        ids: vec![id(0), id(5)],
    };
    site.must("EnrollmentService/Withdraw", &withdraw).await;

    let lists: [(&str, &[&str]); 5] = [
        ("report", &["/report/bodies"]),
        (
            "terms/2/panel",
            &["/panel/drawn", "/panel/seated", "/panel/departures"],
        ),
        ("sitting-body", &["/members", "/noLongerEligible"]),
        ("summary", &["/categories"]),
        ("plan", &["/levels/0/groups", "/levels/1/groups", "/chains"]),
    ];
    for (path, lists) in lists {
        check_pages(&site, &format!("{EUPEN}/{path}"), lists).await;
    }
}

#[tokio::test]
async fn assemblies_and_the_panels_of_a_cycle_come_in_pages() {
    let site = two_terms_by_chain().await;
    site.enrolled(settings("kelmis")).await;

    let first = get(&site, "/api/v1/assemblies?page_size=1").await;
    let token = token_in(&first);
    let second = get(
        &site,
        &format!("/api/v1/assemblies?page_size=1&page_token={token}"),
    )
    .await;
    assert_eq!(items(&first, "/assemblies").len(), 1);
    assert_eq!(second["assemblies"][0]["name"], "kelmis");
    assert_eq!(token_in(&second), "");

    let panels = get(&site, &format!("{EUPEN}/panels?panel_page_size=4")).await;
    let token = token_in(&panels["panels"][1]);
    let rest = get(&site, &format!("{EUPEN}/terms/2/panel?page_token={token}")).await;
    assert_eq!(items(&panels, "/panels/1/drawn").len(), 4);
    assert_eq!(items(&rest, "/panel/drawn").len(), 2);
}

#[tokio::test]
async fn a_token_is_refused_once_its_list_has_changed() {
    let site = two_terms_by_chain().await;
    let first = get(&site, &format!("{EUPEN}/report?page_size=1")).await;
    let code_for = async |token: &str| {
        let path = format!("{EUPEN}/report?page_size=1&page_token={token}");
        site.get(&path, site.admin()).await.json()["error"]["code"].clone()
    };

    let (_, fingerprint) = token_in(&first).split_once('-').unwrap();
    assert_eq!(
        code_for(&format!("{}-{fingerprint}", usize::MAX)).await,
        Value::Null
    );
    assert_eq!(
        code_for(&format!("x-{fingerprint}")).await,
        "INVALID_ARGUMENT"
    );
    assert_eq!(code_for("1").await, "INVALID_ARGUMENT");

    site.release("eupen", 3).await;
    assert_eq!(code_for(token_in(&first)).await, "WRONG_STATE");
}

#[tokio::test]
async fn a_page_of_the_log_ends_before_4_mib() {
    let site = Site::start(&[]);
    let mut settings = settings("eupen");
    let long_name = |number| format!("{number}{}", "x".repeat(4_000));
    settings.household_columns = (0..200).map(long_name).collect();
    let create = proto::CreateAssemblyRequest {
        settings: Some(settings.clone()),
    };
    site.must("EnrollmentService/CreateAssembly", &create).await;
    for seats in 1..6 {
        settings.panel_sizes = vec![seats];
        let update = proto::UpdateSettingsRequest {
            settings: Some(settings.clone()),
            ..Default::default()
        };
        site.must("EnrollmentService/UpdateSettings", &update).await;
    }

    let wire = site.wire().await;
    let page_from = async |start_index| -> proto::ListLogEntriesResponse {
        let request = proto::ListLogEntriesRequest {
            assembly: "eupen".into(),
            start_index,
            page_size: 0,
        };
        let page = wire.call("AuditService/ListLogEntries", site.admin(), &request);
        page.await.unwrap()
    };
    let first = page_from(0).await;
    let second = page_from(first.next_index.unwrap()).await;

    assert!(first.encoded_len() <= 4 << 20);
    assert_eq!(first.entries.len() + second.entries.len(), 6);
    assert_eq!(second.next_index, None);
}
