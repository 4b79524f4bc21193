//! What a field means when it is `null` or left out.

use serde_json::json;

use super::client::{Client, EUPEN, JSON, people, problem};
use crate::port::site::Site;

#[tokio::test]
async fn nothing_drastic_happens_because_a_field_was_forgotten() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.publish("eupen", true).await;
    let admin = Client::admin(&site);
    let log_size = site.log_size("eupen").await;

    let empty_the_register = r#"{"mode":"ENROLL_MODE_REPLACE","allowLargeRemoval":true}"#;
    for (line, body, missing) in [
        ("PUT /published", r#"{"published":null}"#, "published"),
        ("POST /people", empty_the_register, "people"),
        ("POST /abandon", r#"{"reason":"rain"}"#, "announcementOnly"),
        (
            "POST /randomness",
            r#"{"ceremonyOutcome":null}"#,
            "ceremonyOutcome or drandRoundJson",
        ),
    ] {
        for body in ["", "{}", body] {
            let page = admin.send_as(line, JSON, body).await;
            assert_eq!(problem(&page)["place"], missing, "{line} {body}");
        }
    }

    // These refuse by themselves.
    for line in [
        "PUT /settings",
        "POST /people/update",
        "POST /people/withdraw",
        "POST /people/erase",
        "POST /terms/1/waves",
        "POST /substitutions",
        "POST /api/v1/assemblies",
        "POST /api/v1/tokens",
    ] {
        let status = admin.send_as(line, JSON, "").await.status;
        assert!([400, 404].contains(&status), "{line}: {status}");
    }
    assert_eq!(site.log_size("eupen").await, log_size);

    // The default may still be chosen, in either spelling.
    let unpublish = json!({ "published": false });
    admin.must("PUT /published", unpublish).await;
    assert_eq!(site.get(EUPEN, None).await.status, 401);
    admin.must("POST /people", json!({ "people": [] })).await;
    let abandon = json!({ "reason": "rain", "announcement_only": false });
    admin.must("POST /abandon", abandon).await;
}

#[tokio::test]
async fn null_means_the_default_for_every_kind_of_field() {
    let site = Site::start(&[]);
    let admin = Client::admin(&site);

    let settings = json!({ "settings": {
        "name": "eupen",
        "idColumn": "id",
        "panelSizes": [6],
        "method": null,
        "count_column": null,
        "serves": null,
        "householdColumns": null,
        "schedule": null,
        "features": [
            { "kind": "FEATURE_KIND_CATEGORY", "column": "district", "bands": null, "weight": null },
        ],
    }});
    let made = admin.must("POST /api/v1/assemblies", settings).await;
    assert_eq!(made["status"]["settings"]["method"], "METHOD_STEADY");

    let register = json!({ "people": people(0..50), "dryRun": null, "expectedRows": null });
    admin.must("POST /people", register).await;
    assert_eq!(site.people("eupen").await, 50);
    let unchanged = json!({ "person": { "id": "resident-1", "fields": null } });
    admin.must("POST /people/update", unchanged).await;

    let commit = json!({ "randomness": { "ceremony": null, "dueTime": null } });
    admin.must("POST /commit", commit).await;
    admin.ask("POST /terms/1/release").await;
    let size = json!({ "acceptanceRate": 0.5, "lettersPerSeat": null, "cycle": null });
    assert_eq!(admin.must("POST /terms/1/waves", size).await["wave"], 1);
}
