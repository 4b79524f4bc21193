//! Logs that were written under other zone rules, and forged dates.

use serde_json::json;

use super::assert_contains;
use super::disk::{Disk, bundle, commit, enroll, resolve, submit, verify};
use super::forger::{Forger, Step};
use super::live::Live;
use super::town::{at, settings};
use crate::api::settings::to_wire;
use crate::assembly::command::{Announcement, Command};
use crate::assembly::event::TermTimes;
use crate::assembly::settings::Settings;
use crate::ledger::{Hash, Source};
use crate::numbering::{TermNumber, Time};
use crate::store::StoredAssembly;
use crate::verify::bundle::BundleKind;

const HOUR: i64 = 3_600;
const OTHER_RULES: &str = "not those that this allot's time zone rules give";

fn schedule(first: &str, zone: &str, more: &str) -> String {
    format!("[schedule]\nfirst = '{first}'\ntime_zone = '{zone}'\n{more}")
}

/// Settings that need not pass as new ones.
fn stored_settings(zone: &str, every: &str) -> Settings {
    let schedule = schedule("2020-03-01T09:00", "UTC", "every = '1 year'");
    let mut settings = settings(&format!("panel_size = 2\nterms = 3\n{schedule}"));

    let schedule = settings.schedule.as_mut().unwrap();
    schedule.time_zone = zone.into();
    schedule.every = every.into();
    settings
}

fn plan(stored: &StoredAssembly) {
    commit(stored, Source::Local).unwrap();
    resolve(stored, Hash([2; 32])).unwrap();
}

fn announce(stored: &StoredAssembly, term: u32, times: Option<TermTimes>) {
    let command = Command::Announce {
        announcement: Announcement {
            term: TermNumber(term),
            times,
            source: Source::Local,
        },
        secret: None,
    };
    submit(stored, command).unwrap();
}

#[test]
fn a_log_from_a_host_with_other_zones_opens_verifies_and_goes_on() {
    for (zone, second_start, notice) in [
        ("localtime", "2021-03-01T00:00Z", "does not know"),
        ("Asia/Atlantis", "2021-03-01T00:00Z", "does not know"),
        ("posix/Europe/Brussels", "2021-03-01T08:00Z", OTHER_RULES),
        ("Pacific/Pago_Pago", "2021-03-01T20:00Z", OTHER_RULES),
    ] {
        let disk = Disk::empty();
        let stored = disk.create(stored_settings(zone, "1 year"));
        enroll(&stored, 1..=20).unwrap();
        plan(&stored);

        // That host's clocks were nine hours ahead of UTC.
        let times = TermTimes {
            due: Time(at("2020-03-01T00:00Z")),
            starts: Time(at("2020-03-01T00:00Z")),
            ends: Time(at("2021-03-01T00:00Z")),
        };
        announce(&stored, 1, Some(times));
        resolve(&stored, Hash([3; 32])).unwrap();
        drop(stored);

        let stored = disk.open().unwrap().unwrap();
        let times = stored.timeline().next_term_times();
        assert_eq!(times.unwrap().starts, Time(at(second_start)), "{zone}");
        announce(&stored, 2, times);
        resolve(&stored, Hash([4; 32])).unwrap();

        for kind in [BundleKind::Public, BundleKind::Auditor] {
            let verdict = verify(&bundle(&stored, kind)).unwrap();
            assert_contains(&verdict.notices.concat(), notice);
        }
    }
}

/// Entry 2 is the commitment, and entry 4 announces a term that starts on 1 March 2020.
fn announced(more: &str) -> Forger {
    let forger = Forger::new(&schedule("2020-03-01T23:30", "Europe/Brussels", more));
    plan(&forger.stored);
    announce(
        &forger.stored,
        1,
        forger.stored.timeline().next_term_times(),
    );
    forger
}

fn shift(steps: &mut [Step], keys: &[&str], seconds: i64) {
    for key in keys {
        let time = &mut steps[4].entry["event"]["announced"]["times"][key];
        *time = json!(time.as_i64().unwrap().saturating_add(seconds));
    }
}

#[test]
fn times_that_no_zone_could_give_are_caught() {
    let by_months = announced("every = '6 months'\nlead = '8 weeks'");
    let by_hours = announced("every = '48 hours'\nlead = '1 hour'");
    let says = "not those of the schedule";

    for key in ["due", "starts", "ends"] {
        for seconds in [i64::MIN, -26 * HOUR, 29 * HOUR, i64::MAX] {
            by_months.assert_caught(BundleKind::Public, says, |steps| {
                shift(steps, &[key], seconds)
            });
        }
        by_hours.assert_caught(BundleKind::Public, says, |steps| shift(steps, &[key], 1));
    }
    by_months.assert_caught(BundleKind::Public, says, |steps| {
        steps[4].entry["event"]["announced"]["times"] = json!(null);
    });
}

#[test]
fn times_that_only_other_rules_could_give_get_a_notice() {
    let forger = announced("every = '6 months'");
    let honest = verify(&forger.honest_bundle(BundleKind::Public)).unwrap();
    assert!(!honest.notices.concat().contains(OTHER_RULES));

    let all = ["due", "starts", "ends"];
    let shifted = forger.forged_bundle(BundleKind::Auditor, |steps| shift(steps, &all, 1));

    let verdict = verify(&shifted).unwrap().notices.concat();
    assert_contains(&verdict, "1 entry, from entry 4 on");
}

#[test]
fn the_day_for_ages_may_be_the_next_if_clocks_skip_midnight_but_no_other() {
    let forger = announced("every = '6 months'");

    for (entry, kind) in [(2, "committed"), (4, "announced")] {
        let on_day = |day: u32| {
            move |steps: &mut Vec<Step>| {
                steps.truncate(entry + 1);
                steps[entry].entry["event"][kind]["register"]["day"] = json!(day);
            }
        };

        let next_day = forger.forged_bundle(BundleKind::Auditor, on_day(20_200_302));
        assert_contains(&verify(&next_day).unwrap().notices.concat(), OTHER_RULES);
        for day in [20_200_229, 20_200_300, 20_200_303, 20_210_301] {
            forger.assert_caught(BundleKind::Public, "day", on_day(day));
        }
    }
}

#[test]
fn a_stored_mistake_may_be_repeated_but_no_other_added() {
    let stored = stored_settings("localtime", "6m");
    let places = |new: Settings, stored| {
        let problems = new.check_new(stored).err().map(|error| error.problems);
        let problems = problems.unwrap_or_default();
        Vec::from_iter(problems.iter().map(|problem| problem.place()))
    };

    assert!(places(stored.clone(), Some(&stored)).is_empty());
    assert_eq!(
        places(stored.clone(), None),
        ["schedule.every", "schedule.time_zone"]
    );
    assert_eq!(
        places(stored_settings("localtime", "3m"), Some(&stored)),
        ["schedule.every"]
    );
    assert_eq!(
        places(stored_settings("Eupen", "6m"), Some(&stored)),
        ["schedule.time_zone"]
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_renewal_over_grpc_is_checked_and_tells_of_a_late_start() {
    let live = Live::found("panel_size = 2\nterms = 1", 20, at("2020-06-01T00:00Z")).await;
    assert_eq!(live.commit().await.late_start, "");
    live.release(1).await.unwrap();
    let renew = async |zone, every| {
        live.renew(Some(to_wire(&stored_settings(zone, every))))
            .await
    };

    assert_contains(
        renew("UTC", "6m").await.unwrap_err().message(),
        "means minutes",
    );
    assert_contains(
        renew("localtime", "1y").await.unwrap_err().message(),
        "each computer",
    );

    let status = renew("UTC", "1 year").await.unwrap();
    assert_contains(&status.late_start, "in the past, at 2020-03-01 09:00 UTC");
    let status = live.until(|status| status.terms_released == 1).await;
    assert_eq!(status.late_start, "");
}
