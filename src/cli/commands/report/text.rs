//! A report as text for people.

use super::{account, funnel, tables};
use crate::api::proto::{Body, BodyKind, Chances, Drift, Invitations, Method, Report};
use crate::cli::enum_words::enum_word;
use crate::cli::terminal::lines;
use crate::numerals::{count, grouped};

/// How many terms' invitations are listed for a cycle with no last term.
const ENDLESS_TERMS_SHOWN: usize = 20;

const SEATS_OFF: &str = "Seats off is the largest gap between a group's seats and its exact share; \
    about 0.5 is the least possible.\n";
const REACH: &str = "\
    Reach says how many times further than they are owed the worst served must look for members; \
    it certifies the PRF and PFC factors.\n";

pub fn text(report: &Report) -> String {
    let mut paragraphs = vec![lines([heading(report)])];
    paragraphs.extend(report.account.as_ref().and_then(account::text));

    let is_panel = |body: &&Body| body.kind() == BodyKind::Panel;
    if let Some(latest) = report.bodies.iter().rfind(is_panel) {
        let legend = if report.bodies.iter().all(|body| body.reach_unmeasured) {
            SEATS_OFF.to_owned()
        } else {
            format!("A prefix is the cycle so far. {SEATS_OFF}{REACH}")
        };
        paragraphs.push(tables::overview(&report.bodies).to_text() + &legend);
        paragraphs.push(in_detail(latest));
    }
    paragraphs.extend(funnel::text(&report.funnels));

    paragraphs.push(outlook(report));
    paragraphs.join("\n")
}

fn heading(report: &Report) -> String {
    let assembly = &report.assembly;
    if report.cycle == 0 {
        return format!("{assembly}: nothing is committed yet.");
    }

    let cycle = report.cycle;
    let method = enum_word(report.method().as_str_name(), "METHOD_");
    let seats = grouped(report.seats);
    let terms = count(report.terms, "term", "terms");
    let people = grouped(report.people);
    let sitting = match report.still_sitting {
        0 => String::new(),
        sitting => format!(", not counting {} who still sat", grouped(sitting)),
    };
    let so_far = if report.endless {
        " so far, with no last term"
    } else {
        ""
    };
    let is_planless = matches!(report.method(), Method::Rolling | Method::Volunteers);
    let when = if is_planless && !report.invitations.is_empty() {
        "for the latest term"
    } else {
        "at the commitment"
    };
    format!(
        "{assembly}, cycle {cycle}: method {method}, {seats} seats in {terms}{so_far}, {people} \
         eligible {when}{sitting}."
    )
}

fn in_detail(panel: &Body) -> String {
    let label = tables::label(panel);
    let heading = format!("Term {}, {label}. {}", panel.term, panel.worst_served);

    let mut text = lines([heading]);
    if panel.withheld {
        text += "Held back: its totals, which would describe its few members.\n";
    } else if panel.seats_held_back > 0 {
        let seats = count(panel.seats_held_back, "seat", "seats");
        text += &format!("As last counted. Held back: changes since then in {seats}.\n");
    }
    if !panel.shares.is_empty() {
        text += &tables::shares_of(panel).to_text();
    }
    text
}

/// What has happened since the draws: invitations, changed chances, drift and notices.
fn outlook(report: &Report) -> String {
    let mut outlook = Vec::new();

    let left_out = if report.endless {
        report.invitations.len().saturating_sub(ENDLESS_TERMS_SHOWN)
    } else {
        0
    };
    for term in &report.invitations[left_out..] {
        if term.waves > 0 || term.substitutions > 0 {
            outlook.push(invitation_line(term));
        }
    }
    if let Some(chances) = &report.chances {
        outlook.push(chance_line(chances));
        outlook.extend(chances.notes.iter().map(|note| format!("  {note}")));
    }
    if let Some(drift) = &report.drift {
        outlook.push(drift_line(drift));
        outlook.push(format!("  {}", drift.advice));
        if drift.renew && !report.early_end_warning.is_empty() {
            outlook.push(format!("  Warning: {}.", report.early_end_warning));
        }
    }
    if !report.held_back.is_empty() {
        outlook.push(report.held_back.clone());
    }
    for counted in &report.on_record {
        outlook.push(format!("On record: {counted}"));
    }
    for notice in &report.notices {
        outlook.push(format!("Notice: {notice}"));
    }
    lines(outlook)
}

fn invitation_line(term: &Invitations) -> String {
    let letters = count(term.letters, "letter", "letters");
    let waves = count(term.waves, "wave", "waves");
    let replies = format!(
        "{} accepted, {} declined, {} no reply, {} ineligible",
        term.accepted, term.declined, term.no_reply, term.ineligible
    );

    format!(
        "Term {}: {letters} in {waves} ({replies}); {} seated, {} vacant, {} left early.",
        term.term, term.seated, term.vacant, term.substitutions
    )
}

fn chance_line(chances: &Chances) -> String {
    format!(
        "Chance over the cycle: {} as committed; today lowest {}, highest {}.",
        odds(chances.committed),
        odds(chances.lowest),
        odds(chances.highest)
    )
}

fn odds(chance: f64) -> String {
    if chance > 0.0 {
        format!("1 in {:.1}", 1.0 / chance)
    } else {
        "none".into()
    }
}

fn drift_line(drift: &Drift) -> String {
    let people = grouped(drift.people_now);
    let moved = 100.0 * drift.moved;
    let shift = 100.0 * drift.largest_shift;
    let shifted = if drift.shifted.is_empty() {
        String::new()
    } else {
        format!(" ({})", drift.shifted)
    };

    format!(
        "Drift: {people} eligible now; {moved:.1}% of profiles differ, and the largest shift of a \
         share is {shift:.1} points{shifted}."
    )
}
