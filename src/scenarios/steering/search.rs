//! Looks for the strategy that seats most friends with no notice: at random, and then uphill.
//!
//! A search sees few terms of each strategy, so its favourites have mostly been lucky. They are
//! therefore held again on fresh dice, and only those terms count.

use std::cmp::Reverse;

use super::clerk::Clerk;
use super::council::{Council, Kind};
use super::luck::Luck;
use super::moves::{Candour, Move};
use super::office::Office;
use super::town::{FIRST_YEAR, Town};
use crate::convert::Convert;
use crate::verify::bundle::BundleKind;

const PEOPLE: u32 = 400;
const SEATS: u32 = 8;
const FRIENDS: usize = 8;
const ACCEPTANCE: u32 = 25;
const LETTERS: u32 = 160;

const MOST_MOVES: usize = 5;

/// While searching, a strategy has up to so many terms, and no more once it falls behind.
const TERMS_TO_COMPARE: u64 = 6;

/// A town that has had one honest term, and a clerk with eight willing friends.
pub struct Arena {
    council: Council,
    town: Town,
    office: Office,
    seed: u64,
}

/// How much a search may try.
#[derive(Clone, Copy)]
pub struct Effort {
    pub random: u32,
    pub uphill: u32,
    /// So many of the best are held again, and the one that seats most with a notice.
    pub finalists: usize,
}

/// What a strategy comes to on fresh dice.
pub struct Showing {
    pub moves: Vec<Move>,
    pub terms: Vec<Held>,
}

pub struct Held {
    pub friends: usize,
    /// The first kind of bundle whose verdict has a notice.
    pub seen_by: Option<BundleKind>,
}

/// Friends seated, as sums over the terms that a search has seen.
#[derive(Clone, Copy, Default)]
struct Score {
    unnoticed: usize,
    in_all: usize,
}

impl Arena {
    pub fn new(kind: Kind, has_bounds: bool, is_counted: bool, seed: u64) -> Self {
        let mut luck = Luck::new("arena", seed);
        let mut town = Town::new(PEOPLE, ACCEPTANCE, &mut luck);
        let council = Council {
            is_counted,
            ..Council::new(kind, SEATS, LETTERS, has_bounds)
        };

        let could_sit = town.residents.iter().filter(|(_, resident)| {
            !resident.holds_office && resident.born.0 < FIRST_YEAR - 19 && resident.house > 0
        });
        let friends = luck.some(could_sit.map(|(&id, _)| id), FRIENDS);
        for friend in &friends {
            town.residents.get_mut(friend).unwrap().is_in_club = true;
        }

        let mut office = Office::open(council.settings(), seed);
        office.replace(&town.residents).unwrap();
        let (office, _) = Clerk::hold_term(office, &council, &town, &[], seed);

        // A notice in the past would pass for one on every strategy.
        assert_eq!(office.notices(BundleKind::Auditor), [""; 0]);

        town.friends.extend(friends);
        Self {
            council,
            town,
            office,
            seed,
        }
    }

    /// Holds so many terms, on dice that no search has seen.
    pub fn judge(&self, moves: &[Move], terms: u32) -> Showing {
        let mut luck = Luck::new("fresh dice", self.seed);
        let hold = |_| {
            let (office, friends) = self.hold_term(moves, luck.seed());
            Held {
                friends,
                seen_by: who_notices(&office),
            }
        };

        Showing {
            moves: moves.to_vec(),
            terms: (0..terms).map(hold).collect(),
        }
    }

    /// How many friends an honest clerk seats in each of so many terms.
    pub fn chance(&self, terms: u32) -> Vec<usize> {
        let mut luck = Luck::new("honest dice", self.seed);
        (0..terms)
            .map(|_| self.hold_term(&[], luck.seed()).1)
            .collect()
    }

    /// Gives the finalists. The `known` strategies are tried first.
    pub fn search(&self, candour: Candour, known: &[Vec<Move>], effort: Effort) -> Vec<Vec<Move>> {
        let mut luck = Luck::new(&format!("search {candour:?}"), self.seed);
        let kind = self.council.kind;
        let mut tried: Vec<(Vec<Move>, Score)> = Vec::new();

        for moves in known {
            tried.push((moves.clone(), self.score(moves, &mut luck)));
        }
        for _ in 0..effort.random {
            let count = luck.within(1..=4);
            let moves = Vec::from_iter((0..count).map(|_| Move::any(kind, candour, &mut luck)));
            let score = self.score(&moves, &mut luck);
            tried.push((moves, score));
        }

        // Some steps start from a strategy that works but is noticed, and may make it quieter.
        for _ in 0..effort.uphill {
            let is_from_quiet = luck.percent(70);
            rank(&mut tried, is_from_quiet);
            let (parent, _) = &tried[luck.place_in(&tried[..tried.len().min(3)])];

            let moves = vary(parent.clone(), kind, candour, &mut luck);
            if tried.iter().all(|(other, _)| *other != moves) {
                let score = self.score(&moves, &mut luck);
                tried.push((moves, score));
            }
        }

        let mut finalists = Vec::new();
        for is_quiet in [true, false] {
            rank(&mut tried, is_quiet);
            let count = if is_quiet { effort.finalists } else { 1 };
            let best = tried.drain(..count.min(tried.len()));
            finalists.extend(best.map(|(moves, _)| moves));
        }
        finalists
    }

    fn score(&self, moves: &[Move], luck: &mut Luck) -> Score {
        let mut score = Score::default();

        for term in 1..=TERMS_TO_COMPARE {
            let (office, friends) = self.hold_term(moves, luck.seed());
            score.in_all += friends;
            if friends > 0 && who_notices(&office).is_none() {
                score.unnoticed += friends;
            }
            if score.unnoticed.to_u64() + 1 < term {
                break;
            }
        }
        score
    }

    fn hold_term(&self, moves: &[Move], seed: u64) -> (Office, usize) {
        let office = self.office.with_other_dice(seed);
        Clerk::hold_term(office, &self.council, &self.town, moves, seed)
    }
}

/// The auditor's verdict has all the notices of the public one, but takes far longer.
fn who_notices(office: &Office) -> Option<BundleKind> {
    let mut bundles = [BundleKind::Public, BundleKind::Auditor].into_iter();
    bundles.find(|&kind| !office.notices(kind).is_empty())
}

fn rank(tried: &mut [(Vec<Move>, Score)], by_unnoticed: bool) {
    tried.sort_by_key(|(_, score)| match by_unnoticed {
        true => Reverse(score.unnoticed),
        false => Reverse(score.in_all - score.unnoticed),
    });
}

fn vary(mut moves: Vec<Move>, kind: Kind, candour: Candour, luck: &mut Luck) -> Vec<Move> {
    let place = luck.place_in(&moves);
    match luck.within(0..=9) {
        0..=3 if moves.len() < MOST_MOVES => moves.insert(0, Move::any(kind, candour, luck)),
        4 if moves.len() > 1 => drop(moves.remove(place)),
        _ => moves[place] = moves[place].varied(kind, candour, luck),
    }
    moves
}
