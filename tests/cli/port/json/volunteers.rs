//! A term from volunteers, as the council's web form and its other software run it.

use serde_json::{Value, json};

use super::client::{Client, people, problem};
use crate::common::{assert_contains, assert_lacks, register, settings};
use crate::port::site::Site;

/// Eupen with 60 letters out, and their codes.
async fn recruiting(client: Client<'_>) -> Vec<Value> {
    let settings = "name = 'eupen'\nid_column = 'id'\npanel_size = 4\n\
        [volunteers]\nletters = 60\ntickets = 40\nalternates = 2\n\
        [eligibility]\nbirth_date_column = 'born'\nmin_age = 16\n\
        [[feature]]\ncolumn = 'district'\nkind = 'category'\n\
        [[feature]]\ncolumn = 'born'\nkind = 'age'\nbands = [45]\n\
        declared = true\nshares = { 'under 45' = 1, '45 and over' = 1 }";
    std::fs::write(client.site.path("eupen.toml"), settings).unwrap();
    client.site.ok("create eupen.toml");

    let mut people = people(0..200);
    for person in &mut people {
        person["fields"]["born"] = json!("1980-01-01");
    }
    client
        .must("POST /people", json!({ "people": people }))
        .await;
    client.ask("POST /commit").await;
    assert_eq!(
        client.ask("POST /terms/1/mailings").await.json()["letters"],
        60
    );

    let letters = client.ask("GET /terms/1/letters").await.json();
    let letters = letters["letters"].as_array().unwrap().iter();
    letters.map(|letter| letter["code"].clone()).collect()
}

fn reply(code: &Value, born: &str) -> Value {
    let fields = json!({ "born": born, "email": "me@example.org" });
    json!({ "code": code, "willing": true, "eligible": true, "consent": true, "fields": fields })
}

#[tokio::test]
async fn a_whole_term_from_volunteers_runs_over_json() {
    let site = Site::start(&[]);
    let client = Client::admin(&site);
    let codes = recruiting(client).await;

    let questions = client.ask("GET /questions").await.json();
    assert_eq!(
        questions["questions"][0]["choices"]
            .as_array()
            .unwrap()
            .len(),
        2
    );

    let wrong = json!({ "replies": [reply(&codes[0], "long ago")] });
    let wrong = problem(&client.send("POST /volunteers", wrong).await);
    assert_eq!(wrong["place"], "row 1, column \"born\"");

    let astride = json!({ "replies": [reply(&codes[0], "40-49")] });
    assert_eq!(client.send("POST /volunteers", astride).await.status, 400);

    let child = json!({ "replies": [reply(&codes[0], "9")] });
    let child = &client.must("POST /volunteers", child).await["results"][0];
    assert_eq!(child["outsideAgeLimits"], true);
    assert_eq!(child["receipt"], "");

    let ages = ["30", "1950-06-01", "18-24", "00.00.1950"]
        .into_iter()
        .cycle();
    let replies = Vec::from_iter(
        codes[2..]
            .iter()
            .zip(ages)
            .map(|(code, age)| reply(code, age)),
    );
    let answer = client
        .must("POST /volunteers", json!({ "replies": replies }))
        .await;
    let found = client
        .must("POST /volunteers/lookup", json!({ "code": codes[3] }))
        .await;
    let found = &found["registrations"][0];
    assert_eq!(found["receipt"], answer["results"][1]["receipt"]);
    assert_eq!(found["details"], json!({ "email": "me@example.org" }));

    check_closing(client, &codes).await;
}

async fn check_closing(client: Client<'_>, codes: &[Value]) {
    // A pool that has changed since it was approved stays open.
    let seen = client.ask("GET /pool").await.json()["pool"].clone();
    assert_eq!(seen["volunteers"], 58);
    client
        .must("POST /volunteers/forget", json!({ "code": codes[3] }))
        .await;
    let stale = json!({ "seenLogSize": seen["logSize"] });
    assert_eq!(
        client.send("POST /terms/1/close-pool", stale).await.status,
        409
    );

    let panel = client.ask("POST /terms/1/close-pool").await.json()["panel"].clone();
    assert_eq!(panel["drawn"][0]["fields"]["email"], "me@example.org");
    let tickets = client.ask("GET /tickets").await.json();
    let picked = usize::try_from(panel["ticket"].as_u64().unwrap()).unwrap();
    let on_ticket = tickets["tickets"][picked - 1]["pseudonyms"]
        .as_array()
        .unwrap();
    assert!(on_ticket.contains(&panel["drawn"][0]["pseudonym"]));

    check_lists(client).await;
}

async fn check_lists(client: Client<'_>) {
    let mut alternates = 0;
    let mut token = String::new();
    for _ in 0..4 {
        let line = format!("GET /terms/1/panel?page_size=1&page_token={token}");
        let page = client.ask(&line).await.json()["panel"].clone();
        alternates += page["alternates"].as_array().unwrap().len();
        token = page["nextPageToken"].as_str().unwrap().into();
    }
    assert_eq!(alternates, 2);

    let all = client.ask("GET /volunteers").await.json();
    assert_eq!(all["registrations"].as_array().unwrap().len(), 59);
    let former = client
        .must("POST /former-members", json!({ "includeSitting": true }))
        .await;
    assert_eq!(former["members"][0]["fields"]["born"], "1980-01-01");
    assert!(former["members"][0]["fields"]["declared_born"].is_string());
}

#[tokio::test]
async fn a_term_that_is_recruiting_raises_no_alarm() {
    let site = Site::start(&[]);
    let today = &jiff::Timestamp::now().to_string()[..10];
    let lines = format!(
        "panel_size = 4\n[volunteers]\nletters = 20\n\
         [schedule]\nfirst = '{today}T00:00'\ntime_zone = 'UTC'\nevery = '6 months'"
    );
    std::fs::write(site.path("town.toml"), settings(&lines)).unwrap();
    std::fs::write(site.path("town.csv"), register(1..=50)).unwrap();
    for line in [
        "create town.toml",
        "enroll town town.csv",
        "commit town",
        "mail town --term 1",
    ] {
        site.ok(line);
    }

    let status = site
        .get("/api/v1/assemblies/town", site.admin())
        .await
        .json();
    let term = &status["status"]["terms"][0];
    assert_eq!(term["state"], "TERM_STATE_RECRUITING");
    assert_eq!(term["recruitment"]["letters"], 20);

    let metrics = site.get("/metrics", site.admin()).await.text();
    assert_contains(&metrics, "allot_terms_overdue{assembly=\"town\"} 0");
    let page = site.get("/assemblies/town", site.admin()).await.text();
    assert_lacks(&page.to_lowercase(), "overdue");
}
