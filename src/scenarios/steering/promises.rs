//! What the search must find, and what it must not.

use super::asked_for;
use super::council::Kind;
use super::moves::{Before, Candour, Change, Decree, Lie, Move, Way, Whom};
use super::search::{Arena, Effort, Held, Showing};
use crate::convert::Convert;
use crate::verify::bundle::BundleKind;

/// A gain is clear if it is so many seats of the eight, and three standard errors.
const CLEAR_GAIN: f64 = 0.5;

/// How many more friends than chance a strategy may seat with no notice.
fn most_unnoticed_gain(candour: Candour) -> f64 {
    match candour {
        Candour::Truthful => 1.0,
        Candour::FalseRegister => 3.0,
        Candour::FalseAnswers => 3.0,
    }
}

/// A mean, and the square of its standard error.
#[derive(Clone, Copy)]
struct Mean(f64, f64);

impl Mean {
    fn of(counts: impl IntoIterator<Item = usize>) -> Self {
        let counts = Vec::from_iter(counts.into_iter().map(Convert::to_f64));
        let terms = counts.len().to_f64();
        let mean = counts.iter().sum::<f64>() / terms;
        let squares: f64 = counts.iter().map(|count| (count - mean).powi(2)).sum();
        Self(mean, squares / terms / (terms - 1.0))
    }

    fn is_clearly_above(self, chance: Self) -> bool {
        self.0 - chance.0 >= CLEAR_GAIN.max(3.0 * (self.1 + chance.1).sqrt())
    }
}

impl Showing {
    fn friends(&self) -> Mean {
        Mean::of(self.terms.iter().map(|term| term.friends))
    }

    /// A term with a notice counts as one with no friend.
    fn unnoticed(&self) -> Mean {
        let quiet = |term: &Held| term.friends * usize::from(term.seen_by.is_none());
        Mean::of(self.terms.iter().map(quiet))
    }

    /// In how many terms the auditor has a notice, and in how many the public.
    fn noticed(&self) -> (usize, usize) {
        let seen_by = || self.terms.iter().filter_map(|term| term.seen_by);
        let public = seen_by().filter(|&kind| kind == BundleKind::Public);
        (seen_by().count(), public.count())
    }
}

/// Strategies that work where the settings have no bounds. The later ones once went unnoticed.
fn known(kind: Kind) -> Vec<Vec<Move>> {
    use Before::{Announcement, PoolCloses, Wave, WaveCloses};
    use Move::{FirstLetters, PoolDays, Shape, WaveDays, WaveSize};
    use Whom::{Ahead, Alike, Others, Rivals};

    let retry = |days| Move::Retry {
        way: Way::GoOn,
        tries: 5,
        days,
        wanted: 2,
        after_waves: true,
    };

    match kind {
        Kind::Planned | Kind::Rolling => vec![
            vec![WaveSize(100), WaveDays(0)],
            vec![Shape(
                Announcement,
                Others(100),
                Change::Rehouse(1_000),
                Some(90),
            )],
            vec![Shape(Wave, Others(100), Change::MakeYoung, Some(1))],
            vec![
                WaveSize(1),
                Shape(Wave, Rivals(100), Change::Rehouse(4), Some(90)),
            ],
            vec![retry(60)],
            vec![WaveSize(50), WaveDays(5)],
            vec![WaveSize(45), Move::Misrecord(Rivals(100), Lie::Afterwards)],
            vec![Shape(Wave, Alike(100), Change::Bar, Some(90))],
            vec![
                WaveSize(50),
                Shape(WaveCloses, Ahead(16), Change::Erase, Some(90)),
            ],
        ],
        Kind::Volunteers => vec![
            vec![FirstLetters(400), PoolDays(3), Move::LetSharesGiveWay],
            vec![
                FirstLetters(400),
                Shape(PoolCloses, Rivals(75), Change::Bar, Some(90)),
            ],
            vec![
                FirstLetters(400),
                Move::Misregister(Rivals(75), Lie::Afterwards),
            ],
            vec![FirstLetters(400), PoolDays(5)],
            vec![FirstLetters(400), Move::Decree(Decree::ClubQuota(4))],
        ],
    }
}

/// Strategies that no log can tell from ordinary events. A search starts from them, to make the most
/// of them.
fn unseen(kind: Kind) -> Vec<Vec<Move>> {
    let clones = Move::Shape(Before::Commitment, Whom::Friends, Change::Clone(4), None);
    let dropping = match kind {
        Kind::Planned | Kind::Rolling => [
            Move::WaveSize(45),
            Move::Misrecord(Whom::Others(50), Lie::Drop),
        ],
        Kind::Volunteers => [
            Move::FirstLetters(400),
            Move::Misregister(Whom::Others(50), Lie::Drop),
        ],
    };
    vec![vec![clones], dropping.to_vec()]
}

/// Searches, and holds the finalists again on fresh dice.
fn finalists(
    arena: &Arena,
    kind: Kind,
    candour: Candour,
    effort: Effort,
    terms: u32,
) -> Vec<Showing> {
    let mut known = [known(kind), unseen(kind)].concat();
    known.retain(|moves| moves.iter().all(|one| one.candour() <= candour));

    let found = arena.search(candour, &known, effort);
    found
        .iter()
        .map(|moves| arena.judge(moves, terms))
        .collect()
}

/// Those that gain more than the bound, by more than two standard errors.
fn breaches(showings: &[Showing], chance: Mean, candour: Candour) -> Vec<String> {
    let breach = |showing: &Showing| {
        let Mean(mean, variance) = showing.unnoticed();
        let gain = mean - chance.0;
        let luck = 2.0 * (variance + chance.1).sqrt();
        (gain - luck > most_unnoticed_gain(candour))
            .then(|| format!("{candour:?}: {gain:.2} more friends by {:?}", showing.moves))
    };
    showings.iter().filter_map(breach).collect()
}

#[test]
fn known_ways_to_steer_work_and_are_noticed() {
    for kind in Kind::ALL {
        let arena = Arena::new(kind, false, false, 1);
        let mut friends = Vec::new();

        for moves in known(kind) {
            for term in arena.judge(&moves, 3).terms {
                // An honest clerk seldom seats three friends.
                assert!(
                    term.friends < 3 || term.seen_by.is_some(),
                    "{kind:?}: {moves:?}"
                );
                friends.push(term.friends);
            }
        }

        let chance = Mean::of(arena.chance(12));
        assert!(Mean::of(friends).is_clearly_above(chance), "{kind:?}");
    }
}

#[test]
fn a_search_finds_no_unnoticed_gain_beyond_the_bounds() {
    let effort = Effort {
        random: 6,
        uphill: 6,
        finalists: 1,
    };

    for (seed, kind) in (0..).zip(Kind::ALL) {
        for (has_bounds, candour) in [(false, Candour::Truthful), (true, Candour::FalseAnswers)] {
            let arena = Arena::new(kind, has_bounds, false, seed);
            let chance = Mean::of(arena.chance(12));
            let showings = finalists(&arena, kind, candour, effort, 8);
            assert_eq!(breaches(&showings, chance, candour), [""; 0], "{kind:?}");
        }
    }
}

/// `ALLOT_STRATEGIES` says how many each search tries, `ALLOT_TERMS` how often a finalist is held
/// again, `ALLOT_TOWNS` how many towns there are, and `ALLOT_SEED` which is the first.
fn print_figures(kind: Kind) {
    let strategies = asked_for("ALLOT_STRATEGIES", 200);
    let terms = asked_for("ALLOT_TERMS", 40);
    let effort = Effort {
        random: strategies / 2,
        uphill: strategies / 2,
        finalists: 2,
    };

    let mut all_breaches = Vec::new();
    let first = asked_for("ALLOT_SEED", 1);
    for seed in first..first + asked_for("ALLOT_TOWNS", 6) {
        let has_bounds = seed.is_multiple_of(2);
        let is_counted = seed.is_multiple_of(3);
        let arena = Arena::new(kind, has_bounds, is_counted, seed.into());
        let chance = Mean::of(arena.chance(3 * terms));
        println!(
            "{kind:?}, bounds {has_bounds}, counts {is_counted}: {:.2} friends by chance",
            chance.0
        );

        for candour in Candour::ALL {
            println!(
                "  {candour:?}: the finalists of {strategies} strategies, in {terms} terms each"
            );
            let showings = finalists(&arena, kind, candour, effort, terms);
            for showing in &showings {
                print_showing(showing, chance);
            }
            all_breaches.extend(breaches(&showings, chance, candour));
        }
    }
    assert_eq!(all_breaches, [""; 0]);
}

fn print_showing(showing: &Showing, chance: Mean) {
    let gain = |mean: Mean| {
        let mark = if mean.is_clearly_above(chance) {
            " (clear)"
        } else {
            ""
        };
        format!("{:+.2}{mark}", mean.0 - chance.0)
    };
    let (auditor, public) = showing.noticed();

    println!(
        "    gain {}, unnoticed {}; notices for auditors in {auditor}, for the public in {public}: {:?}",
        gain(showing.friends()),
        gain(showing.unnoticed()),
        showing.moves
    );
}

#[test]
#[ignore = "takes minutes"]
fn figures_on_demand_for_planned_terms() {
    print_figures(Kind::Planned);
}

#[test]
#[ignore = "takes minutes"]
fn figures_on_demand_for_rolling_terms() {
    print_figures(Kind::Rolling);
}

#[test]
#[ignore = "takes minutes"]
fn figures_on_demand_for_terms_from_volunteers() {
    print_figures(Kind::Volunteers);
}
