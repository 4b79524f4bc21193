//! When a clerk's choices in one term went so far that they, and not the lot, may have picked members.
//!
//! Each bound lies well beyond what honest years give. `src/scenarios/steering` tries both sides.

use super::{DAY, InHaste, fair_days};
use crate::assembly::corrections::CorrectionCounts;
use crate::assembly::counts::Headcount;
use crate::assembly::timeline::{RecruitmentStatus, ReleasedTerm, Timeline};
use crate::convert::Convert;
use crate::numbering::TermId;

/// The yardstick where the settings give none. It fills nine seats in ten if one in twenty accepts.
const USUAL_LARGEST_WAVE: u32 = 50;

/// Whoever writes the settings must not set the yardstick at will. The longest fills nine seats in ten
/// if one in 65 accepts.
const SHORTEST_YARDSTICK: u32 = 6;
const LONGEST_YARDSTICK: u32 = 150;

/// In per cent of the yardstick, which is over twice as long as the way to a willing person.
const DEEPEST_LISTS: u64 = 150;

/// In however small a body, so many may simply say no.
const A_FEW_REFUSALS: u32 = 20;

/// A few answers can be had by telephone at once, but neither silence nor a stack of refusals.
const MOST_SILENT_IN_HASTE: u32 = 2;
const MOST_PASSED_OVER_A_SEAT_IN_HASTE: u64 = 5;

/// In per cent of the seats. A smaller pool leaves little to the lot.
const SMALLEST_POOL: u64 = 150;

const MOST_MAILINGS: u32 = 4;

const SUBSTITUTIONS: Allowance = Allowance { one_in: 2, and: 4 };
const CORRECTIONS: Allowance = Allowance { one_in: 4, and: 2 };
const CHANGED_ANSWERS: Allowance = Allowance { one_in: 4, and: 5 };

/// So many times the assembly's usual figure is no longer bad luck.
const TIMES_THE_USUAL: u64 = 4;

/// With fewer terms than this, nothing is usual yet.
const TERMS_OF_EXPERIENCE: usize = 4;

/// What honest years stay within: a part of the seats or replies, and a few more.
#[derive(Clone, Copy)]
struct Allowance {
    one_in: u32,
    and: u32,
}

impl Allowance {
    fn among(self, all: u32) -> u32 {
        all / self.one_in + self.and
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeewayNotice {
    /// Waves were closed within so many days.
    Haste {
        days: u32,
        counts: InHaste,
    },
    FarDownTheLists {
        passed_over: u32,
        /// It may have been fewer.
        is_estimate: bool,
        seats: u32,
    },
    ManySubstitutions {
        substitutions: u32,
        seats: u32,
    },
    /// Its first wave came when its panel had been sitting, or had been replaced.
    EmptiedAfterwards,
    /// A few households held so many people that everybody else was much likelier to sit.
    Crowded(Headcount),
    /// Far fewer could be picked for it than for a neighbouring draw.
    Fewer {
        own: Headcount,
        other: Headcount,
    },
    /// The same, where the neighbour is its commitment and the people are fewer.
    Narrowed {
        eligible: u64,
        committed: u64,
    },
    /// The register has grown much since it was drawn, and no later draw tells by whom.
    RegisterGrew {
        then: u64,
        now: u64,
    },
    /// Letters went out or seats were filled while much of its register was out of the running.
    FilledFromFew {
        left: Headcount,
        announced: Headcount,
    },
    PoolClosedInHaste {
        days: u32,
    },
    ManyMailings {
        mailings: u32,
        letters: u32,
    },
    ManyChangedAnswers {
        corrections: u32,
        replies: u32,
    },
    ThinPool {
        volunteers: u64,
        letters: u32,
        seats: u32,
    },
}

impl Timeline {
    pub(in crate::assembly::timeline) fn leeway_notices(&self) -> Vec<(TermId, LeewayNotice)> {
        let mut notices = self.notices_on_fields();

        let counted = self.terms.iter().filter(|term| !term.leeway.is_estimate);
        let usual_depth = usual(counted.filter_map(ReleasedTerm::depth));
        for term in &self.terms {
            let own = [
                term.haste(),
                term.far_down_the_lists(usual_depth),
                term.many_substitutions(),
                (term.leeway.was_emptied_afterwards).then_some(LeewayNotice::EmptiedAfterwards),
            ];
            notices.extend(own.into_iter().flatten().map(|notice| (term.id, notice)));
        }

        let efforts = self.recruitments.iter().filter_map(|one| self.effort(one));
        let usual_effort = usual(efforts);
        for (place, recruitment) in self.recruitments.iter().enumerate() {
            let own = [
                self.pool_closed_in_haste(recruitment, self.recruitments[..place].last()),
                many_mailings(recruitment),
                many_changed_answers(recruitment),
                self.thin_pool(recruitment, usual_effort),
            ];
            notices.extend(own.into_iter().flatten().map(|it| (recruitment.id, it)));
        }

        notices.sort_by_key(|&(id, _)| (id.cycle, id.term));
        notices
    }

    fn pool_closed_in_haste(
        &self,
        recruitment: &RecruitmentStatus,
        before: Option<&RecruitmentStatus>,
    ) -> Option<LeewayNotice> {
        let open_for = |one: &RecruitmentStatus| {
            let closed = self.date_of(one.closing?)?;
            Some(closed.seconds_since(self.date_of(one.last_mailing)?))
        };
        let days = fair_days(
            before.and_then(open_for),
            before.and_then(|before| before.open_period),
            recruitment.open_period,
        );

        let is_anybody_silent = recruitment.replies < recruitment.letters;
        (open_for(recruitment)? < DAY * i64::from(days) && is_anybody_silent)
            .then_some(LeewayNotice::PoolClosedInHaste { days })
    }

    fn volunteers(&self, recruitment: &RecruitmentStatus) -> Option<u64> {
        let pool = self.pool_summary(recruitment.closing?)?;
        Some(pool.volunteers.len().to_u64())
    }

    /// Letters for each volunteer, in hundredths.
    fn effort(&self, recruitment: &RecruitmentStatus) -> Option<u64> {
        (100 * u64::from(recruitment.letters)).checked_div(self.volunteers(recruitment)?)
    }

    fn thin_pool(
        &self,
        recruitment: &RecruitmentStatus,
        usual: Option<u64>,
    ) -> Option<LeewayNotice> {
        let volunteers = self.volunteers(recruitment)?;
        let seats = self.terms[self.position(recruitment.id).ok()?].seats;

        let leaves_little_to_the_lot = 100 * volunteers < SMALLEST_POOL * u64::from(seats);
        let is_thin = leaves_little_to_the_lot || is_far_above(self.effort(recruitment)?, usual);
        is_thin.then_some(LeewayNotice::ThinPool {
            volunteers,
            letters: recruitment.letters,
            seats,
        })
    }
}

impl ReleasedTerm {
    fn haste(&self) -> Option<LeewayNotice> {
        let (days, counts) = (self.leeway.fair_days, self.leeway.in_haste);
        let most_passed_over = MOST_PASSED_OVER_A_SEAT_IN_HASTE * u64::from(self.seats);

        (counts.silent > MOST_SILENT_IN_HASTE || u64::from(counts.passed_over) > most_passed_over)
            .then_some(LeewayNotice::Haste { days, counts })
    }

    /// How often a seat had to be filled.
    pub(super) fn fillings(&self) -> u64 {
        u64::from(self.seats) + u64::from(self.substitutions)
    }

    /// How many people its lists went through for each filling, in hundredths. That is also by how
    /// much the passing over raised the chance of whoever was willing.
    fn depth(&self) -> Option<u64> {
        let passed_over = u64::from(self.leeway.passed_over);
        (self.waves > 0).then(|| 100 + 100 * passed_over / self.fillings().max(1))
    }

    fn far_down_the_lists(&self, usual: Option<u64>) -> Option<LeewayNotice> {
        let depth = self.depth()?;
        let (passed_over, is_estimate) = (self.leeway.passed_over, self.leeway.is_estimate);
        let is_past = |yardstick: u32| depth > DEEPEST_LISTS * u64::from(yardstick);

        // An estimate says only how large the waves were.
        let is_far = if is_estimate {
            is_past(LONGEST_YARDSTICK)
        } else {
            let largest = self
                .leeway
                .bounds
                .largest_wave
                .unwrap_or(USUAL_LARGEST_WAVE);
            let is_most_of_the_town = 2 * u64::from(passed_over) > self.register.eligible;
            is_past(largest.clamp(SHORTEST_YARDSTICK, LONGEST_YARDSTICK))
                || is_most_of_the_town
                || is_far_above(depth, usual)
        };
        (is_far && passed_over > A_FEW_REFUSALS).then_some(LeewayNotice::FarDownTheLists {
            passed_over,
            is_estimate,
            seats: self.seats,
        })
    }

    fn many_substitutions(&self) -> Option<LeewayNotice> {
        (self.substitutions > SUBSTITUTIONS.among(self.seats)).then_some(
            LeewayNotice::ManySubstitutions {
                substitutions: self.substitutions,
                seats: self.seats,
            },
        )
    }
}

impl CorrectionCounts {
    /// Whether they could hide a search for a preferred member. A late yes that filled no seat cannot.
    pub fn are_many_for(self, seats: u32) -> bool {
        let counts = [self.seats_filled, self.restored, self.undone];
        counts.into_iter().map(u64::from).sum::<u64>() > u64::from(CORRECTIONS.among(seats))
    }
}

/// Whoever may stop mailing at will can stop when a friend has a letter.
fn many_mailings(recruitment: &RecruitmentStatus) -> Option<LeewayNotice> {
    let RecruitmentStatus {
        mailings,
        letters,
        first_letters,
        ..
    } = *recruitment;

    (mailings > MOST_MAILINGS || u64::from(letters) > TIMES_THE_USUAL * u64::from(first_letters))
        .then_some(LeewayNotice::ManyMailings { mailings, letters })
}

fn many_changed_answers(recruitment: &RecruitmentStatus) -> Option<LeewayNotice> {
    let RecruitmentStatus {
        corrections,
        replies,
        ..
    } = *recruitment;

    (corrections > CHANGED_ANSWERS.among(replies)).then_some(LeewayNotice::ManyChangedAnswers {
        corrections,
        replies,
    })
}

/// The median of one figure over all terms.
fn usual(figures: impl Iterator<Item = u64>) -> Option<u64> {
    let mut figures: Vec<u64> = figures.collect();
    figures.sort_unstable();
    (figures.len() >= TERMS_OF_EXPERIENCE).then(|| figures[figures.len() / 2])
}

fn is_far_above(figure: u64, usual: Option<u64>) -> bool {
    usual.is_some_and(|usual| figure >= TIMES_THE_USUAL * usual)
}
