//! grpcio, grpc-js and grpcurl at their defaults. Their scripts are in `tests/clients`.

use std::fmt::Write;
use std::process::Command;

use serde_json::{Value, json};

use crate::common::{Council, Ran, assert_contains, assert_lacks, project_path, run, settings};

/// A panel and a prefix for each of 36 terms.
const BODIES: usize = 72;
const SEATS: usize = 6_000;

/// Two assemblies whose answers pass 4 MiB: the report of `long`, and the panel of `wide`.
fn large_assemblies() -> Council {
    let council = Council::start();
    let district = |number: usize| format!("{}{number}", "Llanfair".repeat(12));

    let mut long = String::from("id,district,age\n");
    for number in 0..581 {
        writeln!(long, "p{number},{},40", district(number)).unwrap();
    }
    release_all(&council, "long", 2, 36, &long);

    let mut wide = String::from("id,district,age,note\n");
    for number in 0..SEATS + 500 {
        writeln!(wide, "p{number},north,40,{}", "x".repeat(250)).unwrap();
    }
    release_all(&council, "wide", SEATS, 1, &wide);
    council
}

fn release_all(council: &Council, name: &str, seats: usize, terms: u32, register: &str) {
    let lines = format!("method = 'lot'\npanel_size = {seats}\nterms = {terms}");
    council.write("settings.toml", settings(&lines).replace("town", name));
    council.write("register.csv", register);
    council.ok("create settings.toml");
    council.ok(&format!("enroll {name} register.csv"));

    council.ok(&format!("commit {name}"));
    for term in 1..=terms {
        council.csv(&format!("draw {name} --term {term}"));
    }
}

fn client(council: &Council, program: &str) -> Command {
    let mut client = council.program(program);
    client
        .env("ALLOT_SERVER", &council.url)
        .env("ALLOT_TOKEN", council.read("data/admin.token").trim())
        .env("no_grpc_proxy", "127.0.0.1");
    client
}

fn script(council: &Council, program: &str, name: &str) -> Command {
    let mut client = client(council, program);
    client.arg(project_path("tests/clients").join(name));
    client
}

/// It knows the services only by reflection.
fn grpcurl(council: &Council, method: &str, request: &Value) -> Ran {
    let mut grpcurl = client(council, "grpcurl");
    grpcurl
        .args(["-plaintext", "-expand-headers"])
        .args(["-H", "authorization: Bearer ${ALLOT_TOKEN}"])
        .args(["-d", &request.to_string()])
        .arg(council.url.trim_start_matches("http://"))
        .arg(format!("allot.v1.{method}"));
    run(&mut grpcurl)
}

#[test]
fn our_own_commands_take_answers_past_4_mib() {
    let council = large_assemblies();

    let report = council.json("report long");
    assert_eq!(report["bodies"].as_array().unwrap().len(), BODIES);
    for line in ["draw wide --term 1", "panel wide", "sitting wide"] {
        assert_eq!(council.ids(line).len(), SEATS, "{line}");
    }
}

#[test]
#[ignore = "needs python3 with grpcio-tools"]
fn grpcio_reads_large_answers_in_pages() {
    let council = large_assemblies();

    let printed = run(&mut script(&council, "python3", "pages.py")).ok();

    assert_eq!(printed, format!("{BODIES} bodies, {SEATS} seats\n"));
}

#[test]
#[ignore = "needs node and `npm ci --prefix tests/clients`"]
fn grpc_js_reads_large_answers_in_pages() {
    let council = large_assemblies();

    let printed = run(&mut script(&council, "node", "pages.js")).ok();

    assert_eq!(printed, format!("{BODIES} bodies, {SEATS} seats\n"));
}

#[test]
#[ignore = "needs grpcurl"]
fn grpcurl_reads_large_answers_in_pages() {
    let council = large_assemblies();
    let count = |method, mut request: Value, list, token| {
        let whole = grpcurl(&council, method, &request);
        assert_contains(&whole.err, "larger than max");

        request["pageSize"] = 100_000.into();
        let mut items = 0;
        loop {
            let page = grpcurl(&council, method, &request).ok();
            let page: Value = serde_json::from_str(&page).unwrap();
            items += page.pointer(list).unwrap().as_array().unwrap().len();
            match page.pointer(token) {
                Some(token) => request["pageToken"] = token.clone(),
                None => return items,
            }
        }
    };

    let report = json!({ "assembly": "long" });
    let bodies = count(
        "AuditService/GetReport",
        report,
        "/report/bodies",
        "/nextPageToken",
    );
    assert_eq!(bodies, BODIES);

    let panel = json!({ "assembly": "wide", "term": 1 });
    let seats = count(
        "DrawService/GetPanel",
        panel,
        "/panel/drawn",
        "/panel/nextPageToken",
    );
    assert_eq!(seats, SEATS);
}

#[test]
#[ignore = "needs grpcurl"]
fn grpcurl_shows_the_details_of_a_refusal() {
    let council = Council::start();
    council.found("panel_size = 2\nterms = 1", 10);
    let faulty = json!({ "assembly": "town", "people": [{ "id": "nobody" }] });

    let refusal = grpcurl(&council, "EnrollmentService/Enroll", &faulty).err;

    assert_contains(&refusal, r#""reason": "INVALID_REGISTER""#);
    assert_contains(&refusal, "fieldViolations");
    assert_lacks(&refusal, "@error");
}

#[test]
#[ignore = "needs node and `npm ci --prefix tests/clients`"]
fn an_upload_that_node_gives_up_enrolls_nobody_and_one_that_it_ends_is_taken() {
    let council = Council::start();
    let given_up = [
        "cancel",
        "cancel-add",
        "cancel-json",
        "cancel-busy",
        "deadline",
        "counted-stuck",
    ];

    let mut node = script(&council, "node", "cancel.js");
    let printed = run(node.arg("2").args(given_up).args(["end", "end-json"])).ok();

    let unchanged = given_up.map(|way| format!("{way}: 0 of 2\n")).concat();
    assert_eq!(
        printed,
        format!("{unchanged}end: 2 of 2\nend-json: 2 of 2\n")
    );
}
