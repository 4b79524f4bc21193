//! A damaged assembly is named, and the others go on.

mod sweep;

use std::fs;

use crate::common::{Council, assert_contains, settings};

const DATABASE: &str = "data/assemblies/town/sled-1/db";

/// `town` after its first draw, and a draft called `other`.
fn two_assemblies() -> Council {
    let council = Council::after_first_draw("");
    let other = settings("panel_size = 6\nterms = 3").replace("\"town\"", "\"other\"");
    council.write("other.toml", other);
    council.ok("create other.toml");
    council
}

fn metric(council: &Council, series: &str) -> f64 {
    let token = council.read("data/admin.token");
    let agent = ureq::Agent::from(ureq::Agent::config_builder().proxy(None).build());
    let request = agent.get(format!("{}/metrics", council.url));
    let request = request.header("authorization", format!("Bearer {}", token.trim()));
    let text = request.call().unwrap().body_mut().read_to_string().unwrap();

    let value = text.lines().find_map(|line| line.strip_prefix(series));
    value.unwrap().trim().parse().unwrap()
}

fn change_database(council: &Council, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(council.path(DATABASE)).unwrap();
    change(&mut bytes);
    council.write(DATABASE, bytes);
}

#[test]
fn scrub_names_the_damaged_assembly_and_the_other_goes_on() {
    let council = two_assemblies();
    let panel = council.csv("panel town --term 1");
    assert_contains(&council.ok("scrub"), "town: whole, with 6 entries");
    assert_eq!(metric(&council, r#"allot_damaged{assembly="town"}"#), 0.0);
    let last_scrub = r#"allot_last_scrub_timestamp_seconds{assembly="town"}"#;
    let scrubbed_at = metric(&council, last_scrub);
    assert!(scrubbed_at > 1.7e9);

    change_database(&council, |bytes| {
        for place in 0..bytes.len() {
            if bytes[place..].starts_with(b"Surname0100") {
                bytes[place] ^= 1;
            }
        }
    });

    let scrubbed = council.run("scrub");
    assert_contains(&scrubbed.out, "other: whole");
    assert_contains(&scrubbed.out, "town: DAMAGED");
    scrubbed.refused(&["not found whole: town"]);
    assert_eq!(metric(&council, r#"allot_damaged{assembly="town"}"#), 1.0);
    assert_eq!(metric(&council, r#"allot_damaged{assembly="other"}"#), 0.0);
    assert_eq!(metric(&council, last_scrub), scrubbed_at);

    assert_contains(&council.ok("status town"), "damaged");
    council.run("draw town --term 2").refused(&["damaged"]);
    assert_eq!(council.csv("panel town --term 1"), panel);
    council.ok("enroll other town.csv");
}

#[test]
fn a_panic_on_a_thread_of_sled_stops_only_that_assembly() {
    let mut council = two_assemblies();
    council.kill();

    // sled reads the heads of segments on its own threads, and asserts that none is like this.
    change_database(&council, |bytes| {
        bytes[4..12].fill(0);
        let mut crc = flate2::Crc::new();
        crc.update(&bytes[4..20]);
        bytes[..4].copy_from_slice(&(!crc.sum()).to_le_bytes());
    });
    let damaged = fs::read(council.path(DATABASE)).unwrap();
    council.restart();

    council.run("status town").refused(&["town", "broke off"]);
    assert_contains(&council.run("scrub").out, "town: NOT READ");
    assert!(fs::read(council.path(DATABASE)).unwrap() == damaged);
    for line in ["enroll other town.csv", "commit other", "scrub other"] {
        council.ok(line);
    }
}
