//! Single choices that the search is too small a town or too short a time for, each beside the honest
//! case that is most like it.

use super::clerk::Clerk;
use super::council::{Council, Kind};
use super::luck::Luck;
use super::office::{DAY, Office};
use super::town::{Id, Town};
use crate::assembly::member::{DepartureReason, Member};
use crate::assembly::reply::Reply;
use crate::assembly::settings::Settings;
use crate::numbering::SeatIndex;
use crate::scenarios::assert_contains;
use crate::verify::bundle::BundleKind;

fn council(kind: Kind) -> Council {
    Council::new(kind, 8, 300, false)
}

fn town(people: u32) -> Town {
    Town::new(people, 60, &mut Luck::new("edges", 0))
}

fn open(settings: Settings, town: &Town) -> Office {
    let mut office = Office::open(settings, 0);
    office.replace(&town.residents).unwrap();
    office
}

fn after_a_draw(settings: Settings, people: u32) -> Office {
    let mut office = open(settings, &town(people));

    // By then a scheduled term is due.
    office.wait(20 * DAY);
    draw(&mut office);
    office
}

fn draw(office: &mut Office) {
    office.begin_cycle().unwrap();
    office.announce().unwrap();
    office.throw_dice().unwrap();
}

/// Those at the places for which `accepts` holds on their seat's list say yes, and the others nothing.
fn hold_wave(office: &mut Office, per_seat: u32, days: i64, accepts: fn(usize, usize) -> bool) {
    office.invite(per_seat).unwrap();
    office.wait(days * DAY);

    let mut replies = Vec::new();
    for seat in 0..office.drawn().len() {
        let list = office.letters().iter().filter(|it| it.seat.index() == seat);
        let willing = list.enumerate().filter(|&(place, _)| accepts(seat, place));
        replies.extend(willing.map(|(_, letter)| (letter.member, Reply::Accepted)));
    }
    office.record(replies).unwrap();
    office.close_wave().unwrap();
}

fn bar(office: &mut Office, ids: impl IntoIterator<Item = Id>) {
    let mut extract = office.register().clone();
    for id in ids {
        extract.get_mut(&id).unwrap().holds_office = true;
    }
    office.replace(&extract).unwrap();
}

fn ids(office: &Office, members: &[Member]) -> Vec<Id> {
    members.iter().map(|&member| office.id_of(member)).collect()
}

fn public(office: &Office) -> String {
    office.notices(BundleKind::Public).join("\n")
}

fn audited(office: &Office) -> String {
    office.notices(BundleKind::Auditor).join("\n")
}

fn first_seat(office: &Office) -> SeatIndex {
    office.seated()[0].0
}

#[test]
fn first_letters_may_take_weeks_but_not_empty_a_panel_that_has_plainly_sat() {
    let invited_after = |days: i64, has_schedule, has_substitution| {
        let council = Council::new(Kind::Planned, 8, 0, has_schedule);
        let mut office = after_a_draw(council.settings(), 200);
        office.wait(days * DAY);
        if has_substitution {
            let seat = first_seat(&office);
            office.substitute(seat, DepartureReason::Resigned).unwrap();
        }
        office.invite(1).unwrap();
        public(&office)
    };

    assert_eq!(invited_after(90, false, false), "");
    assert_eq!(invited_after(7, false, true), "");
    assert_contains(&invited_after(300, false, false), "emptied the panel");
    assert_contains(&invited_after(90, false, true), "emptied the panel");

    // By the schedule, the term runs from day 69 to day 252.
    assert!(!invited_after(130, true, false).contains("emptied"));
    assert_contains(&invited_after(250, true, false), "emptied the panel");
}

#[test]
fn a_large_wave_in_the_settings_excuses_a_shy_town_but_not_any_depth() {
    let with_largest_wave = |largest| {
        let mut settings = Council::new(Kind::Planned, 2, 0, false).settings();
        settings.invitations.largest_wave = Some(largest);
        after_a_draw(settings, 2_000)
    };

    let mut shy = with_largest_wave(114);
    hold_wave(&mut shy, 114, 14, |_, place| place == 110);
    assert_eq!(audited(&shy), "");

    let mut steered = with_largest_wave(1_000);
    hold_wave(&mut steered, 300, 14, |_, place| place == 250);
    assert_contains(&public(&steered), "500 invited people were passed over");
}

#[test]
fn an_auditor_sees_one_long_list_among_short_ones() {
    let mut office = after_a_draw(council(Kind::Planned).settings(), 1_500);
    hold_wave(&mut office, 70, 14, |seat, place| match seat {
        0 => place == 65,
        _ => place % 2 == 0,
    });

    assert_eq!(public(&office), "");
    assert_contains(&audited(&office), "one seat's list passed over 65 people");
}

#[test]
fn an_auditor_sees_a_first_wave_that_only_the_forewarned_answered() {
    let mut office = after_a_draw(council(Kind::Planned).settings(), 1_000);
    hold_wave(&mut office, 30, 14, |seat, place| seat < 5 && place == 9);
    hold_wave(&mut office, 30, 14, |_, place| {
        place >= 30 && place % 5 == 0
    });

    assert_contains(
        &audited(&office),
        "5 people accepted the first wave in time",
    );
}

#[test]
fn an_auditor_sees_a_single_large_wave_that_hardly_anybody_answered_in_a_first_term() {
    let notices = |accepts| {
        let council = Council::new(Kind::Planned, 24, 300, true);
        let mut office = after_a_draw(council.settings(), 3_000);
        hold_wave(&mut office, 50, 14, accepts);
        audited(&office)
    };

    let forewarned = notices(|seat, place| seat < 16 && place == 20);
    assert_contains(
        &forewarned,
        "only 16 of the first 1,200 people invited accepted",
    );

    // Half of the one in twenty that was hoped for.
    assert_eq!(
        notices(|seat, place| place == 15 || (seat < 6 && place == 40)),
        ""
    );
}

#[test]
fn quotas_for_few_are_a_notice_however_they_are_written() {
    let notices = |quotas| {
        let council = Council {
            quotas,
            ..council(Kind::Volunteers)
        };
        let town = town(500);
        let office = open(council.settings(), &town);
        audited(&Clerk::hold_term(office, &council, &town, &[], 0).0)
    };

    let one_seat =
        "[[quota]]\nwhere = { district = 'West', gender = 'f', education = 'school' }\nmin = 1";
    assert!(!notices(one_seat).contains("new quotas"));

    for quotas in [
        "[[quota]]\nwhere = { district = 'North', gender = 'f', education = 'trade' }\nmin = 2",
        "[[quota]]\nwhere = { district = 'West', gender = 'f', education = 'school' }\nmin = 1\n\
         [[quota]]\nwhere = { district = 'East', gender = 'm', education = 'trade' }\nmin = 1",
        "[[quota]]\nwhere = { district = 'North' }\nmax = 0\n\
         [[quota]]\nwhere = { gender = 'm' }\nmax = 0\n\
         [[quota]]\nwhere = { district = 'East' }\nmax = 0",
    ] {
        assert_contains(&notices(quotas), "new quotas kept");
    }
}

#[test]
fn a_register_that_is_filled_up_after_the_announcement_is_a_public_notice() {
    let mut office = open(council(Kind::Planned).settings(), &town(100));
    office.begin_cycle().unwrap();
    office.announce().unwrap();

    let mut extract = town(400).residents;
    extract.extend(office.register().clone());
    office.replace(&extract).unwrap();
    office.throw_dice().unwrap();

    assert_contains(
        &public(&office),
        "of 100 people, which has since grown to 400",
    );
}

#[test]
fn earlier_waves_do_not_hide_a_change_that_is_aimed_at_the_next() {
    let mut office = after_a_draw(council(Kind::Planned).settings(), 1_500);
    hold_wave(&mut office, 40, 14, |seat, _| seat > 0);

    // An operator can read the lists. A twentieth of the town leaves too.
    let mut trial = office.with_other_dice(0);
    trial.invite(10).unwrap();
    let ahead = ids(&trial, &trial.invited()[office.letters().len()..]);
    bar(&mut office, ahead.into_iter().chain(1..=75));
    office.invite(2).unwrap();

    assert_contains(&audited(&office), "kept off 10 of the 10 people");
}

#[test]
fn one_address_for_a_later_mailing_is_a_public_notice() {
    let town = town(400);
    let mut office = open(council(Kind::Volunteers).settings(), &town);
    office.begin_cycle().unwrap();
    office.mail(100).unwrap();

    let mut extract = town.residents.clone();
    for resident in extract.values_mut().skip(100) {
        resident.house = 0;
    }
    office.replace(&extract).unwrap();
    office.mail(10).unwrap();
    office.replace(&town.residents).unwrap();

    office.wait(21 * DAY);
    let willing = office.mailed().into_iter().map(|one| (one, Some("school")));
    office.take_registrations(willing.collect()).unwrap();
    office.close_pool(true).unwrap();
    office.throw_dice().unwrap();

    assert_contains(&public(&office), "Only one member sits for a household");
}

#[test]
fn one_row_that_is_out_for_a_day_is_a_notice_only_if_it_was_in_line() {
    let mut office = after_a_draw(council(Kind::Planned).settings(), 400);
    hold_wave(&mut office, 2, 14, |_, _| true);

    let out_for_a_substitution = |id| {
        let mut office = office.with_other_dice(0);
        let truth = office.register().clone();
        bar(&mut office, [id]);
        let seat = first_seat(&office);
        office.substitute(seat, DepartureReason::Resigned).unwrap();
        office.wait(DAY);
        office.replace(&truth).unwrap();
        audited(&office)
    };

    let invited = ids(&office, &office.invited());
    let mut adults = office
        .register()
        .iter()
        .filter(|(_, one)| one.born.0 < 2000 && !one.holds_office);
    let (&bystander, _) = adults.find(|(id, _)| !invited.contains(id)).unwrap();
    assert_eq!(out_for_a_substitution(bystander), "");

    let successor = office.id_of(office.successor(first_seat(&office)).unwrap());
    assert_contains(
        &out_for_a_substitution(successor),
        "1 row left the register",
    );
}

#[test]
fn keeping_the_same_deadline_is_no_haste_even_after_a_holiday() {
    let a_week_after_a_holiday = |periods| {
        let council = Council {
            periods,
            ..council(Kind::Planned)
        };
        let mut office = after_a_draw(council.settings(), 200);
        hold_wave(&mut office, 2, 20, |_, place| place == 0);
        office.wait(180 * DAY);
        draw(&mut office);
        hold_wave(&mut office, 2, 7, |_, place| place == 0);
        public(&office)
    };

    assert_eq!(a_week_after_a_holiday(Some((7, 7))), "");
    assert_contains(&a_week_after_a_holiday(None), "within ten days");
}

#[test]
fn a_club_whose_members_cool_off_has_not_lost_them() {
    let mut settings = council(Kind::Planned).settings();
    settings.cooling_off = 1;
    let mut office = after_a_draw(settings, 36);
    office.wait(180 * DAY);
    draw(&mut office);

    let [first, second] = [0, 1].map(|at| office.log().terms[at].register.eligible);
    assert!(5 * second < 4 * first);
    assert_eq!(audited(&office), "");
}

#[test]
fn each_run_of_short_panels_is_judged_alone() {
    let mut office = after_a_draw(council(Kind::Rolling).settings(), 400);
    let mut draw_after = |gaps: &[i64]| {
        for days in gaps {
            office.wait(days * DAY);
            draw(&mut office);
        }
        office.notices(BundleKind::Public)
    };

    // Two ceremonies of two terms each.
    assert_eq!(draw_after(&[0, 365, 0, 365]), [""; 0]);
    assert_eq!(draw_after(&[0, 0, 365]).len(), 1);

    // However many there are, short panels do not become the usual ones.
    let notices = draw_after(&[30; 9]);
    assert_eq!(notices.len(), 2);
    assert_contains(&notices[1], "9 panels were replaced");
}
