//! Renamed and merged values and columns: seats, the account, and what a forger can do with them.

use serde_json::json;

use super::{DISTRICT, GENDER, configure, settings};
use crate::assembly::account::{Balance, SEAT};
use crate::assembly::command::Command;
use crate::assembly::register::{Fields, Mode};
use crate::assembly::renaming::Renaming;
use crate::error::Result;
use crate::ledger::{Hash, Outcome, Source};
use crate::scenarios::assert_contains;
use crate::scenarios::disk::{ACT, Disk, announce, bundle, enroll, resolve, submit, verify};
use crate::scenarios::forger::{Forger, Forgery};
use crate::scenarios::town::resident;
use crate::sortition::Version;
use crate::store::{EnrollOptions, StoredAssembly};
use crate::verify::bundle::BundleKind;

/// North has three sevenths of them, South two, and East and West one each.
const PEOPLE: u32 = 280;

const STEADY: &str = "panel_size = 7\nterms = 4";
const ROLLING: &str = "panel_size = 5\nmethod = 'rolling'";

fn begin(disk: &Disk, lines: &str, version: Version) -> StoredAssembly {
    let stored = disk.create(settings(&[lines, DISTRICT, GENDER]));
    enroll(&stored, 1..=PEOPLE).unwrap();

    let command = Command::Commit {
        secret: Hash([1; 32]),
        source: Source::Local,
        version,
    };
    submit(&stored, command).unwrap();
    resolve(&stored, Hash([2; 32])).unwrap();
    stored
}

fn draw(stored: &StoredAssembly, terms: impl IntoIterator<Item = u32>) {
    for term in terms {
        announce(stored, term).unwrap();
        resolve(stored, Hash([3; 32])).unwrap();
        while stored.timeline().owes_secret() {
            submit(stored, Command::Reveal).unwrap();
        }
    }
}

/// Sends everybody again, and gives the number of rows that changed.
fn extract(stored: &StoredAssembly, change: impl Fn(&mut Fields)) -> u64 {
    let people = (1..=PEOPLE).map(resident).map(|(id, mut fields)| {
        change(&mut fields);
        Ok((id, fields))
    });

    let options = EnrollOptions::plain(Mode::Replace);
    let mut writer = stored.writer().unwrap();
    let summary = writer.enroll(ACT.actor, || ACT.time, &options, people);
    summary.unwrap().turnover.changed
}

fn respell(stored: &StoredAssembly, old: &str, new: &str) {
    extract(stored, |fields| {
        if fields["district"] == old {
            fields.insert("district".into(), new.into());
        }
    });
}

/// Of the district, or of some of its values. Without a new name it is undone.
fn rename(stored: &StoredAssembly, values: &[&str], to: Option<&str>) -> Result<u64> {
    let renaming = Renaming {
        column: "district".into(),
        values: values.iter().map(|&value| value.into()).collect(),
        to: to.map(String::from),
    };
    Ok(stored.writer()?.rename(&ACT, &renaming, false)?.rows)
}

fn balance(stored: &StoredAssembly, key: &str) -> Balance {
    stored.state().account().balance("district", key)
}

#[test]
fn a_respelt_value_keeps_its_seats_though_nothing_is_recorded() {
    let disk = Disk::empty();
    let stored = begin(&disk, STEADY, Version::Second);

    respell(&stored, "South", "Süd");
    draw(&stored, 1..=4);

    assert_eq!(balance(&stored, "süd").held, 8 * SEAT);
    verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
}

#[test]
fn a_recorded_renaming_mends_a_cycle_of_the_first_version() {
    let disk = Disk::empty();
    let stored = begin(&disk, STEADY, Version::First);
    draw(&stored, 1..=1);

    assert_eq!(rename(&stored, &["South"], Some("Süd")).unwrap(), 80);
    draw(&stored, 2..=4);

    assert_eq!(balance(&stored, "süd").held, 8 * SEAT);
    assert_eq!(balance(&stored, "south"), Balance::default());
    verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
}

#[test]
fn merged_values_add_their_accounts_until_that_is_undone() {
    let disk = Disk::empty();
    let stored = begin(&disk, ROLLING, Version::First);
    draw(&stored, 1..=2);
    let before = stored.state().account();
    let both = balance(&stored, "east").plus(balance(&stored, "west"));

    assert_eq!(rename(&stored, &["East", "WEST"], Some("Rim")).unwrap(), 80);
    assert_eq!(balance(&stored, "rim"), both);
    assert_eq!(stored.state().census(1).features[0].people, [80, 120, 80]);
    assert_eq!(extract(&stored, |_| {}), 0);

    drop(stored);
    let stored = disk.open().unwrap().unwrap();
    assert_eq!(balance(&stored, "rim"), both);

    assert_eq!(rename(&stored, &["East", "West"], None).unwrap(), 80);
    assert_eq!(stored.state().account(), before);
    draw(&stored, 3..=3);
    assert_eq!(
        stored.state().census(2).features[0].people,
        [40, 120, 80, 40]
    );
    verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
}

#[test]
fn a_renaming_can_be_recorded_terms_after_the_extract_that_brought_it() {
    let disk = Disk::empty();
    let stored = begin(&disk, ROLLING, Version::First);
    draw(&stored, 1..=1);
    respell(&stored, "South", "Süd");
    draw(&stored, 2..=2);
    let both = balance(&stored, "south").plus(balance(&stored, "süd"));

    assert_eq!(rename(&stored, &["South"], Some("Süd")).unwrap(), 0);
    assert_eq!(balance(&stored, "süd"), both);

    rename(&stored, &["Süd"], Some("South")).unwrap();
    assert_eq!(balance(&stored, "south"), both);
}

#[test]
fn a_renaming_after_the_announcement_moves_no_seat_of_that_term() {
    let disk = Disk::empty();
    let stored = begin(&disk, ROLLING, Version::First);
    draw(&stored, 1..=2);
    announce(&stored, 3).unwrap();
    let release = || {
        let command = Command::Resolve(Outcome::Local(Hash([3; 32])));
        stored
            .state()
            .decide(command, ACT.time, &())
            .unwrap()
            .sealed
    };
    let before = release();

    rename(&stored, &["North", "South", "East"], Some("Elsewhere")).unwrap();

    assert_eq!(release(), before);
}

#[test]
fn an_account_cannot_be_handed_to_other_people() {
    let disk = Disk::empty();
    let stored = begin(&disk, ROLLING, Version::First);
    draw(&stored, 1..=1);
    respell(&stored, "South", "Süd");
    rename(&stored, &["West"], Some("Friends")).unwrap();
    let entries = stored.timeline().tree.size();

    let error = rename(&stored, &["South"], Some("Friends")).unwrap_err();

    assert_contains(&error.cause(), "cannot take over their account");
    assert_eq!(stored.timeline().tree.size(), entries);
    assert!(!stored.is_halted());
}

#[test]
fn a_renamed_column_changes_no_row_and_keeps_its_account_in_new_settings() {
    let disk = Disk::empty();
    let stored = begin(&disk, ROLLING, Version::First);
    draw(&stored, 1..=1);
    rename(&stored, &["South"], Some("Süd")).unwrap();
    let south = balance(&stored, "süd");

    rename(&stored, &[], Some("Bezirk")).unwrap();
    let changed = extract(&stored, |fields| {
        let district = fields.remove("district").unwrap();
        fields.insert("BEZIRK".into(), district);
    });
    assert_eq!(changed, 0);

    let feature = DISTRICT.replace("district", "Bezirk");
    configure(&stored, settings(&[ROLLING, &feature, GENDER])).unwrap();
    assert_eq!(stored.state().account().balance("Bezirk", "süd"), south);

    draw(&stored, 2..=2);
    assert_eq!(
        stored.state().account().balance("Bezirk", "süd").due,
        2 * south.due
    );
    verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
}

#[test]
fn no_renaming_can_be_hidden_from_the_public() {
    let forger = Forger::after_a_cycle();
    let index = usize::try_from(forger.stored.timeline().tree.size()).unwrap();
    rename(&forger.stored, &["South"], Some("Süd")).unwrap();

    let public = bundle(&forger.stored, BundleKind::Public);
    assert!(!String::from_utf8_lossy(&public).contains("Süd"));
    assert_contains(
        &verify(&public).unwrap().on_record.concat(),
        "renaming or merger",
    );

    let says = format!("entry {index} (enrolled)");
    let caught = |forge: Forgery| forger.assert_caught(BundleKind::Auditor, &says, forge);
    caught(|log| {
        let counts = &mut log.last_mut().unwrap().entry["event"]["enrolled"];
        counts.as_object_mut().unwrap().remove("renamed");
    });
    caught(|log| log.last_mut().unwrap().entry["event"]["enrolled"]["changed"] = json!(0));
    caught(|log| log.last_mut().unwrap().sealed.push(json!({"left": []})));
    caught(|log| log.last_mut().unwrap().sealed[1]["renamed"]["to"] = json!(""));
}

/// Prints the figures for `rolling` of "When a town is respelt" in `docs/between-terms.md`.
#[test]
#[ignore = "prints figures"]
fn figures_on_demand() {
    const RUNS: i64 = 40;
    let seats_of_west = |name: &str, change: fn(&StoredAssembly)| {
        let mut seats = Vec::new();
        for _ in 0..RUNS {
            let disk = Disk::empty();
            let stored = begin(&disk, ROLLING, Version::First);
            draw(&stored, 1..=3);
            change(&stored);
            draw(&stored, 4..=14);
            seats.push((balance(&stored, "west").held + balance(&stored, "new").held) / SEAT);
        }
        seats.sort_unstable();
        println!(
            "{name}: {} in {RUNS} runs, {seats:?}",
            seats.iter().sum::<i64>()
        );
    };

    seats_of_west("no change", |_| {});
    seats_of_west("respelt", |stored| respell(stored, "West", "New"));
    seats_of_west("recorded", |stored| {
        rename(stored, &["West"], Some("New")).unwrap();
    });
    seats_of_west("all others merged", |stored| {
        rename(stored, &["North", "South"], Some("East")).unwrap();
    });
}
