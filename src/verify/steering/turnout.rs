//! Compares how many said yes for a term with how many used to, and each list with the others.
//!
//! No log shows an acceptance that was never recorded. But whoever drops two in three, and so trebles
//! a friend's chance, leaves a town that seems to have lost its interest at a stroke.

use std::collections::BTreeSet;

use super::SteeringNotice;
use crate::assembly::state::Assembly;
use crate::assembly::term::{Invitation, ListBasis, Term};
use crate::convert::Convert;
use crate::numbering::WaveNumber;

const TERMS_TO_COMPARE: usize = 4;

/// Fewer acceptances than this say little of a town.
const FEWEST_KNOWN: u64 = 12;

/// Luck gives less than a third of so many once in 20,000 terms.
const FEWEST_EXPECTED: u64 = 24;

/// A town's interest does not fall to one part in so many at a stroke.
const STEEPEST_FALL: u64 = 3;

/// Later waves are for the seats that are hard to fill, so they do not do so many times better.
const STEEPEST_RISE: u64 = 2;

/// So many of those whom one list passes over should have been willing. Even a group that is half as
/// willing as the rest has such a run once in 100,000 seats.
const EXPECTED_ON_ONE_LIST: u64 = 24;

/// A wave that is sized to fill nine seats in ten expects ln 10 acceptances a seat.
const TENTHS_TO_FILL_A_SEAT: u64 = 23;

/// However small a wave is, nobody is held to have expected more than one yes in so many letters.
const LETTERS_FOR_A_YES: u64 = 20;

/// A council's first estimate may well be twice too high.
const LEAST_PER_CENT_OF_EXPECTED: u64 = 40;

#[derive(Clone, Copy)]
struct Turnout {
    is_for_a_pool: bool,
    letters: u64,
    willing: u64,
}

pub fn examine(assembly: &Assembly) -> Vec<SteeringNotice> {
    let positions = 0..assembly.terms.len();
    let turnouts = Vec::from_iter(positions.clone().map(|at| turnout(assembly, at)));

    let notice = |position: usize| {
        let own = turnouts[position];
        let earlier = turnouts[..position].iter().rev().take(TERMS_TO_COMPARE);
        let alike = earlier.filter(|other| other.is_for_a_pool == own.is_for_a_pool);
        let letters: u64 = alike.clone().map(|other| other.letters).sum();
        let willing: u64 = alike.map(|other| other.willing).sum();

        if willing < FEWEST_KNOWN {
            return short_of_its_size(assembly, position);
        }

        let expected = own.letters.saturating_mul(willing).checked_div(letters)?;
        let is_telling = expected >= FEWEST_EXPECTED;
        (is_telling && STEEPEST_FALL * own.willing < expected).then(|| SteeringNotice::FewWilling {
            term: assembly.timeline.terms[position].id,
            willing: own.willing,
            expected,
        })
    };
    let deep = positions.clone().filter_map(|at| deep_list(assembly, at));
    let quiet = positions
        .clone()
        .filter_map(|at| quiet_first_wave(assembly, at));
    positions
        .filter_map(notice)
        .chain(deep)
        .chain(quiet)
        .collect()
}

/// With no earlier term to go by, the first wave's own size says how many the clerk expected.
fn short_of_its_size(assembly: &Assembly, position: usize) -> Option<SteeringNotice> {
    let term = &assembly.terms[position];
    let first_wave = term.letters.first()?.wave;
    let Turnout {
        letters, willing, ..
    } = of_waves(term, |wave| wave == first_wave);

    let to_fill_the_seats = term.seated.len().to_u64() * TENTHS_TO_FILL_A_SEAT / 10;
    let expected = to_fill_the_seats.min(letters / LETTERS_FOR_A_YES);

    let is_short = 100 * willing < LEAST_PER_CENT_OF_EXPECTED * expected;
    (expected >= FEWEST_EXPECTED && is_short).then(|| SteeringNotice::ShortOfItsSize {
        term: assembly.timeline.terms[position].id,
        willing,
        letters,
    })
}

/// Letters that are posted late reach only the forewarned in time. This needs no earlier term.
fn quiet_first_wave(assembly: &Assembly, position: usize) -> Option<SteeringNotice> {
    let term = &assembly.terms[position];
    let first_wave = term.letters.first()?.wave;
    let first = of_waves(term, |wave| wave == first_wave);
    let later = of_waves(term, |wave| wave != first_wave);

    let expected = first
        .letters
        .saturating_mul(later.willing)
        .checked_div(later.letters)?;

    // The later waves are small, so their luck is taken off: one standard error.
    let at_least = expected - expected / later.willing.isqrt().max(1);
    let is_telling = later.willing >= FEWEST_KNOWN && at_least >= FEWEST_EXPECTED;
    (is_telling && STEEPEST_RISE * first.willing < at_least).then(|| {
        SteeringNotice::QuietFirstWave {
            term: assembly.timeline.terms[position].id,
            willing: first.willing,
            expected,
        }
    })
}

/// The public log has only the sum over all lists, in which one long list is lost.
fn deep_list(assembly: &Assembly, position: usize) -> Option<SteeringNotice> {
    let term = &assembly.terms[position];
    let served = BTreeSet::from_iter(term.served().map(|(_, member)| member));

    // By seat, those since the last who served. The longest such run that ended with a member counts.
    let mut runs = vec![0_u64; term.seated.len()];
    let mut deepest = None;
    for letter in &term.letters {
        let run = &mut runs[letter.seat.index()];
        if served.contains(&letter.member) {
            deepest = deepest.max(Some((std::mem::take(run), letter.seat)));
        } else {
            *run += 1;
        }
    }
    let (passed_over, seat) = deepest?;

    let is_on_another =
        |letter: &&Invitation| letter.seat != seat && term.corrections.is_closed(letter.wave);
    let others = term.letters.iter().filter(is_on_another);
    let letters = others.clone().count().to_u64();
    let willing = others.filter(|it| it.is_accepted()).count().to_u64();

    let expected = passed_over.saturating_mul(willing).checked_div(letters)?;
    (expected >= EXPECTED_ON_ONE_LIST).then(|| SteeringNotice::DeepList {
        term: assembly.timeline.terms[position].id,
        passed_over,
        willing,
        letters,
    })
}

fn turnout(assembly: &Assembly, position: usize) -> Turnout {
    let term = &assembly.terms[position];

    if let ListBasis::Pool(basis) = &term.basis {
        let id = assembly.timeline.terms[position].id;
        let mut recruitments = assembly.timeline.recruitments.iter();
        let recruitment = recruitments.rfind(|one| one.id == id);
        return Turnout {
            is_for_a_pool: true,
            letters: recruitment.map_or(0, |one| one.letters.into()),
            willing: basis.closed.pool.volunteers.len().to_u64(),
        };
    }

    of_waves(term, |_| true)
}

/// A late yes goes to the back of the line, so it does not count.
fn of_waves(term: &Term, is_wanted: impl Fn(WaveNumber) -> bool) -> Turnout {
    let corrections = &term.corrections;
    let closed =
        (term.letters.iter()).filter(|it| is_wanted(it.wave) && corrections.is_closed(it.wave));
    let is_in_time =
        |letter: &&Invitation| letter.is_accepted() && !corrections.late.contains(&letter.member);
    Turnout {
        is_for_a_pool: false,
        letters: closed.clone().count().to_u64(),
        willing: closed.filter(is_in_time).count().to_u64(),
    }
}
