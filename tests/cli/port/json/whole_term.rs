//! An assembly's life over JSON alone. Only the offline verifier is run as a command.

use serde_json::{Value, json};

use super::client::{Client, people};
use crate::port::site::Site;

fn settings(seats: u32) -> Value {
    json!({
        "name": "eupen",
        "idColumn": "id",
        "panelSizes": [seats, seats],
        "entropy": "ENTROPY_CEREMONY",
        "features": [
            { "kind": "FEATURE_KIND_CATEGORY", "column": "district" },
            { "kind": "FEATURE_KIND_NUMBER", "column": "age", "bands": [45] },
        ],
    })
}

#[tokio::test]
async fn a_whole_term_runs_over_json() {
    let site = Site::start(&[]);
    let admin = Client::admin(&site);
    let office = json!({ "name": "office", "role": "ROLE_CLERK" });
    let made = admin.must("POST /api/v1/tokens", office).await;
    let token = made["secret"].as_str().unwrap();
    let clerk = Client { site: &site, token };

    found_the_assembly(clerk).await;
    draw_the_first_term(clerk).await;
    let members = fill_the_seats(clerk).await;
    replace_a_member(clerk, &members[0]).await;
    verify_everything(admin, &members[1]).await;

    let reason = json!({ "reason": "the council has changed", "announcementOnly": false });
    clerk.must("POST /abandon", reason).await;
    let ceremony = json!({ "randomness": { "ceremony": "the next lottery" } });
    let renewed = clerk.must("POST /renew", ceremony).await;
    assert_eq!(renewed["status"]["cycle"], 2);

    admin.ask("DELETE /api/v1/tokens/office").await;
    let tokens = admin.ask("GET /api/v1/tokens").await.json();
    assert!(tokens["tokens"][1]["revokeTime"].is_string(), "{tokens}");
    assert_eq!(clerk.send("POST /commit", json!({})).await.status, 401);
}

async fn found_the_assembly(clerk: Client<'_>) {
    let first = json!({ "settings": settings(4) });
    clerk.must("POST /api/v1/assemblies", first).await;

    // The path names the assembly, so the settings need not.
    let mut larger = settings(6);
    larger.as_object_mut().unwrap().remove("name");
    let larger = json!({ "settings": larger });
    let configured = clerk.must("PUT /settings", larger).await;
    assert_eq!(configured["status"]["settings"]["panelSizes"][0], 6);

    let register = json!({ "people": people(0..200), "expectedRows": "200" });
    assert_eq!(clerk.must("POST /people", register).await["people"], "200");

    let older = json!({ "person": { "id": "resident-1", "fields": { "age": "80" } } });
    clerk.must("POST /people/update", older).await;
    let id = json!({ "id": "resident-1" });
    let found = clerk.must("POST /people/lookup", id).await;
    assert_eq!(found["person"]["fields"]["age"], "80");

    let leaver = json!({ "ids": ["resident-2"] });
    clerk.must("POST /people/withdraw", leaver).await;
    let objector = json!({ "ids": ["resident-3"] });
    let erased = clerk.must("POST /people/erase", objector).await;
    assert_eq!(erased["people"], "198");
}

async fn draw_the_first_term(clerk: Client<'_>) {
    let ceremony = json!({ "randomness": { "ceremony": "ten dice in the town hall" } });
    let outcome = json!({ "ceremonyOutcome": "3 1 4 1 5 2 6 5 3 5" });

    clerk.must("POST /commit", ceremony.clone()).await;
    let planned = clerk.must("POST /randomness", outcome.clone()).await;
    assert_eq!(planned["status"]["stage"], "STAGE_RUNNING");

    clerk.must("POST /terms/1/announce", ceremony).await;
    let too_early = clerk.ask("POST /terms/1/release").await.json();
    assert_eq!(too_early["awaited"]["term"], 1);

    clerk.must("POST /randomness", outcome).await;
    let released = clerk.ask("POST /terms/1/release").await.json();
    assert_eq!(released["panel"]["drawn"].as_array().unwrap().len(), 6);

    assert_eq!(clerk.ask("GET /terms/1/panel").await.json(), released);
    let listed = clerk.ask("GET /panels?cycle=1").await.json();
    assert_eq!(listed["panels"], json!([released["panel"]]));
}

/// Everybody accepts. Returns the members' ids.
async fn fill_the_seats(clerk: Client<'_>) -> Vec<Value> {
    let size = json!({ "lettersPerSeat": 2 });
    let wave = clerk.must("POST /terms/1/waves", size).await;
    assert_eq!(wave["letters"], 12);

    let letters = clerk.ask("GET /terms/1/invitations?wave=1").await.json();
    let mut replies = Vec::new();
    for letter in letters["invitations"].as_array().unwrap() {
        replies.push(json!({ "id": letter["member"]["id"], "reply": "REPLY_ACCEPTED" }));
    }
    let replies = json!({ "replies": replies });
    let recorded = clerk.must("POST /terms/1/replies", replies).await;
    assert_eq!([&recorded["recorded"], &recorded["outstanding"]], [12, 0]);

    let closed = clerk.ask("POST /terms/1/waves/close").await.json();
    assert_eq!(closed["vacantSeats"], 0);
    sitting(clerk).await
}

async fn sitting(clerk: Client<'_>) -> Vec<Value> {
    let body = clerk.ask("GET /sitting-body").await.json();
    let members = body["members"].as_array().unwrap();
    members.iter().map(|member| member["id"].clone()).collect()
}

async fn replace_a_member(clerk: Client<'_>, id: &Value) {
    let departure = json!({ "id": id, "reason": "DEPARTURE_REASON_MOVED" });
    let dry_run = json!({ "id": id, "dryRun": true });
    let foreseen = clerk.must("POST /substitutions", dry_run).await;
    assert_eq!(&foreseen["leaver"]["id"], id);

    clerk.must("POST /substitutions", departure.clone()).await;
    let undone = clerk
        .must("POST /reinstatements", json!({ "id": id }))
        .await;
    assert_eq!(undone["unseated"], foreseen["successor"]);

    let answer = clerk.must("POST /substitutions", departure).await;

    let members = sitting(clerk).await;
    assert!(members.contains(&answer["successor"]["id"]));
    assert!(!members.contains(id));
}

async fn verify_everything(admin: Client<'_>, member: &Value) {
    let site = admin.site;
    let save = |name: &str, bytes: &[u8]| std::fs::write(site.path(name), bytes).unwrap();

    let id = json!({ "id": member });
    let receipt = admin.must("POST /people/receipt", id).await;
    save("receipt", receipt["receipt"].as_str().unwrap().as_bytes());
    site.ok("verify receipt");

    let published = json!({ "published": true });
    admin.must("PUT /published", published).await;
    let public = site.get("/api/v1/assemblies/eupen/bundle", None).await;
    save("public", &public.bytes);
    assert!(!site.ok("verify public").contains("Verified: the auditor's"));

    save("full", &admin.ask("GET /auditor-bundle").await.bytes);
    assert!(site.ok("verify full").contains("Verified: the auditor's"));

    save("backup", &admin.ask("POST /api/v1/backups").await.bytes);
    save("checkpoint", &admin.ask("GET /checkpoint").await.bytes);
    site.ok("restore backup --data restored --checkpoint checkpoint");
}
