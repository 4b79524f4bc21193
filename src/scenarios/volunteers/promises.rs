//! What holds of terms from volunteers, year after year.

use std::collections::BTreeSet;

use super::{
    RESIDENTS, SEATS, change_last_term, close_pool, close_pool_with, committed, confirm, draw,
    education_of, hold_term, letters, mail, members, next_term, no, register, take_replies,
    with_volunteers, yes,
};
use crate::assembly::account::{SEAT, in_seats};
use crate::assembly::command::{Command, SeatsCommand};
use crate::assembly::member::{DepartureReason, Member};
use crate::assembly::settings::Settings;
use crate::assembly::term::ListBasis;
use crate::error::{Code, Result};
use crate::ledger::Hash;
use crate::numbering::{RowIndex, SeatIndex};
use crate::scenarios::assert_contains;
use crate::scenarios::disk::{ACT, Disk, announce, bundle, resolve, submit, verify};
use crate::scenarios::town::{TOWN, id};
use crate::store::{Act, StoredAssembly};
use crate::verify::bundle::BundleKind;
use crate::wording::next_step;

fn furthest_off(stored: &StoredAssembly) -> i64 {
    let account = stored.state().account();
    account
        .lines()
        .map(|line| line.balance.owed().abs())
        .max()
        .unwrap()
}

fn household(stored: &StoredAssembly, member: Member) -> Option<u64> {
    stored.state().register.latest(member.row)?.household()
}

fn configure(stored: &StoredAssembly, settings: Settings) -> Result<()> {
    submit(stored, Command::Configure(settings.into()))
}

#[test]
fn the_account_stays_near_its_due_through_drop_outs_and_a_restart_and_all_of_it_verifies() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("serves = 2\nonce_in = 4", ""));

    for term in 0..14 {
        hold_term(&stored);
        confirm(&stored, 1);
        confirm(&stored, 0);
        assert_eq!(members(&stored, term).len(), SEATS);
        assert!(furthest_off(&stored) < 2 * SEAT, "term {term}");

        let recent = (term.saturating_sub(3)..=term).flat_map(|term| members(&stored, term));
        let recent = Vec::from_iter(recent);
        assert_eq!(
            BTreeSet::from_iter(&recent).len(),
            recent.len(),
            "somebody sits again"
        );

        let sitting = recent.iter().rev().take(2 * SEATS);
        let homes = Vec::from_iter(sitting.filter_map(|&member| household(&stored, member)));
        assert_eq!(
            BTreeSet::from_iter(&homes).len(),
            homes.len(),
            "a household sits twice"
        );
    }

    // Three in eight volunteers are graduates, who are due 0.42 seats a term.
    let account = stored.state().account();
    let graduates = in_seats(account.balance("education", "degree").held);
    assert!((5.0..=7.0).contains(&graduates), "{graduates}");

    drop(stored);
    let stored = disk.open().unwrap().unwrap();
    assert_eq!(stored.state().account(), account);

    let verdict = verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
    assert_contains(
        &verdict.checked.concat(),
        "For 14 pools, the quotas were derived again",
    );
    assert!(stored.timeline().secrets_revealed > 0);
    verify(&bundle(&stored, BundleKind::Public)).unwrap();
}

#[test]
fn without_the_account_a_keen_group_runs_ahead() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("once_in = 2", "account = false"));
    (0..10).for_each(|_| hold_term(&stored));

    let graduates = stored.state().account().balance("education", "degree");
    assert!(graduates.owed() < -3 * SEAT, "{graduates:?}");
}

#[test]
fn the_public_log_holds_no_answer_of_any_volunteer() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("", ""));
    hold_term(&stored);

    // Only the settings, in the first entry, name the values.
    for logged in &stored.timeline().log[1..] {
        for word in ["degree", "school", "north", "phone", "\"row\""] {
            assert!(!logged.line.contains(word), "{word} in {}", logged.line);
        }
    }
    let for_auditors = String::from_utf8(bundle(&stored, BundleKind::Auditor)).unwrap();
    assert!(for_auditors.contains("degree") && !for_auditors.contains("phone"));
}

#[test]
fn further_letters_go_to_others_until_everybody_has_one() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("", ""));

    for wanted in [90, 200, 1_000] {
        mail(&stored, wanted).unwrap();
    }
    assert_eq!(letters(&stored).len(), usize::try_from(RESIDENTS).unwrap());
    assert_eq!(
        BTreeSet::from_iter(letters(&stored)).len(),
        letters(&stored).len()
    );
    assert_contains(&mail(&stored, 1).unwrap_err().cause(), "has had a letter");
}

#[test]
fn a_pool_closes_only_when_asked_and_then_takes_no_answer() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("", ""));
    assert_contains(
        &announce(&stored, 1).unwrap_err().cause(),
        "no letters have gone out",
    );

    mail(&stored, 90).unwrap();
    assert_eq!(close_pool(&stored).unwrap_err().code, Code::TooFewPeople);
    let stranger = (0..).map(|row| Member {
        row: RowIndex(row),
        nth: 1,
    });
    let stranger = stranger
        .take(400)
        .find(|one| !letters(&stored).contains(one))
        .unwrap();
    assert_contains(
        &register(&stored, vec![yes(stranger)]).unwrap_err().cause(),
        "no letter",
    );
    assert!(!disk.holds("phone-"));

    take_replies(&stored).unwrap();
    assert_contains(&announce(&stored, 1).unwrap_err().cause(), "still open");

    let late = letters(&stored)[9];
    close_pool(&stored).unwrap();
    assert_contains(
        &register(&stored, vec![yes(late)]).unwrap_err().cause(),
        "is closed",
    );
    assert_contains(&mail(&stored, 5).unwrap_err().cause(), "is closed");
}

#[test]
fn a_correction_takes_somebody_out_of_the_pool_and_is_counted_in_public() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("", ""));
    mail(&stored, 90).unwrap();
    take_replies(&stored).unwrap();

    let first = letters(&stored)[0];
    let is_in_pool = || {
        stored
            .state()
            .open_pool(ACT.time)
            .unwrap()
            .volunteers
            .contains(&first)
    };
    assert!(is_in_pool());
    register(&stored, vec![no(first)]).unwrap();

    assert!(!is_in_pool());
    let timeline = stored.timeline();
    let status = timeline.current_recruitment().unwrap();
    assert_eq!((status.replies, status.corrections), (72, 1));
}

#[test]
fn shares_give_way_only_with_consent_and_in_public_and_the_councils_quotas_never() {
    let disk = Disk::empty();
    let quota = "[[quota]]\nwhere = { education = 'degree' }\nmin = 1";
    let stored = committed(&disk, with_volunteers("", quota));
    mail(&stored, 200).unwrap();
    let with = |education| {
        let letters = letters(&stored).into_iter();
        letters
            .filter(|&one| education_of(one) == education)
            .map(yes)
            .collect()
    };

    register(&stored, with("school")).unwrap();
    assert_contains(
        &close_pool(&stored).unwrap_err().cause(),
        "the council's own quotas",
    );

    // Nobody has learnt a trade, which is due 2.28 seats.
    register(&stored, with("degree")).unwrap();
    let refusal = close_pool_with(&stored, false).unwrap_err();
    assert_eq!(refusal.code, Code::NeedsConfirmation);

    close_pool(&stored).unwrap();
    draw(&stored).unwrap();
    assert!(
        members(&stored, 0)
            .into_iter()
            .any(|one| education_of(one) == "degree")
    );
    let verdict = verify(&bundle(&stored, BundleKind::Public)).unwrap();
    assert_contains(&verdict.notices.concat(), "shares gave way by 3 seats");
}

#[test]
fn while_a_pool_is_open_its_questions_stay_and_new_quotas_are_noticed() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("", ""));
    mail(&stored, 90).unwrap();

    let mut other_answers = with_volunteers("", "");
    other_answers.volunteers.as_mut().unwrap().features[0]
        .shares
        .pop();
    assert_contains(
        &configure(&stored, other_answers).unwrap_err().cause(),
        "is open",
    );

    configure(&stored, with_volunteers("", "favour = true")).unwrap();
    let notices = || {
        verify(&bundle(&stored, BundleKind::Public))
            .unwrap()
            .notices
            .concat()
    };
    assert!(!notices().contains("were changed"));

    let quota = "[[quota]]\nwhere = { gender = 'f', district = 'East' }\nmin = 1";
    configure(&stored, with_volunteers("", quota)).unwrap();
    assert_contains(&notices(), "were changed 1 time while its pool was open");
}

#[test]
fn whoever_leaves_after_the_closing_is_replaced_and_counted() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("", ""));
    mail(&stored, 90).unwrap();
    take_replies(&stored).unwrap();
    close_pool(&stored).unwrap();

    let rehearsal = Disk::copy_of(&disk);
    let undisturbed = rehearsal.open().unwrap().unwrap();
    let outcome = Hash([5; 32]);
    resolve(&undisturbed, outcome).unwrap();
    let leaver = members(&undisturbed, 0)[2];

    stored
        .writer()
        .unwrap()
        .withdraw(&ACT, &[id(leaver.row.0 + 1)])
        .unwrap();
    resolve(&stored, outcome).unwrap();

    let mut expected = members(&undisturbed, 0);
    expected[2] = members(&stored, 0)[2];
    assert_eq!(members(&stored, 0), expected);
    assert_ne!(expected[2], leaver);
    let verdict = verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
    assert_contains(&verdict.notices.concat(), "passed over 1 person");
}

#[test]
fn an_abandoned_closing_opens_the_pool_again_in_public() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("", ""));
    mail(&stored, 90).unwrap();
    take_replies(&stored).unwrap();
    close_pool(&stored).unwrap();

    let abandon = Command::Abandon {
        announcement_only: true,
        reason: "the hall was flooded".into(),
    };
    submit(&stored, abandon).unwrap();
    register(&stored, vec![yes(letters(&stored)[9])]).unwrap();
    close_pool(&stored).unwrap();
    draw(&stored).unwrap();

    let verdict = verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
    assert_contains(&verdict.notices.concat(), "the hall was flooded");
}

#[test]
fn alternates_are_named_with_the_panel_and_stand_in_before_others_who_fit_as_well() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("", "alternates = 6"));
    hold_term(&stored);

    let ListBasis::Pool(basis) = stored.state().terms[0].basis.clone() else {
        panic!("the term has no pool");
    };
    let seats = BTreeSet::from_iter(basis.alternates.iter().map(|&(seat, _)| seat));
    assert_eq!(seats.len(), SEATS);

    let values =
        |member| &basis.closed.pool.people[basis.closed.pool.place_of(member).unwrap()].values;
    let drawn = members(&stored, 0);
    let is_twin =
        |&&(seat, member): &&(SeatIndex, Member)| values(member) == values(drawn[seat.index()]);
    let &(seat, _) = basis.alternates.iter().find(is_twin).unwrap();

    let reason = DepartureReason::Resigned;
    change_last_term(
        &stored,
        SeatsCommand::Substitute {
            seat,
            reason,
            left: None,
        },
    )
    .unwrap();
    let successor = stored.state().terms[0].holder(seat).unwrap();
    assert!(
        basis
            .alternates
            .iter()
            .any(|&(_, member)| member == successor)
    );
}

#[test]
fn several_register_at_an_address_of_whom_one_sits_and_then_all_of_it_rests() {
    let disk = Disk::empty();
    let mut settings = with_volunteers("", "addresses = true");
    settings.household_columns.clear();
    let stored = committed(&disk, settings);

    mail(&stored, 40).unwrap();
    let residents = letters(&stored).into_iter();
    let residents = residents.flat_map(|letter| (1..=3).map(move |nth| Member { nth, ..letter }));
    register(&stored, residents.map(yes).collect()).unwrap();
    close_pool(&stored).unwrap();
    draw(&stored).unwrap();
    confirm(&stored, 2);
    confirm(&stored, 0);

    let addresses = BTreeSet::from_iter(members(&stored, 0).iter().map(|member| member.row));
    assert_eq!(addresses.len(), SEATS);

    mail(&stored, RESIDENTS).unwrap();
    assert!(
        letters(&stored)
            .iter()
            .all(|letter| !addresses.contains(&letter.row))
    );
    verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
}

#[test]
fn nobody_who_is_forgotten_after_the_closing_is_an_alternate() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("", "alternates = 60"));
    mail(&stored, 90).unwrap();
    take_replies(&stored).unwrap();
    close_pool(&stored).unwrap();

    let forgotten = &letters(&stored)[..7];
    let people = forgotten.iter().map(|&member| (0, member)).collect();
    stored.writer().unwrap().forget(&ACT, people).unwrap();
    draw(&stored).unwrap();

    let ListBasis::Pool(basis) = stored.state().terms[0].basis.clone() else {
        panic!("the term has no pool");
    };
    assert!(basis.alternates.len() > 30);
    assert!(
        basis
            .alternates
            .iter()
            .all(|(_, member)| !forgotten.contains(member))
    );
}

#[test]
fn a_late_reply_keeps_the_daemon_from_closing_the_pool_unasked() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("", "open_for = '1 day'"));
    mail(&stored, 90).unwrap();
    take_replies(&stored).unwrap();

    let until = ACT.time.plus_seconds(86_400);
    assert_eq!(stored.timeline().closes_unasked_at(), Some(until));
    assert_eq!(close_pool(&stored).unwrap_err().code, Code::NotDue);

    let late = Act {
        time: until.plus_seconds(3_600),
        ..ACT
    };
    let reply = vec![yes(letters(&stored)[9])];
    stored
        .writer()
        .unwrap()
        .register(&late, next_term(&stored), reply)
        .unwrap();
    assert_eq!(stored.timeline().closes_unasked_at(), None);
}

#[test]
fn a_councils_quota_that_no_replacement_can_keep_is_noticed() {
    let disk = Disk::empty();
    let quota = "[[quota]]\nwhere = { education = 'degree' }\nmin = 1";
    let stored = committed(&disk, with_volunteers("", quota));
    mail(&stored, 90).unwrap();

    let (graduates, others): (Vec<_>, Vec<_>) = letters(&stored)
        .into_iter()
        .partition(|&one| education_of(one) == "degree");
    register(
        &stored,
        others.into_iter().chain([graduates[0]]).map(yes).collect(),
    )
    .unwrap();
    close_pool(&stored).unwrap();
    draw(&stored).unwrap();
    let notices = || {
        verify(&bundle(&stored, BundleKind::Auditor))
            .unwrap()
            .notices
            .concat()
    };
    assert!(!notices().contains("own quotas"));

    let (_, seat) = stored.state().seat_of(graduates[0], 0..1).unwrap();
    let (reason, left) = (DepartureReason::Moved, None);
    change_last_term(&stored, SeatsCommand::Substitute { seat, reason, left }).unwrap();
    assert_contains(&notices(), "misses the council's own quotas by 1 seat");
}

#[test]
fn confirmation_comes_before_the_next_letters_and_a_lead_that_is_too_short_is_seen() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("", ""));
    let next = || next_step(TOWN, &stored.timeline().next_step(ACT.time));

    hold_term(&stored);
    assert!(next().starts_with("ask for confirmations"), "{}", next());
    confirm(&stored, 0);
    assert!(
        next().starts_with("draw the letters of term 2"),
        "{}",
        next()
    );

    for (lead, is_too_short) in [("2 weeks", true), ("5 weeks", false)] {
        let schedule = format!(
            "open_for = '4 weeks'\n[schedule]\nfirst = '2027-09-01T09:00'\ntime_zone = 'UTC'\n\
             every = '6 months'\nlead = '{lead}'"
        );
        configure(&stored, with_volunteers("", &schedule)).unwrap();
        assert_eq!(stored.timeline().starts_before_pool_closes(), is_too_short);
    }
}
