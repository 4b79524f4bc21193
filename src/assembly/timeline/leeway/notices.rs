//! When a clerk's choices in one term went so far that they, and not the lot, may have picked members.
//!
//! Each bound lies well beyond what honest years give. `src/scenarios/steering` tries both sides.

use super::{DAY, fair_days};
use crate::assembly::corrections::CorrectionCounts;
use crate::assembly::counts::Headcount;
use crate::assembly::timeline::{RecruitmentStatus, ReleasedTerm, Timeline};
use crate::convert::Convert;
use crate::numbering::TermId;

/// The yardstick where the settings give none. It fills nine seats in ten if one in twenty accepts.
const USUAL_LARGEST_WAVE: u32 = 50;

/// So many times the assembly's usual figure is no longer bad luck.
const TIMES_THE_USUAL: u64 = 4;

/// With fewer terms than this, nothing is usual yet.
const TERMS_OF_EXPERIENCE: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeewayNotice {
    /// Waves were closed within so many days.
    Haste {
        days: u32,
        silent: u32,
        passed_over: u32,
    },
    FarDownTheLists {
        passed_over: u32,
        seats: u32,
    },
    ManySubstitutions {
        substitutions: u32,
        seats: u32,
    },
    /// Its first wave came after its successors were drawn.
    EmptiedAfterwards,
    /// A few households held so many people that everybody else was much likelier to sit.
    Crowded(Headcount),
    /// Far fewer could be picked for it than for a neighbouring draw.
    Fewer {
        own: Headcount,
        other: Headcount,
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

        let usual_depth = usual(self.terms.iter().filter_map(ReleasedTerm::depth));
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
        let days = fair_days(before.and_then(open_for));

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

        let leaves_little_to_the_lot = 2 * volunteers < 3 * u64::from(seats);
        let is_thin = leaves_little_to_the_lot || is_unusual(self.effort(recruitment)?, usual);
        is_thin.then_some(LeewayNotice::ThinPool {
            volunteers,
            letters: recruitment.letters,
            seats,
        })
    }
}

impl ReleasedTerm {
    /// A few refusals can be had by telephone at once, but neither silence nor a stack of them.
    fn haste(&self) -> Option<LeewayNotice> {
        let silent = self.leeway.silent_in_haste;
        let passed_over = self.leeway.passed_over_in_haste;

        (silent >= 3 || u64::from(passed_over) > 5 * u64::from(self.seats)).then_some(
            LeewayNotice::Haste {
                days: self.leeway.fair_days,
                silent,
                passed_over,
            },
        )
    }

    /// How often a seat had to be filled.
    fn fillings(&self) -> u64 {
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
        let passed_over = self.leeway.passed_over;

        // A wave that fills nine seats in ten is over twice as long as the way to a willing person.
        let largest = self
            .leeway
            .bounds
            .largest_wave
            .unwrap_or(USUAL_LARGEST_WAVE);
        let is_past_the_settings = depth > 150 * u64::from(largest.max(6));
        let is_most_of_the_town = 2 * u64::from(passed_over) > self.register.eligible;

        let is_far = is_past_the_settings || is_most_of_the_town || is_unusual(depth, usual);
        (is_far && passed_over > 20).then_some(LeewayNotice::FarDownTheLists {
            passed_over,
            seats: self.seats,
        })
    }

    fn many_substitutions(&self) -> Option<LeewayNotice> {
        (self.substitutions > self.seats / 2 + 4).then_some(LeewayNotice::ManySubstitutions {
            substitutions: self.substitutions,
            seats: self.seats,
        })
    }
}

impl CorrectionCounts {
    /// Whether they could hide a search for a preferred member. A late yes that filled no seat cannot.
    pub fn are_many_for(self, seats: u32) -> bool {
        let counts = [self.seats_filled, self.restored, self.undone];
        counts.into_iter().map(u64::from).sum::<u64>() > u64::from(seats / 4 + 2)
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

    (mailings > 4 || u64::from(letters) > TIMES_THE_USUAL * u64::from(first_letters))
        .then_some(LeewayNotice::ManyMailings { mailings, letters })
}

fn many_changed_answers(recruitment: &RecruitmentStatus) -> Option<LeewayNotice> {
    let RecruitmentStatus {
        corrections,
        replies,
        ..
    } = *recruitment;

    (corrections > replies / 4 + 5).then_some(LeewayNotice::ManyChangedAnswers {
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

fn is_unusual(figure: u64, usual: Option<u64>) -> bool {
    usual.is_some_and(|usual| figure >= TIMES_THE_USUAL * usual)
}
