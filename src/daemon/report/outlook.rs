//! The part of a report that looks at today's register: chances, drift, and when to renew.

use crate::api::proto::{self, Report};
use crate::assembly::register::View;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::{Cycle, LeewayNotice, Notice, Timeline};
use crate::convert::Convert;
use crate::error::Result;
use crate::measure::{self, Drift};
use crate::numbering::TermNumber;
use crate::sortition::{Chances, Plan, Reseating};
use crate::wording;
use crate::wording::status::{ChanceNote, RenewalAdvice};

/// Renewal is advised once one person's chance is more than this many times another's.
const UNEVEN_CHANCES: f64 = 2.0;

/// How a cycle's plan fares in one view of the register.
pub struct Outlook {
    view: View,
    people: u64,
    chances: Chances,
    drift: Drift,
}

/// `memo` is the last report's outlook, which serves again while the view stays the same.
pub fn add(
    report: &mut Report,
    state: &Assembly,
    cycle: &Cycle,
    notices: &[Notice],
    memo: &mut Option<Outlook>,
) -> Result<()> {
    let sealed = state.sealed_cycle(cycle)?;
    let Some(plan) = &sealed.plan else {
        return Ok(());
    };

    let view = view_to_show(state, cycle, &sealed.view);
    memo.take_if(|known| known.view != view);
    let outlook = memo.get_or_insert_with(|| compute(state, cycle, plan, &sealed.view, view));

    // The plan's own figures take everybody who is eligible to be free.
    let if_all_free = cycle.settings.seats().to_f64() / cycle.commitment.register.eligible.to_f64();
    let committed = match report.still_sitting {
        0 => if_all_free,
        _ => chance_of_the_free(state, cycle, &sealed.view),
    };
    let among_the_free = |chance: f64| match report.still_sitting {
        0 => chance,
        _ => (chance * committed / if_all_free).min(1.0),
    };

    report.chances = Some(proto::Chances {
        committed,
        lowest: among_the_free(outlook.chances.lowest),
        highest: among_the_free(outlook.chances.highest),
        notes: notes_on_chances(cycle, notices, report.still_sitting),
    });

    let advice = advice(&state.timeline, cycle, outlook);
    report.drift = Some(drift_to_wire(outlook, advice));

    if let Some(distance) = plan.greatest_move {
        let diameter = state.snapshot(&sealed.view).population.diameter().max(1);
        let percent = 100.0 * f64::from(distance) / f64::from(diameter);
        report.notices.push(wording::status::coarsening(percent));
    }
    Ok(())
}

/// The chance over the cycle, on average, of somebody who did not sit when it began. Those who did
/// join the others as their terms end.
fn chance_of_the_free(state: &Assembly, cycle: &Cycle, committed: &View) -> f64 {
    let mut undrawn = cycle.commitment.register.eligible;
    let mut never_drawn = 1.0;

    for (ahead, &seats) in cycle.settings.panel_sizes.iter().enumerate() {
        let sitting = state.still_sitting(committed, cycle.first_position, ahead);
        let free = undrawn.saturating_sub(sitting).max(1);

        never_drawn *= 1.0 - (f64::from(seats) / free.to_f64()).min(1.0);
        undrawn = undrawn.saturating_sub(seats.into());
    }
    1.0 - never_drawn
}

/// The latest cycle is shown against today's register, and an earlier one as its last term found
/// the register.
fn view_to_show(state: &Assembly, cycle: &Cycle, committed: &View) -> View {
    let timeline = &state.timeline;
    if timeline.is_latest_cycle(cycle.number()) {
        let day = timeline.next_day(timeline.time());
        let moment = state.register.last_moment_read_like(committed.moment);
        return View::new(committed.rules.clone(), moment, day);
    }

    match cycle.positions().last() {
        Some(last) => state.terms[last].view.clone(),
        None => committed.clone(),
    }
}

fn compute(state: &Assembly, cycle: &Cycle, plan: &Plan, committed: &View, view: View) -> Outlook {
    let committed = state.snapshot(committed);
    let then = &committed.population;
    let today = state.snapshot(&view);
    let now = &today.population;
    let profiles = &state.register.profiles(&today);
    let former = (state.register).former_values(cycle.version, &committed, &today);
    let former = former.as_ref();

    let chances = if now.total() == 0 {
        Chances {
            lowest: 0.0,
            highest: 0.0,
        }
    } else {
        let seats = cycle.settings.seats();
        Reseating::following(cycle.version, plan, then, now, profiles, former, seats).chances()
    };

    Outlook {
        view,
        people: now.total(),
        chances,
        drift: match former {
            Some(former) => measure::drift(then, &former.population, &former.profiles),
            None => measure::drift(then, now, profiles),
        },
    }
}

fn advice(timeline: &Timeline, cycle: &Cycle, outlook: &Outlook) -> RenewalAdvice {
    if !timeline.is_latest_cycle(cycle.number()) {
        return RenewalAdvice::AlreadyRenewed;
    }
    if timeline.is_between_cycles() {
        return RenewalAdvice::CycleHasEnded;
    }

    let panel_sizes = &cycle.settings.panel_sizes;
    let largest_panel = panel_sizes.iter().copied().max().unwrap_or(0);
    if outlook.drift.largest_shift * f64::from(largest_panel) >= 1.0 {
        return RenewalAdvice::ShareHasMoved;
    }
    if outlook.chances.highest > UNEVEN_CHANCES * outlook.chances.lowest {
        return RenewalAdvice::ChancesAreUneven;
    }

    let last_term = TermNumber(panel_sizes.len().to_u32());
    RenewalAdvice::PlanStillFits { last_term }
}

fn drift_to_wire(outlook: &Outlook, advice: RenewalAdvice) -> proto::Drift {
    let shifted = match &outlook.drift.shifted {
        Some((feature, value)) => wording::status::category(feature, value),
        None => String::new(),
    };
    let renew = match advice {
        RenewalAdvice::ShareHasMoved
        | RenewalAdvice::ChancesAreUneven
        | RenewalAdvice::CycleHasEnded => true,
        RenewalAdvice::PlanStillFits { .. } | RenewalAdvice::AlreadyRenewed => false,
    };

    proto::Drift {
        people_now: outlook.people,
        moved: outlook.drift.moved,
        largest_shift: outlook.drift.largest_shift,
        shifted,
        renew,
        advice: wording::status::renewal_advice(advice),
    }
}

fn notes_on_chances(cycle: &Cycle, notices: &[Notice], still_sitting: u64) -> Vec<String> {
    let settings = &cycle.settings;
    let bends_chances = |notice: &Notice| {
        matches!(
            notice,
            Notice::Leeway(term, LeewayNotice::Crowded(_) | LeewayNotice::Fewer { .. } | LeewayNotice::Narrowed { .. })
                if term.cycle == cycle.number()
        )
    };

    let mut notes = vec![ChanceNote::FirstInvitationOnly];
    if notices.iter().any(bends_chances) {
        notes.push(ChanceNote::Doubted);
    }
    if !settings.method.equal_chance_each_term() {
        notes.push(ChanceNote::UnequalInSingleTerms);
    }
    if !settings.household_columns.is_empty() {
        notes.push(ChanceNote::Households);
    }
    if settings.cooling_off > 0 {
        notes.push(ChanceNote::CoolingOff);
    }
    if still_sitting > 0 {
        notes.push(ChanceNote::StillSitting);
    }
    notes
        .into_iter()
        .map(wording::status::chance_note)
        .collect()
}
