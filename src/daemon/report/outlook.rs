//! The part of a report that looks at today's register: chances, drift, and when to renew.

use crate::api::proto::{self, Report};
use crate::assembly::register::View;
use crate::assembly::settings::Settings;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::Cycle;
use crate::error::Result;
use crate::measure::{self, Drift};
use crate::sortition::{Chances, Reseating};

/// Renewal is advised once one person's chance is this many times another's.
const UNEVEN_CHANCES: f64 = 2.0;

pub struct Outlook {
    people: u64,
    chances: Chances,
    drift: Drift,
}

pub fn add(
    report: &mut Report,
    state: &Assembly,
    cycle: &Cycle,
    memo: &mut Option<(View, Outlook)>,
) -> Result<()> {
    let sealed = state.sealed(report.cycle)?;
    let Some(plan) = &sealed.plan else {
        return Ok(());
    };
    let latest = report.cycle == state.timeline.cycle_number();
    let running = latest && state.timeline.may_commit().is_err();
    let view = match (latest, cycle.released as usize) {
        (true, _) => View::new(
            sealed.view.rules.clone(),
            state.register.moment(),
            state.timeline.next_day(state.timeline.time()),
        ),
        // An earlier cycle is shown as its last term found it.
        (false, 0) => sealed.view.clone(),
        (false, released) => state.terms[cycle.first_position + released - 1]
            .view
            .clone(),
    };

    memo.take_if(|(known, _)| *known != view);
    let (_, outlook) = memo.get_or_insert_with(|| {
        let (then, now, profiles) = (
            state.snapshot(&sealed.view),
            state.snapshot(&view),
            &state.register.profiles,
        );
        let (then, now) = (&then.population, &now.population);
        let chances = match now.total() {
            0 => Chances {
                lowest: 0.0,
                highest: 0.0,
            },
            _ => Reseating::new(
                crate::sortition::Version::First,
                plan,
                then,
                now,
                profiles,
                cycle.settings.seats(),
            )
            .chances(),
        };
        (
            view,
            Outlook {
                people: now.total(),
                chances,
                drift: measure::drift(then, now, profiles),
            },
        )
    });

    let Chances { lowest, highest } = outlook.chances;
    let committed = cycle.settings.seats() as f64 / report.people as f64;
    report.chances = Some(proto::Chances {
        committed,
        lowest,
        highest,
        notes: notes(&cycle.settings),
    });
    let reason = reason_to_renew(outlook, &cycle.settings).filter(|_| running);
    report.drift = Some(proto::Drift {
        people_now: outlook.people,
        moved: outlook.drift.moved,
        largest_shift: outlook.drift.largest_shift,
        shifted: outlook
            .drift
            .shifted
            .as_ref()
            .map_or(String::new(), |(feature, value)| {
                format!("{feature} {value}")
            }),
        renew: reason.is_some() || (latest && !running),
        advice: match reason {
            Some(reason) => {
                format!("Renew before the next term, by abandoning this cycle first: {reason}.")
            }
            None if running => format!(
                "The plan still fits the register. Renew after term {}.",
                report.terms
            ),
            None if latest => "The cycle has ended: renew to start the next.".into(),
            None => "The cycle has ended, and a later one has begun.".into(),
        },
    });
    if let Some(distance) = plan.greatest_move {
        report.notices.push(coarsening_notice(
            100.0 * f64::from(distance)
                / f64::from(state.snapshot(&sealed.view).population.diameter().max(1)),
        ));
    }
    Ok(())
}

fn coarsening_notice(percent: f64) -> String {
    format!(
        "The register has so many distinct profiles that the plan treats near ones as one. Nobody was moved by more than {percent:.2}% \
         of the greatest possible distance. Chances stay exact; a promised factor f holds with 2f + 2 times that move added."
    )
}

fn reason_to_renew(outlook: &Outlook, settings: &Settings) -> Option<&'static str> {
    let panel = settings.panel_sizes.iter().copied().max().unwrap_or(0);
    if outlook.drift.largest_shift * f64::from(panel) >= 1.0 {
        return Some("a group's share has moved by a whole seat of a panel since the commitment");
    }
    (outlook.chances.highest > UNEVEN_CHANCES * outlook.chances.lowest)
        .then_some("some people's chance is now more than twice that of others")
}

fn notes(settings: &Settings) -> Vec<String> {
    let notes = [
        (
            true,
            "Equal chances hold for the first invitation, not for serving, which depends on who accepts.",
        ),
        (
            !settings.method.equal_chance_each_term(),
            "Chances are equal over the whole cycle, but not in each single term.",
        ),
        (
            !settings.household_columns.is_empty(),
            "One member a household sits at a time. That lowers a person's chance by at most the chance that another of their household \
             sits, and hands it to others of the same profile; the figures leave this out.",
        ),
        (
            settings.cooling_off > 0,
            "Those who are cooling off have no chance, and are not counted.",
        ),
    ];
    notes
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, note)| note.to_owned())
        .collect()
}
