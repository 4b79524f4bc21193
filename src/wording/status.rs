//! The sentences that the daemon adds to an assembly's status and report.

use crate::error::Error;
use crate::numbering::TermNumber;
use crate::numerals::count;
use crate::steps::LocalTime;

/// It gives no cause, since the status may be public and storage errors name paths.
pub const HALTED: &str = "a write failed; the daemon's log has the cause";

pub const DAMAGED: &str = "its stored data is damaged; `allot scrub` says how";

/// Stands for the values of a feature that too few people have.
pub const MERGED_GROUPS: &str = "small groups together";

/// Stands for the values of a feature that nobody has any more.
pub const FORMER_GROUPS: &str = "former groups together";

pub fn clock_behind_log(last_entry_date: &LocalTime) -> String {
    format!(
        "The daemon's clock is behind the log, whose last entry is dated {last_entry_date}. \
         New entries take that date."
    )
}

/// The next step, and why the daemon's last try at it failed.
pub fn hindered_step(next_step: &str, obstacle: &Error) -> String {
    format!("{next_step}, but {}; {}", obstacle.cause(), obstacle.cure())
}

/// One value of a feature, such as `district harbour`.
pub fn category(feature: &str, value: &str) -> String {
    format!("{feature} {value}")
}

pub fn furthest_below_share(feature: &str, value: &str, seats: u32, due: f64) -> String {
    let category = category(feature, value);
    let seats = count(seats, "seat", "seats");
    format!("Furthest below its share: {category}, with {seats} for a share of {due:.1}.")
}

pub fn furthest_from_members(profile: &str) -> String {
    format!("Furthest from members like them: {profile}.")
}

/// `percent` is the greatest move, as a share of the population's diameter.
pub fn coarsening(percent: f64) -> String {
    format!(
        "The register has so many distinct profiles that the plan treats near ones as one. \
         Nobody was moved by more than {percent:.2}% of the greatest possible distance. \
         Chances stay exact; a promised factor f holds with 2f + 2 times that move added."
    )
}

/// When the next cycle should begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RenewalAdvice {
    ShareHasMoved,
    ChancesAreUneven,
    PlanStillFits { last_term: TermNumber },
    CycleHasEnded,
    AlreadyRenewed,
}

pub fn renewal_advice(advice: RenewalAdvice) -> String {
    let renew_early = |reason: &str| {
        format!(
            "The plan no longer fits the register: {reason}. Renew before the next term, by \
             abandoning this cycle first, only with `method = \"rolling\"`, which follows the \
             register and repays what is owed. With another method, ending early can cost small \
             groups the seats that later terms held for them."
        )
    };

    match advice {
        RenewalAdvice::ShareHasMoved => {
            renew_early("a group's share has moved by a whole seat of a panel since the commitment")
        }
        RenewalAdvice::ChancesAreUneven => {
            renew_early("some people's chance is now more than twice that of others")
        }
        RenewalAdvice::PlanStillFits { last_term } => {
            format!("The plan still fits the register. Renew after term {last_term}.")
        }
        RenewalAdvice::CycleHasEnded => "The cycle has ended: renew to start the next.".into(),
        RenewalAdvice::AlreadyRenewed => "The cycle has ended, and a later one has begun.".into(),
    }
}

/// A group that has held fewer seats than it was due.
pub struct Shortfall {
    pub category: String,
    pub owed: f64,
}

/// Names the first few of those who lose when a cycle ends after `released` of its `terms`.
pub fn early_end(released: u32, terms: u32, losers: &[Shortfall]) -> String {
    const NAMED: usize = 5;

    let describe = |Shortfall { category, owed }: &Shortfall| {
        if *owed < 0.005 {
            format!("{category} (owed under 0.01 seats)")
        } else {
            format!("{category} (owed {owed:.2} seats)")
        }
    };
    let mut named: Vec<String> = losers.iter().take(NAMED).map(describe).collect();
    if losers.len() > NAMED {
        named.push(format!("and {} more", losers.len() - NAMED));
    }

    format!(
        "a cycle that ends early, after {released} of its {terms} terms, leaves these groups \
         short: {}. A new plan starts afresh, so a small group may never get its turn. With \
         `method = \"rolling\"` in the next cycle, later terms repay them",
        named.join(", ")
    )
}

/// What the figures for chances cover, and what bends them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChanceNote {
    /// A notice says that the register was narrowed or crowded for one of the cycle's terms.
    Doubted,
    FirstInvitationOnly,
    UnequalInSingleTerms,
    Households,
    CoolingOff,
    StillSitting,
}

pub fn chance_note(note: ChanceNote) -> String {
    let sentence = match note {
        ChanceNote::Doubted => {
            "These figures do not hold for every term of this cycle: see the notices on who could \
             be drawn."
        }
        ChanceNote::FirstInvitationOnly => {
            "Equal chances hold for the first invitation, not for serving, which depends on who \
             accepts."
        }
        ChanceNote::UnequalInSingleTerms => {
            "Chances are equal over the whole cycle, but not in each single term."
        }
        ChanceNote::Households => {
            "One member a household sits at a time. That lowers a person's chance by at most the \
             chance that another of their household sits, and hands it to others of the same \
             profile; the figures leave this out."
        }
        ChanceNote::CoolingOff => "Those who are cooling off have no chance, and are not counted.",
        ChanceNote::StillSitting => {
            "Members of an earlier cycle cannot be drawn while they sit, and are not counted. \
             The figures are averages for everybody else."
        }
    };
    sentence.to_owned()
}

pub fn rest_too_long(terms: u32, needed: u64, eligible: u64) -> String {
    format!(
        "once_in = {terms} with these panels takes {needed} people, but only {eligible} are \
         eligible, so a term will be refused; lower once_in or panel_size"
    )
}
