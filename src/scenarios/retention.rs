//! Retention periods: who is due when, and what an erasure leaves.

use std::collections::BTreeSet;

use super::disk::{
    ACT, Disk, announce, bundle, close_wave, commit, enroll, invite, resolve, submit, verify,
};
use super::town::{id, resident, settings};
use crate::assembly::command::{Command, SeatsCommand};
use crate::assembly::event::Turnover;
use crate::assembly::register::Mode;
use crate::assembly::reply::Reply;
use crate::assembly::retention::Class;
use crate::assembly::settings::Settings;
use crate::error::Result;
use crate::ledger::{Hash, Source};
use crate::numbering::{RowIndex, Time};
use crate::store::faults::{InjectedFault, inject};
use crate::store::{Act, EnrollOptions, StoredAssembly};
use crate::verify::bundle::BundleKind;

const PERIODS: &str = "[retention]\nleft = '10 days'\ninvited = '20 days'\n\
                       volunteered = '30 days'\nsat = '40 days'\nreplaced = '5 days'";

fn day(number: i64) -> Time {
    ACT.time.plus_seconds(number * 86_400)
}

fn on(number: i64) -> Act<'static> {
    Act {
        time: day(number),
        ..ACT
    }
}

/// Sixty residents, and a cycle whose first term of three seats is released on day 0.
fn town(disk: &Disk, lines: &str) -> StoredAssembly {
    let stored = disk.create(settings(&format!("panel_size = 3\n{lines}")));
    enroll(&stored, 1..=60).unwrap();
    begin_cycle(&stored);
    stored
}

fn begin_cycle(stored: &StoredAssembly) {
    if stored.timeline().owes_secret() {
        submit(stored, Command::Reveal).unwrap();
    }
    commit(stored, Source::Local).unwrap();
    resolve(stored, Hash([2; 32])).unwrap();
    release(stored, 1);
}

fn release(stored: &StoredAssembly, term: u32) {
    announce(stored, term).unwrap();
    resolve(stored, Hash([3; 32])).unwrap();
}

/// Later entries take this day, since no entry is older than the one before.
fn go_to(stored: &StoredAssembly, number: i64) {
    let mut writer = stored.writer().unwrap();
    let publish = Command::Publish(true);
    writer.submit(&on(number), publish, &()).unwrap();
}

fn withdraw(stored: &StoredAssembly, number: i64, rows: impl IntoIterator<Item = RowIndex>) {
    let ids: Vec<String> = rows.into_iter().map(|row| id(row.0 + 1)).collect();
    let mut writer = stored.writer().unwrap();
    writer.withdraw(&on(number), &ids).unwrap();
}

/// Gives the first resident this address, and brings them back if they had left.
fn move_first_resident(stored: &StoredAssembly, number: i64, address: &str) {
    let (id, mut fields) = resident(1);
    fields.insert("address".into(), address.into());

    let options = EnrollOptions::plain(Mode::Update);
    let person = [Ok((id, fields))].into_iter();
    let mut writer = stored.writer().unwrap();
    writer
        .enroll(ACT.actor, || day(number), &options, person)
        .unwrap();
}

fn due(stored: &StoredAssembly, time: Time) -> Vec<(RowIndex, Class)> {
    let state = stored.state();
    let expiry = state.expiry(&state.timeline.settings.retention, time);
    expiry.rows.iter().map(|due| (due.row, due.class)).collect()
}

fn erase_on(stored: &StoredAssembly, number: i64) -> Result<Turnover> {
    stored.writer()?.erase_expired(&on(number), day(number))
}

fn drawn(stored: &StoredAssembly, position: usize) -> Vec<RowIndex> {
    let term = &stored.state().terms[position];
    term.drawn.iter().map(|member| member.row).collect()
}

#[test]
fn each_class_is_kept_for_its_period_from_the_end_of_the_term() {
    let disk = Disk::empty();
    let stored = town(&disk, &format!("terms = 2\n{PERIODS}"));
    invite(&stored, 3).unwrap();
    let letters = stored.state().terms[0].letters.clone();
    let accepts = letters[1..]
        .iter()
        .map(|letter| (letter.member, Reply::Accepted));
    let record = SeatsCommand::Record(accepts.collect());
    let first_term = stored.timeline().terms[0].id;
    submit(&stored, Command::ChangeSeats(first_term, record)).unwrap();
    close_wave(&stored).unwrap();

    let invited = letters[0].member.row;
    let term = stored.state().terms[0].clone();
    let sat: BTreeSet<_> = term.served().map(|(_, member)| member.row).collect();
    let asked: Vec<_> = letters.iter().map(|letter| letter.member.row).collect();
    let volunteer = *asked[1..].iter().find(|row| !sat.contains(row)).unwrap();
    let member = *sat.first().unwrap();
    let bystander = (0..).map(RowIndex).find(|row| !asked.contains(row));
    let bystander = bystander.unwrap();
    withdraw(&stored, 1, [bystander, invited, volunteer, member]);

    // The term has no end yet.
    assert_eq!(due(&stored, day(9_999)), [(bystander, Class::Left)]);

    go_to(&stored, 100);
    release(&stored, 2);
    for (number, row, class) in [
        (11, bystander, Class::Left),
        (120, invited, Class::Invited),
        (130, volunteer, Class::Volunteered),
        (140, member, Class::Sat),
    ] {
        let moment_before = day(number).plus_seconds(-1);
        assert!(!due(&stored, moment_before).contains(&(row, class)));
        assert!(due(&stored, day(number)).contains(&(row, class)));
    }

    // Nobody who is still in the register is ever due, and a late leaver has the period `left`.
    assert_eq!(due(&stored, day(9_999)).len(), 4);
    let late = *sat.last().unwrap();
    withdraw(&stored, 200, [late]);
    assert_eq!(due(&stored, day(209)).len(), 4);
    assert!(due(&stored, day(210)).contains(&(late, Class::Left)));
}

#[test]
fn a_class_without_a_period_is_kept_for_good() {
    let disk = Disk::empty();
    let stored = town(&disk, "terms = 2\n[retention]\nleft = '0 days'");
    release(&stored, 2);
    withdraw(&stored, 1, drawn(&stored, 0));

    let state = stored.state();
    let expiry = state.expiry(&state.timeline.settings.retention, day(9_999));
    assert_eq!((expiry.rows.len(), expiry.kept_for_good), (0, 3));
}

#[test]
fn an_open_wave_keeps_its_people_after_the_term_has_ended() {
    let disk = Disk::empty();
    let stored = town(&disk, &format!("terms = 2\n{PERIODS}"));
    invite(&stored, 2).unwrap();
    let letters = stored.state().terms[0].letters.clone();
    withdraw(&stored, 1, letters.iter().map(|letter| letter.member.row));
    release(&stored, 2);
    assert_eq!(due(&stored, day(9_999)), []);

    go_to(&stored, 100);
    close_wave(&stored).unwrap();
    assert_eq!(due(&stored, day(119)), []);
    assert_eq!(due(&stored, day(120)).len(), 6);
}

#[test]
fn nobody_is_erased_who_could_then_return_and_sit_twice_or_too_soon() {
    let disk = Disk::empty();
    let stored = town(&disk, &format!("terms = 3\ncooling_off = 1\n{PERIODS}"));
    withdraw(&stored, 1, drawn(&stored, 0));

    release(&stored, 2);
    assert_eq!(due(&stored, day(9_999)), [], "their cycle is running");
    release(&stored, 3);
    assert_eq!(due(&stored, day(9_999)), [], "they will be cooling off");
    begin_cycle(&stored);
    release(&stored, 2);
    assert_eq!(due(&stored, day(9_999)), [], "they are cooling off");

    release(&stored, 3);
    assert_eq!(due(&stored, day(9_999)).len(), 3);
}

#[test]
fn leaving_again_starts_the_period_anew() {
    let disk = Disk::empty();
    let stored = disk.create(settings(&format!("panel_size = 3\nterms = 1\n{PERIODS}")));
    enroll(&stored, 1..=5).unwrap();

    withdraw(&stored, 1, [RowIndex(0)]);
    move_first_resident(&stored, 5, "Back Lane");
    assert_eq!(due(&stored, day(9_999)), []);

    withdraw(&stored, 8, [RowIndex(0)]);
    assert_eq!(due(&stored, day(17)), []);
    assert_eq!(due(&stored, day(18)), [(RowIndex(0), Class::Left)]);
}

#[test]
fn replaced_values_go_in_their_turn_and_the_person_stays() {
    let disk = Disk::empty();
    let stored = town(&disk, &format!("terms = 2\n{PERIODS}"));
    let before = stored.person(&stored.state(), &id(1)).unwrap().identity;
    move_first_resident(&stored, 1, "Shelter Lane");
    withdraw(&stored, 2, [RowIndex(0)]);
    move_first_resident(&stored, 3, "Second Avenue");
    move_first_resident(&stored, 6, "Present Road");

    assert_eq!(erase_on(&stored, 7).unwrap().erased_versions, 1);
    assert!(disk.holds("Shelter Lane"));
    assert_eq!(erase_on(&stored, 8).unwrap().erased_versions, 1);
    assert!(!disk.holds("Shelter Lane") && disk.holds("Second Avenue"));

    let entries = stored.timeline().tree.size();
    assert!(!erase_on(&stored, 10).unwrap().erases());
    assert_eq!(stored.timeline().tree.size(), entries);
    assert_eq!(erase_on(&stored, 11).unwrap().erased_versions, 1);
    assert!(!disk.holds("Second Avenue"));

    drop(stored);
    let stored = disk.open().unwrap().unwrap();
    let after = stored.person(&stored.state(), &id(1)).unwrap().identity;
    assert_eq!((after.id, after.salt), (before.id, before.salt));
    assert_eq!(after.fields["address"], "Present Road");
    verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
}

#[test]
fn a_batch_leaves_the_register_of_the_next_draw_as_it_was() {
    let disk = Disk::empty();
    let stored = town(&disk, &format!("terms = 3\n{PERIODS}"));
    move_first_resident(&stored, 1, "Shelter Lane");
    withdraw(&stored, 1, (40..60).map(RowIndex));
    release(&stored, 2);

    let erased = erase_on(&stored, 50).unwrap();
    assert!(erased.erased >= 17 && erased.erased_versions == 1);
    release(&stored, 3);

    let terms = &stored.timeline().terms;
    assert_eq!(terms[1].register.root, terms[2].register.root);
    assert_eq!(terms[2].register.eligible, 40);
    verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
}

#[test]
fn an_erasure_of_values_that_a_failing_write_cuts_short_is_finished_at_the_next_start() {
    let before = Disk::empty();
    let stored = before.create(settings(&format!("panel_size = 3\nterms = 1\n{PERIODS}")));
    move_first_resident(&stored, 0, "Shelter Lane");
    move_first_resident(&stored, 0, "Present Road");
    drop(stored);

    let mut finished_at_start = 0;
    for write in 0.. {
        let disk = Disk::copy_of(&before);
        let stored = disk.open().unwrap().unwrap();
        let (_, met_fault) = inject(InjectedFault::DiskFull, write, || erase_on(&stored, 5));
        drop(stored);

        let stored = disk.open().unwrap().unwrap();
        let is_logged = stored.timeline().tree.size() == 4;
        assert_eq!(disk.holds("Shelter Lane"), !is_logged, "write {write}");
        assert!(disk.holds("Present Road"));
        if !met_fault {
            break;
        }
        finished_at_start += u32::from(is_logged);
    }
    assert!(finished_at_start > 0);
}

#[test]
fn in_mid_cycle_the_periods_can_change_and_nothing_else_with_them() {
    let disk = Disk::empty();
    let stored = town(&disk, "terms = 2");
    assert!(!stored.timeline().log[0].line.contains("retention"));
    let configure = |settings: Settings| submit(&stored, Command::Configure(settings.into()));

    for other in [
        "terms = 3",
        "terms = 2\nserves = 2",
        "terms = 2\ncooling_off = 1",
        "terms = 2\nmethod = 'lot'",
        "terms = 2\nentropy = 'ceremony'",
        "terms = 2\nhousehold_columns = ['address']",
        "terms = 2\n[eligibility]\nexclude = ['office']",
    ] {
        let error = configure(settings(&format!("panel_size = 3\n{other}\n{PERIODS}")));
        assert_eq!(error.unwrap_err().code(), "WRONG_STATE", "{other}");
    }

    let with_periods = settings(&format!("panel_size = 3\nterms = 2\n{PERIODS}"));
    let mut weighted = with_periods.clone();
    weighted.features[0].weight = 2.0;
    configure(weighted).unwrap_err();

    configure(with_periods).unwrap();
    release(&stored, 2);
    begin_cycle(&stored);
    verify(&bundle(&stored, BundleKind::Public)).unwrap();
    verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
}
