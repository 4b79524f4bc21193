//! The rehearsal of terms from volunteers, as text for people.

use std::collections::BTreeMap;

use crate::assembly::rehearsal::{Needs, TermFunnel};
use crate::cli::terminal::lines;
use crate::convert::{Convert, whole};
use crate::files::output::{Cell, Table};
use crate::limits;
use crate::numerals::{count, grouped};
use crate::setup::forecast::Forecast;
use crate::setup::simulation::Simulation;

pub fn text(simulation: &Simulation, willing_column: Option<&str>, forecast: &Forecast) -> String {
    let totals = simulation.totals();
    let people = match simulation.settings.has_addresses() {
        true => count(totals.people, "address", "addresses"),
        false => count(totals.people, "eligible person", "eligible people"),
    };
    let seats = count(totals.seats, "seat", "seats");
    let terms = count(totals.terms, "term", "terms");
    let draws = count(forecast.draws, "draw", "draws");

    let name = &simulation.settings.name;
    let mut text = lines([
        format!("{name}: {people}; {seats} in {terms}, from volunteers."),
        format!(
            "A rehearsal with no record: {draws}, seed {}.",
            simulation.seed
        ),
    ]);
    text += &lines(assumptions(simulation, willing_column, &forecast.invented));

    text += "\n";
    text += &lines(outcome(forecast));
    if !forecast.groups.is_empty() {
        text += "\nIn a mean term, by group:\n";
        text += &funnel_table(forecast).without_empty_columns().to_text();
    }

    text += "\nWhat other numbers of letters would bring, leaving the account aside:\n";
    text += &prospect_table(&forecast.needs)
        .without_empty_columns()
        .to_text();
    text + &lines(match forecast.needs.for_a_panel {
        Some(letters) => advice(letters, &forecast.needs),
        None => shortfall(simulation, willing_column.is_none(), forecast),
    })
}

/// What the rehearsal took people to do.
pub fn assumptions(
    simulation: &Simulation,
    willing_column: Option<&str>,
    invented: &BTreeMap<String, u64>,
) -> Vec<String> {
    let rates = simulation.rates;
    let mut assumptions = vec![match willing_column {
        Some(column) => format!("The column {column:?} says who volunteers."),
        None => format!(
            "{}% of letters bring a volunteer, in every group alike. Real groups differ: see \
             --willing.",
            rates.volunteer
        ),
    }];

    if rates.drop_out > 0.0 {
        let percent = rates.drop_out;
        assumptions.push(format!(
            "{percent}% of those drawn drop out, and are replaced."
        ));
    }
    for (feature, &answers) in invented {
        assumptions.push(format!(
            "The register names no value of {feature:?} for {}, so theirs were drawn by its shares.",
            count(answers, "volunteer", "volunteers")
        ));
    }
    assumptions
}

fn outcome(forecast: &Forecast) -> Vec<String> {
    let rounded = |figure: fn(&TermFunnel) -> f64| grouped(whole(forecast.mean(figure).round()));
    let how_often = |holds: fn(&TermFunnel) -> bool| {
        let terms = forecast.terms.iter().filter(|term| holds(term)).count();
        format!(
            "{terms} of {}",
            count(forecast.terms.len().to_u64(), "term", "terms")
        )
    };
    let most = |seats: fn(&TermFunnel) -> u32| match forecast.terms.iter().map(seats).max() {
        Some(0) | None => String::new(),
        Some(most) => format!(", by {} at most", count(most, "seat", "seats")),
    };

    vec![
        format!(
            "A mean term had {} letters and {} volunteers. Further letters went out in {}.",
            rounded(|term| term.letters.to_f64()),
            rounded(|term| term.volunteers.to_f64()),
            how_often(|term| term.mailings > 1)
        ),
        format!(
            "Shares gave way in {}{}. The account gave way in {}{}.",
            how_often(|term| term.shares_gave > 0),
            most(|term| term.shares_gave),
            how_often(|term| term.account_gave > 0),
            most(|term| term.account_gave)
        ),
        format!(
            "Mean seats off: {:.2} for a seated panel, {:.2} for the assembly so far, {:.2} after \
             the last term.",
            forecast.mean(|term| term.panel_off),
            forecast.mean(|term| term.so_far_off),
            forecast.whole_cycle_off
        ),
        format!(
            "Chances in a mean pool ran from {} to {}, where even ones would be {}.",
            percent(forecast.mean(|term| term.chances.lowest)),
            percent(forecast.mean(|term| term.chances.highest)),
            percent(forecast.mean(|term| term.chances.even))
        ),
        format!(
            "The quotas left {} of volunteers no chance, and made somebody certain in {}.",
            percent(forecast.mean(|term| term.chances.shut_out)),
            how_often(|term| term.chances.highest >= 1.0)
        ),
    ]
}

fn funnel_table(forecast: &Forecast) -> Table {
    let terms = forecast.terms.len().to_f64();
    let mut table = Table::new(&[
        "feature",
        "value",
        "letters",
        "volunteers",
        "chance in the pool",
        "seats",
        "seats due",
    ]);

    for (feature, group) in &forecast.groups {
        // Nobody knows to how many letters went if only volunteers state the feature.
        let mut of_feature = forecast.groups.iter().filter(|(other, _)| other == feature);
        let has_letters = of_feature.any(|(_, group)| group.letters > 0);
        let chance = || percent(group.chances / group.volunteers.to_f64());

        table.rows.push(vec![
            Cell::from(feature),
            Cell::from(&group.label),
            has_letters.then(|| group.letters.to_f64() / terms).into(),
            (group.volunteers.to_f64() / terms).into(),
            (group.volunteers > 0).then(chance).into(),
            (group.seats / terms).into(),
            (group.due / terms).into(),
        ]);
    }
    table
}

fn prospect_table(needs: &Needs) -> Table {
    let mut table = Table::new(&[
        "letters",
        "terms that meet all quotas",
        "even chance",
        "lowest",
        "highest",
    ]);

    for prospect in &needs.prospects {
        let chances = prospect.chances;
        table.rows.push(vec![
            prospect.letters.into(),
            format!("{}%", prospect.percent_with_a_panel).into(),
            chances.map(|chances| percent(chances.even)).into(),
            chances.map(|chances| percent(chances.lowest)).into(),
            chances.map(|chances| percent(chances.highest)).into(),
        ]);
    }
    table
}

/// Why no number of letters is enough, and what may help.
fn shortfall(simulation: &Simulation, rate_is_assumed: bool, forecast: &Forecast) -> Vec<String> {
    let most = forecast.needs.most;
    let mut text = vec![format!(
        "No number of letters up to {} meets all quotas in 19 terms of 20.",
        grouped(most)
    )];

    if most < limits::LETTERS_A_TERM {
        text.push("That is the whole register, so it is too small for these settings.".into());
    }
    if rate_is_assumed {
        let rate = simulation.rates.volunteer;
        let volunteers = whole((f64::from(most) * rate / 100.0).round());
        text.push(format!(
            "At the assumed rate of {rate}%, so many letters bring about {}. If you expect more, \
             give --volunteer-rate.",
            count(volunteers, "volunteer", "volunteers")
        ));
    }

    let terms = forecast.terms.len().to_f64();
    let is_rare = |due: f64| due > 0.0 && due < terms;
    text.push(
        match forecast.groups.iter().any(|(_, group)| is_rare(group.due)) {
            true => {
                "Merge rare values, which are due less than a seat, or let shares give way.".into()
            }
            false => {
                "Fewer seats or features need fewer volunteers, or shares can give way.".into()
            }
        },
    );
    text
}

fn advice(for_a_panel: u32, needs: &Needs) -> Vec<String> {
    const DECENT: &str = "everybody who can sit a third of an even chance, and nobody over 50%";

    vec![
        format!(
            "Send at least {} letters, for a panel that meets all quotas in 19 terms of 20.",
            grouped(for_a_panel)
        ),
        match needs.for_decent_chances {
            Some(letters) => format!("{} letters give {DECENT}.", grouped(letters)),
            None => format!(
                "None of these numbers gives {DECENT}. `favour = true` or fewer features may help."
            ),
        },
    ]
}

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}
