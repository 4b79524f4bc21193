//! What new settings make of the stored register, and what earlier terms keep.

use super::{AGE, DISTRICT, GENDER, configure, hold_cycle, settings};
use crate::assembly::member::DepartureReason;
use crate::assembly::register::Mode;
use crate::assembly::settings_change::EligibilityChange;
use crate::numbering::RowIndex;
use crate::scenarios::assert_contains;
use crate::scenarios::disk::{ACT, Disk, bundle, enroll, substitute, verify};
use crate::scenarios::town::{id, resident};
use crate::store::faults::{InjectedFault, inject};
use crate::store::{EnrollOptions, StoredAssembly};
use crate::verify::bundle::BundleKind;

const ONE_TERM: &str = "panel_size = 2\nterms = 1";
const SCHOOL: &str = "[[feature]]\ncolumn = 'school'\nkind = 'category'";

/// With three residents, of whom two sit. It gives the number of the third.
fn after_a_term(disk: &Disk, rules: &str) -> (StoredAssembly, u32) {
    let stored = disk.create(settings(&[ONE_TERM, rules, DISTRICT]));
    enroll(&stored, 1..=3).unwrap();
    hold_cycle(&stored);

    let drawn = stored.state().terms[0].drawn.clone();
    let rows: u32 = drawn.iter().map(|member| member.row.0).sum();
    (stored, 3 - rows + 1)
}

fn update(stored: &StoredAssembly, number: u32, cells: &[(&str, &str)]) {
    let (id, mut fields) = resident(number);
    fields.extend(
        cells
            .iter()
            .map(|&(column, cell)| (column.into(), cell.into())),
    );

    let options = EnrollOptions::plain(Mode::Update);
    let person = [Ok((id, fields))].into_iter();
    let mut writer = stored.writer().unwrap();
    writer
        .enroll(ACT.actor, || ACT.time, &options, person)
        .unwrap();
}

fn finds_substitute(stored: &StoredAssembly) -> bool {
    substitute(stored, 0, DepartureReason::Moved).unwrap();
    verify(&bundle(stored, BundleKind::Auditor)).unwrap();
    stored.state().terms[0].vacant() == 0
}

fn refusal(stored: &StoredAssembly, pieces: &[&str]) -> String {
    let entries = stored.timeline().tree.size();
    let error = configure(stored, settings(pieces)).err().unwrap();

    assert_eq!(stored.timeline().tree.size(), entries);
    assert!(!stored.is_halted());
    error.to_string()
}

#[test]
fn a_new_rule_bars_nobody_from_an_earlier_term() {
    let disk = Disk::empty();
    let (stored, third) = after_a_term(&disk, "");
    update(&stored, third, &[("office", "yes")]);

    let rule = "[eligibility]\nexclude = ['office']";
    let summary = configure(&stored, settings(&[ONE_TERM, rule, DISTRICT])).unwrap();

    let expected = EligibilityChange {
        before: 3,
        after: 2,
        gained: 0,
        lost: 1,
    };
    assert_eq!(summary.eligible, expected);
    assert!(finds_substitute(&stored));
}

#[test]
fn an_earlier_term_keeps_the_rules_that_were_dropped() {
    let rules = "[eligibility]\nbirth_date_column = 'born'\nmin_age = 16\nexclude = ['office']";

    for (office, is_found) in [("no", true), ("yes", false)] {
        let disk = Disk::empty();
        let (stored, third) = after_a_term(&disk, rules);
        update(&stored, third, &[("office", office)]);

        configure(&stored, settings(&[ONE_TERM, GENDER])).unwrap();
        assert_eq!(finds_substitute(&stored), is_found);
    }
}

#[test]
fn whoever_takes_office_after_a_change_is_still_passed_over() {
    let rule = "[eligibility]\nexclude = ['office']";
    let disk = Disk::empty();
    let (stored, third) = after_a_term(&disk, rule);

    configure(&stored, settings(&[ONE_TERM, rule, GENDER])).unwrap();
    update(&stored, third, &[("office", "yes")]);

    assert!(!finds_substitute(&stored));
}

#[test]
fn an_earlier_term_keeps_its_own_households() {
    let households = "household_columns = ['office']";
    let disk = Disk::empty();
    let (stored, _) = after_a_term(&disk, "");

    // By this column everybody would live together.
    configure(&stored, settings(&[ONE_TERM, households, DISTRICT])).unwrap();
    assert!(finds_substitute(&stored));
}

#[test]
fn a_refusal_names_the_column_or_the_person_and_loses_nothing() {
    let disk = Disk::empty();
    let (stored, _) = after_a_term(&disk, "");
    update(&stored, 2, &[("born", "01/02/1990"), ("income", "1.234")]);

    let no_column = refusal(&stored, &[ONE_TERM, SCHOOL]);
    assert_contains(&no_column, "\"school\"");
    assert_contains(&no_column, "--register");

    let income = "[[feature]]\ncolumn = 'income'\nkind = 'number'";
    for (feature, says) in [(AGE, "day or the month"), (income, "thousands")] {
        let unreadable = refusal(&stored, &[ONE_TERM, feature]);
        assert_contains(&unreadable, &id(2));
        assert_contains(&unreadable, says);
    }

    let counted = refusal(&stored, &[ONE_TERM, "count_column = 'income'", DISTRICT]);
    assert_contains(&counted, "count_column cannot change");
    assert!(finds_substitute(&stored));
}

#[test]
fn a_column_counts_if_anybody_has_it_now() {
    let disk = Disk::empty();
    let (stored, _) = after_a_term(&disk, "");

    update(&stored, 1, &[("school", "trade")]);
    update(&stored, 1, &[]);
    assert_contains(&refusal(&stored, &[ONE_TERM, SCHOOL]), "register lacks");

    update(&stored, 2, &[("school", "trade")]);
    configure(&stored, settings(&[ONE_TERM, SCHOOL])).unwrap();
    let state = stored.state();
    let snapshot = state.snapshot(&state.next_view(ACT.time));
    assert_eq!(snapshot.population.categories()[0].people, [2, 1]);
}

#[test]
fn being_read_again_replaces_no_fields_and_hides_none_from_erasure() {
    let periods = "[retention]\nreplaced = '0 days'";
    let disk = Disk::empty();
    let (stored, _) = after_a_term(&disk, periods);
    let erase_expired = || {
        stored
            .writer()
            .unwrap()
            .erase_expired(&ACT, ACT.time)
            .unwrap()
    };

    configure(&stored, settings(&[ONE_TERM, periods, AGE])).unwrap();
    assert_eq!(erase_expired().erased_versions, 0);

    update(&stored, 1, &[("name", "Married")]);
    assert_eq!(erase_expired().erased_versions, 1);
    stored.writer().unwrap().erase(&ACT, &[id(2)]).unwrap();
    assert!(!disk.holds("Surname00001") && !disk.holds("Surname00002"));

    // The erased row is not needed for another change.
    configure(&stored, settings(&[ONE_TERM, periods, GENDER])).unwrap();
    drop(stored);
    let stored = disk.open().unwrap().unwrap();
    let third = stored.person(&stored.state(), &id(3)).unwrap();
    assert_eq!(
        (third.row, third.identity.fields),
        (RowIndex(2), resident(3).1)
    );
}

#[test]
fn a_change_is_whole_or_absent_whichever_write_fails() {
    for write in 0.. {
        let disk = Disk::empty();
        let (stored, _) = after_a_term(&disk, "");

        let change = || configure(&stored, settings(&[ONE_TERM, AGE]));
        let (_, met_fault) = inject(InjectedFault::LandsButFails, write, change);
        drop(stored);

        let stored = disk.open().unwrap().unwrap();
        let state = stored.state();
        let knows_birth = state.register.latest(RowIndex(0)).unwrap().born.known();
        assert_eq!(knows_birth.is_some(), state.timeline.settings.counts_ages());
        assert_eq!(
            stored.person(&state, &id(1)).unwrap().identity.fields,
            resident(1).1
        );

        if !met_fault {
            assert!(write > 0 && knows_birth.is_some());
            break;
        }
    }
}
