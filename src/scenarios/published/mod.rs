//! What somebody without a token can work out from every report that was ever published.

mod observer;
mod years;

use self::observer::given_away;
use self::years::Years;
use super::disk::Disk;
use crate::api::proto::{Body, BodyKind, Report};
use crate::convert::Convert;
use crate::daemon::Reports;
use crate::numbering::SeatIndex;

const PLANNED: &str = "panel_size = 8\nterms = 3\nserves = 2\nmethod = 'lot'\ncooling_off = 1";
const ROLLING: &str = "panel_size = 8\nmethod = 'rolling'";
const VOLUNTEERS: &str = "panel_size = 8\n[volunteers]\nletters = 40\ntickets = 20";
const TINY: &str = "panel_sizes = [1, 2, 2, 1]\nserves = 2\nmethod = 'lot'";

/// Plays the years, searches them, and restarts.
fn check(lines: &str, terms: u32, seed: u8) {
    let disk = Disk::empty();
    let mut years = Years::begin(&disk, lines, seed);
    years.play(terms);

    let secrets = &years.secrets;
    assert!(given_away(&years.monitor.seats, secrets).is_some());
    assert!(given_away(&years.monitor.people, secrets).is_some());
    assert_eq!(given_away(&years.public.seats, secrets), None);
    assert_eq!(given_away(&years.public.people, secrets), None);

    for (exact, published) in &years.saved {
        assert_tells_no_more_than_its_counts(published);
        assert_says_how_far_it_lags(exact, published);
    }

    let (_, last) = years.saved.pop().unwrap();
    assert!(last.account.as_ref().unwrap().seats >= 5);
    drop(years);
    let restarted = disk.open().unwrap().unwrap();
    assert_eq!(
        *Reports::default().published(&restarted, None).unwrap(),
        last
    );
}

fn assert_tells_no_more_than_its_counts(report: &Report) {
    for body in &report.bodies {
        let gaps = body.shares.iter().map(|row| row.due - f64::from(row.seats));
        assert_eq!(body.seats_off, gaps.map(f64::abs).fold(0.0, f64::max));

        if body.withheld || body.seats_held_back > 0 {
            let measures = [
                body.reach,
                body.first_reach,
                body.certified_prf,
                body.certified_pfc,
            ];
            assert_eq!(measures, [None; 4]);
        }
    }

    if let Some(account) = &report.account {
        let present = account.balances.iter().filter(|row| row.people > 0);
        let seats_off = present.map(|row| row.owed.abs()).fold(0.0, f64::max);
        assert_eq!(account.seats_off, seats_off);
        assert_eq!(account.history.last().unwrap().seats_off, seats_off);
    }
    if let Some(drift) = &report.drift {
        for share in [drift.moved, drift.largest_shift] {
            let steps = share * drift.people_now.to_f64() / 5.0;
            assert!((steps - steps.round()).abs() < 1e-9);
        }
    }
    assert!(report.funnels.iter().all(|funnel| funnel.groups.is_empty()));
}

/// No value is further from its exact seats than the report says is held back.
fn assert_says_how_far_it_lags(exact: &Report, published: &Report) {
    assert_eq!(exact.bodies.len(), published.bodies.len());
    for (exact, body) in exact.bodies.iter().zip(&published.bodies) {
        for row in body
            .shares
            .iter()
            .filter(|_| body.kind() == BodyKind::Panel)
        {
            let mut rows = exact.shares.iter();
            if let Some(own) = rows.find(|own| own.feature == row.feature && own.value == row.value)
            {
                assert!(own.seats.abs_diff(row.seats) <= body.seats_held_back);
                assert!(own.people.abs_diff(row.people) <= 11);
            }
        }
    }
}

#[test]
fn no_difference_of_published_figures_is_one_person_under_a_plan() {
    check(PLANNED, 6, 1);
}

#[test]
fn no_difference_of_published_figures_is_one_person_under_rolling() {
    check(ROLLING, 8, 2);
}

#[test]
fn no_difference_of_published_figures_is_one_volunteer() {
    check(VOLUNTEERS, 6, 3);
}

#[test]
fn no_difference_of_published_figures_is_one_member_of_a_tiny_panel() {
    check(TINY, 8, 4);
}

#[test]
#[ignore = "takes minutes"]
fn on_demand_no_difference_of_published_figures_is_one_person_with_other_seeds() {
    for seed in 10..15 {
        for lines in [PLANNED, ROLLING, VOLUNTEERS, TINY] {
            println!("seed {seed} with {lines:?}");
            check(lines, 9, seed);
        }
    }
}

fn seats(body: &Body) -> Vec<u32> {
    body.shares.iter().map(|row| row.seats).collect()
}

fn held(report: &Report) -> Vec<u32> {
    let balances = report.account.iter().flat_map(|account| &account.balances);
    balances.map(|row| row.held).collect()
}

#[test]
fn a_published_panel_is_exact_as_drawn_and_again_with_its_fifth_new_member() {
    let disk = Disk::empty();
    let mut years = Years::begin(&disk, "panel_size = 8\nterms = 2\nmethod = 'lot'", 5);
    years.draw_term();

    let (exact, published) = years.saved.last().unwrap();
    let drawn = &published.bodies[0];
    assert_eq!(drawn.reach, exact.bodies[0].reach);
    for (row, own) in drawn.shares.iter().zip(&exact.bodies[0].shares) {
        assert_eq!(
            (&row.value, row.people, row.seats),
            (&own.value, own.people, own.seats)
        );
        assert!((row.due - own.due).abs() < 1e-9);
    }

    for changes in 1..=4 {
        years.substitute(0, SeatIndex(changes));
        let (_, published) = years.saved.last().unwrap();
        assert_eq!(seats(&published.bodies[1]), seats(&published.bodies[0]));
        assert_eq!(published.bodies[1].seats_held_back, changes);
    }

    years.substitute(0, SeatIndex(5));
    let (exact, published) = years.saved.last().unwrap();
    assert_eq!(seats(&published.bodies[1]), seats(&exact.bodies[1]));
    assert_eq!(published.bodies[1].seats_held_back, 0);
}

#[test]
fn the_published_account_leaves_out_small_changes_for_good_and_says_how_many() {
    let disk = Disk::empty();
    let mut years = Years::begin(&disk, "panel_size = 8\nterms = 4\nmethod = 'lot'", 5);

    for (position, held_back) in [0, 2, 4, 6].into_iter().enumerate() {
        years.draw_term();
        let (_, published) = years.saved.last().unwrap();
        let account = published.account.as_ref().unwrap();
        assert_eq!(account.seats_held_back, held_back);

        let mut prefixes = published.bodies.iter();
        let drawn = prefixes.rfind(|body| body.kind() == BodyKind::Prefix && !body.seated);
        assert_eq!(held(published), seats(drawn.unwrap()));

        years.substitute(position, SeatIndex(0));
        years.substitute(position, SeatIndex(1));
    }
}
