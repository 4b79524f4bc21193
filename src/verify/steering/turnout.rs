//! Compares how many said yes for a term with how many used to.
//!
//! No log shows an acceptance that was never recorded. But whoever drops two in three, and so trebles
//! a friend's chance, leaves a town that seems to have lost its interest at a stroke.

use super::SteeringNotice;
use crate::assembly::state::Assembly;
use crate::assembly::term::{Invitation, ListBasis};
use crate::convert::Convert;

const TERMS_TO_COMPARE: usize = 4;

/// Fewer acceptances than this say little of a town.
const FEWEST_KNOWN: u64 = 12;

/// Luck gives less than a third of so many once in 20,000 terms.
const FEWEST_EXPECTED: u64 = 24;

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

        let expected = own.letters.saturating_mul(willing).checked_div(letters)?;
        let is_telling = willing >= FEWEST_KNOWN && expected >= FEWEST_EXPECTED;
        (is_telling && 3 * own.willing < expected).then(|| SteeringNotice::FewWilling {
            term: assembly.timeline.terms[position].id,
            willing: own.willing,
            expected,
        })
    };
    positions.filter_map(notice).collect()
}

/// A late yes goes to the back of the line, so it does not count.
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

    let corrections = &term.corrections;
    let closed = (term.letters.iter()).filter(|letter| corrections.is_closed(letter.wave));
    let is_in_time =
        |letter: &&Invitation| letter.is_accepted() && !corrections.late.contains(&letter.member);
    Turnout {
        is_for_a_pool: false,
        letters: closed.clone().count().to_u64(),
        willing: closed.filter(is_in_time).count().to_u64(),
    }
}
