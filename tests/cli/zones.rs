//! Schedules as a clerk writes them, on hosts whose time zone databases differ.

use std::fs;

use crate::common::{
    Council, Ran, SERVE, assert_contains, assert_lacks, copy_folder, project_path, register, run,
    settings,
};

fn scheduled(first: &str, zone: &str, every: &str) -> String {
    format!(
        "panel_size = 3\nterms = 4\n\
         [schedule]\nfirst = '{first}'\ntime_zone = '{zone}'\nevery = '{every}'"
    )
}

fn write_town(council: &Council, lines: &str) {
    council.write("town.toml", settings(lines));
    council.write("town.csv", register(1..=60));
}

/// A zone file, in version 1 of RFC 8536, whose clocks are always ten hours behind UTC.
fn ten_hours_behind() -> Vec<u8> {
    let counts = [0_u32, 0, 0, 0, 1, 4].map(u32::to_be_bytes).concat();
    let offset = (-36_000_i32).to_be_bytes();
    [&b"TZif"[..], &[0; 16], &counts, &offset, b"\0\0HST\0"].concat()
}

/// Runs a command on a host whose zones are in the council's folder `zones`.
fn on_host(council: &Council, line: &str) -> Ran {
    run(council.command(line).env("TZDIR", council.path("zones")))
}

#[test]
fn a_host_that_lacks_the_zone_or_lies_about_it_changes_nothing() {
    // jiff passes over a folder with no zones at all, so the host that lacks Kiev has another.
    for zone_on_host in ["Europe/Kiev", "Europe/Other"] {
        let mut council = Council::stopped();
        fs::create_dir_all(council.path("zones/Europe")).unwrap();
        council.write(&format!("zones/{zone_on_host}"), ten_hours_behind());
        write_town(
            &council,
            &scheduled("2020-01-01T09:00", "Europe/Kiev", "100 years"),
        );

        let mut serve = council.command(SERVE);
        let daemon = council.spawn(serve.env("TZDIR", council.path("zones")));
        for line in [
            "create town.toml",
            "enroll town town.csv",
            "commit town",
            "draw town --term 1",
        ] {
            on_host(&council, line).ok();
        }

        assert_eq!(
            council.json("status town")["terms"][0]["startTime"],
            "1577862000"
        );
        assert_contains(
            &on_host(&council, "status town").ok(),
            "2020-01-01 09:00 Europe/Kiev",
        );

        on_host(&council, "export town --auditor --output bundle").ok();
        assert_lacks(&on_host(&council, "verify bundle").ok(), "time zone");
        on_host(&council, "checkpoint town --output checkpoint").ok();
        on_host(&council, "backup --output backup").ok();
        drop(daemon);
        on_host(
            &council,
            "restore backup --data restored --checkpoint checkpoint",
        )
        .ok();
    }
}

#[test]
fn new_settings_are_refused_with_the_cause_of_a_misreading() {
    let council = Council::start();
    council.found(
        &scheduled("2127-03-01T09:00+01:00", "Europe/Brussels", "6 minutes"),
        60,
    );

    for (first, zone, every, cause) in [
        ("2127-03-01T09:00", "UTC", "6m", "means minutes, not months"),
        (
            "2127-03-01T09:00",
            "localtime",
            "1 year",
            "another zone on each computer",
        ),
        (
            "2127-03-01T09:00",
            "Europe/Eupen",
            "1 year",
            "not a known time zone",
        ),
        (
            "2127-03-01T09:00Z",
            "Europe/Brussels",
            "1 year",
            "means UTC",
        ),
        (
            "2127-03-01T09:00-05:00",
            "Europe/Brussels",
            "1 year",
            "is ignored",
        ),
    ] {
        write_town(&council, &scheduled(first, zone, every));
        for line in [
            "check town.toml town.csv",
            "create town.toml",
            "configure town.toml",
        ] {
            council.run(line).refused(&["schedule.", cause]);
        }
    }
}

#[test]
fn a_start_in_the_past_is_flagged_before_every_commitment() {
    let council = Council::start();
    let warnings = |line: &str| council.run(line).exited_with(0).err;
    let late = "in the past, at 2001-03-01 09:00 UTC, and 4 terms are already due";

    write_town(&council, &scheduled("2001-03-01T09:00", "UTC", "1 year"));
    for line in [
        "check town.toml town.csv",
        "create town.toml",
        "configure town.toml",
    ] {
        assert_contains(&warnings(line), late);
    }
    let status = council.json("status town");
    assert_contains(status["lateStart"].as_str().unwrap(), "`allot resume town`");

    write_town(&council, &scheduled("2127-03-01T09:00", "UTC", "1 year"));
    council.ok("enroll town town.csv");
    for line in [
        "check town.toml town.csv",
        "configure town.toml",
        "commit town",
    ] {
        assert_lacks(&warnings(line), "the schedule starts");
    }

    council.ok("abandon town --reason Trial");
    write_town(&council, &scheduled("2001-03-01T09:00", "UTC", "1 year"));
    assert_contains(&warnings("renew town --settings town.toml"), late);
}

/// The first release wrote the fixture on a host whose `localtime` was Tokyo's, with `every = "6m"`.
#[test]
fn what_the_first_release_took_from_its_host_restores_verifies_and_renews() {
    let mut council = Council::stopped();
    copy_folder(&project_path("tests/fixtures/host-zone"), &council.path(""));

    council.ok("verify auditor.bundle");
    council.ok("restore backup --data data --checkpoint checkpoint");
    council.ok("token recover --data data");
    council.restart();

    let status = council.ok("status town");
    assert_contains(&status, "means minutes");
    assert_contains(&status, "does not know the schedule's time zone");

    council.ok("configure town.toml");
    for renewal in ["renew town", "renew town --settings town.toml"] {
        council.ok(renewal);
        council.ok("draw town --term 1");
    }

    // Twelve minutes after 09:00 in Tokyo.
    let status = council.json("status town");
    assert_eq!(status["terms"][2]["startTime"], "1583021520");
    council.verified("town");
}
