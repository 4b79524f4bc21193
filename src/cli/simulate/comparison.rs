//! Rehearsals for people: the methods side by side, and when small groups get their first seat.

use super::Stage;
use crate::assembly::rehearsal::Rehearsed;
use crate::cli::common::lines;
use crate::cli::status::without_empty_columns;
use crate::error::Result;
use crate::files::output::{Cell, Table};
use crate::measure::{self, Shares};
use crate::numerals::{count, grouped};
use crate::population::ProfileId;
use crate::sortition::Method;

/// Above this many sites, the defaults ask for less work.
const MANY_SITES: usize = 5_000;
/// Reach costs a pass over the register, so it is taken on the first draws only.
const DRAWS_FOR_REACH: usize = 5;
const SMALL_GROUPS_SHOWN: usize = 15;

/// One method's draws, each term's panel and prefix measured.
struct Trial {
    method: Method,
    cycles: Vec<Rehearsed>,
    panels: Vec<Vec<Shares>>,
    prefixes: Vec<Vec<Shares>>,
    /// The worst over panels, and over prefixes.
    reach: [f64; 2],
}

pub fn text(stage: &Stage, draws: Option<u32>, only_chosen: bool) -> Result<String> {
    let (settings, population) = (&stage.settings, stage.rehearsal.population());
    let large = population.sites() > MANY_SITES;
    let (draws, equal) = (
        draws.unwrap_or(if large { 3 } else { 20 }),
        settings
            .panel_sizes
            .windows(2)
            .all(|pair| pair[0] == pair[1]),
    );
    let compared = |method: &Method| {
        [Method::Lot, settings.method].contains(method)
            || (!only_chosen && !large && (equal || !method.needs_equal_sizes()))
    };
    let trials = Method::ALL
        .into_iter()
        .filter(compared)
        .map(|method| Trial::new(stage, method, draws))
        .collect::<Result<Vec<_>>>()?;

    let (people, terms) = (
        count(population.total(), "eligible person", "eligible people"),
        count(settings.panel_sizes.len() as u64, "term", "terms"),
    );
    let mut text = lines([
        format!(
            "{}: {people} in {}; {} in {terms}.",
            settings.name,
            count(population.sites() as u64, "profile", "profiles"),
            count(settings.seats(), "seat", "seats")
        ),
        format!(
            "A rehearsal with no record: {} of each method, seed {}.",
            count(draws, "draw", "draws"),
            stage.seed
        ),
        String::new(),
    ]);
    text += &without_empty_columns(&methods(stage, &trials)).to_text();
    text += &lines(legend(stage, &trials));
    let small = small_groups(stage, &trials);
    if !small.rows.is_empty() {
        text += &lines([
            "",
            "Groups too small for a seat in every panel, and the term in which they usually get their first:",
        ]);
        text += &small.to_text();
    }
    Ok(text)
}

impl Trial {
    fn new(stage: &Stage, method: Method, draws: u32) -> Result<Self> {
        let (cycles, rehearsal) = (stage.run(method, draws)?, &stage.rehearsal);
        let (population, profiles) = (rehearsal.population(), &rehearsal.register.profiles);
        let panels: Vec<Vec<Vec<ProfileId>>> = cycles
            .iter()
            .map(|cycle| {
                cycle
                    .panels
                    .iter()
                    .map(|panel| rehearsal.profiles(panel))
                    .collect()
            })
            .collect();
        let prefixes: Vec<Vec<_>> = panels
            .iter()
            .map(|cycle| {
                (1..=cycle.len())
                    .map(|terms| cycle[..terms].concat())
                    .collect()
            })
            .collect();
        let shares = |cycles: &[Vec<Vec<ProfileId>>]| {
            cycles
                .iter()
                .map(|cycle| {
                    cycle
                        .iter()
                        .map(|body| measure::shares(population, profiles, body))
                        .collect()
                })
                .collect()
        };
        let reach = [&panels, &prefixes].map(|cycles| {
            let bodies: Vec<_> = cycles
                .iter()
                .take(DRAWS_FOR_REACH)
                .flatten()
                .map(Vec::as_slice)
                .collect();
            measure::reach(population, profiles, &bodies)
                .iter()
                .map(|reach| reach.all)
                .fold(0.0, f64::max)
        });
        Ok(Self {
            method,
            cycles,
            panels: shares(&panels),
            prefixes: shares(&prefixes),
            reach,
        })
    }
}

fn mean(numbers: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = numbers.fold((0.0, 0.0), |(sum, count), number| {
        (sum + number, count + 1.0)
    });
    sum / count
}

fn methods(stage: &Stage, trials: &[Trial]) -> Table {
    let mut table = Table::new(&[
        "method",
        "panel",
        "so far",
        "whole cycle",
        "within 1 seat",
        "panel reach",
        "so far reach",
        "letters a term",
    ]);
    let has_categories = !stage.rehearsal.population().categories().is_empty();
    for trial in trials {
        let chosen = if trial.method == stage.settings.method {
            " *"
        } else {
            ""
        };
        let off = [
            mean(trial.panels.iter().flatten().map(|shares| shares.seats_off)),
            mean(
                trial
                    .prefixes
                    .iter()
                    .flatten()
                    .map(|shares| shares.seats_off),
            ),
            mean(
                trial
                    .prefixes
                    .iter()
                    .filter_map(|cycle| cycle.last())
                    .map(|shares| shares.seats_off),
            ),
        ];
        let within = 100.0
            * mean(
                trial
                    .panels
                    .iter()
                    .flatten()
                    .map(|shares| f64::from(shares.seats_off <= 1.0)),
            );
        let letters = mean(
            trial
                .cycles
                .iter()
                .map(|cycle| cycle.letters as f64 / cycle.panels.len() as f64),
        );
        let mut row = vec![format!("{}{chosen}", trial.method.name()).into()];
        row.extend(off.map(|off| Cell::from(has_categories.then_some(off))));
        row.push(has_categories.then(|| format!("{within:.0}%")).into());
        row.extend(trial.reach.map(|reach| {
            if reach.is_finite() {
                format!("{reach:.1}").into()
            } else {
                Cell::from("unbounded")
            }
        }));
        row.push(
            stage
                .willing
                .as_ref()
                .map(|_| letters.round() as u64)
                .into(),
        );
        table.rows.push(row);
    }
    table
}

fn legend(stage: &Stage, trials: &[Trial]) -> Vec<String> {
    let mut legend = vec![
        "* is the chosen method. Less is better in every figure but the percentage.".to_owned(),
    ];
    if !stage.rehearsal.population().categories().is_empty() {
        legend.push(
            "The first three are mean seats off: the largest gap between any group's seats and its exact share.".into(),
        );
    }
    legend.push("Reach is how many times further than they are owed the worst served must look for members.".into());
    if let Some(trial) = trials
        .iter()
        .find(|trial| trial.method == stage.settings.method && stage.willing.is_some())
    {
        let letters = mean(trial.cycles.iter().map(|cycle| cycle.letters as f64)).round() as u64;
        let waves = mean(
            trial
                .cycles
                .iter()
                .map(|cycle| f64::from(cycle.waves) / cycle.panels.len() as f64),
        );
        legend.push(format!(
            "Panels are as finally seated. A cycle took {} letters, in {waves:.1} waves a term.",
            grouped(letters)
        ));
        legend.push("Equal chances hold for the first invitation, not for serving.".into());
    }
    legend
}

fn small_groups(stage: &Stage, trials: &[Trial]) -> Table {
    let shown: Vec<_> = trials
        .iter()
        .rev()
        .filter(|trial| [Method::Lot, stage.settings.method].contains(&trial.method))
        .collect();
    let mut table = Table::new(&["feature", "value", "people", "seats due in the cycle"]);
    table.columns.extend(
        shown
            .iter()
            .map(|trial| format!("with {}", trial.method.name())),
    );
    let (people, seats) = (stage.rehearsal.population().total(), stage.settings.seats());
    let smallest_panel = u64::from(
        stage
            .settings
            .panel_sizes
            .iter()
            .copied()
            .min()
            .unwrap_or(0),
    );
    let values = stage
        .rehearsal
        .population()
        .categories()
        .iter()
        .flat_map(|column| {
            column
                .labels
                .iter()
                .zip(&column.people)
                .map(move |value| (&column.name, value))
        });
    let mut small: Vec<_> = values
        .filter(|(_, (_, theirs))| **theirs * smallest_panel < people)
        .collect();
    small.sort_by_key(|(_, (_, theirs))| std::cmp::Reverse(**theirs));
    for &(feature, (value, &theirs)) in small.iter().take(SMALL_GROUPS_SHOWN) {
        let mut row = vec![
            feature.into(),
            value.into(),
            theirs.into(),
            (theirs as f64 * seats as f64 / people as f64).into(),
        ];
        row.extend(
            shown
                .iter()
                .map(|trial| first_seat(trial, feature, value).into()),
        );
        table.rows.push(row);
    }
    if let Some(more @ 1..) = small.len().checked_sub(SMALL_GROUPS_SHOWN) {
        let mut row = vec![Cell::Empty; table.columns.len()];
        row[1] = format!("and {more} smaller").into();
        table.rows.push(row);
    }
    table
}

/// The median over the draws, and how often the cycle passes them by.
fn first_seat(trial: &Trial, feature: &str, value: &str) -> String {
    let seated = |shares: &Shares| {
        shares
            .rows
            .iter()
            .any(|share| share.seats > 0 && share.feature == feature && share.value == value)
    };
    let mut terms: Vec<_> = trial
        .panels
        .iter()
        .map(|cycle| cycle.iter().position(seated).unwrap_or(usize::MAX))
        .collect();
    terms.sort_unstable();
    let never = 100 * terms.iter().filter(|&&term| term == usize::MAX).count() / terms.len();
    match (terms[(terms.len() - 1) / 2], never) {
        (usize::MAX, _) => format!("none in {never}% of cycles"),
        (term, 0) => format!("term {}", term + 1),
        (term, _) => format!("term {}; none in {never}%", term + 1),
    }
}
