//! `report`: how well the released panels mirror the population.

use std::path::PathBuf;

use super::audit::entries;
use super::client::Client;
use super::common::{Cycle, Shown, enum_word, lines, write_text};
use super::status::without_empty_columns;
use crate::api::proto::{Body, BodyKind, GetCheckpointRequest, GetReportRequest, Report};
use crate::error::Result;
use crate::files::output::{Format, Table};
use crate::numerals::{count, grouped};
use crate::pages::{self, AssemblyView};

#[derive(clap::Args)]
pub struct Args {
    /// The assembly
    name: String,
    #[command(flatten)]
    cycle: Cycle,
    /// Give each category value's seats against its share, for every body
    #[arg(long)]
    shares: bool,
    /// For people without it; html is the dashboard as one file, for the minutes
    #[arg(long, value_parser = ["text", "csv", "json", "xlsx", "html"])]
    format: Option<String>,
    /// Write to this file; its ending picks the format
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub async fn fetch(client: &Client, assembly: &str, cycle: u32) -> Result<Report> {
    Ok(client
        .audit()
        .get_report(GetReportRequest {
            assembly: assembly.into(),
            cycle,
        })
        .await?
        .into_inner()
        .report
        .unwrap_or_default())
}

pub async fn run(
    Args {
        name,
        cycle,
        shares,
        format,
        output,
    }: Args,
    client: Client,
) -> Result<()> {
    let report = fetch(&client, &name, cycle.number).await?;
    let named_html = || {
        output
            .as_ref()
            .and_then(|path| path.extension())
            .is_some_and(|ending| ending.eq_ignore_ascii_case("html"))
    };
    if format
        .as_ref()
        .map_or_else(named_html, |format| format == "html")
    {
        let status = client.status(&name).await?;
        let log = entries(&client, &name, status.log_size.saturating_sub(200)).await?;
        let checkpoint = client
            .audit()
            .get_checkpoint(GetCheckpointRequest { assembly: name })
            .await?
            .into_inner()
            .checkpoint;
        return write_text(
            output.as_deref(),
            &pages::minutes(&AssemblyView {
                status,
                report,
                log,
                checkpoint,
            }),
        );
    }
    let format =
        format.and_then(|format| <Format as clap::ValueEnum>::from_str(&format, false).ok());
    let table = if shares {
        share_table(&report.bodies)
    } else {
        measure_table(&report.bodies)
    };
    Shown { format, output }.any(
        || {
            if shares {
                table.to_text()
            } else {
                text(&report)
            }
        },
        &report,
        &table,
    )
}

fn label(body: &Body) -> String {
    let kind = enum_word(body.kind().as_str_name(), "BODY_KIND_");
    if body.seated && body.kind() != BodyKind::Sitting {
        format!("{kind} seated")
    } else {
        kind
    }
}

fn measure_table(bodies: &[Body]) -> Table {
    let columns = [
        "term",
        "body",
        "members",
        "seats_off",
        "reach",
        "first_reach",
        "certified_prf",
        "certified_pfc",
        "promised_prf",
        "promised_pfc",
        "worst_served",
    ];
    let row = |it: &Body| {
        let factors = [
            it.reach,
            it.first_reach,
            it.certified_prf,
            it.certified_pfc,
            it.promised_prf,
            it.promised_pfc,
        ]
        .map(Into::into);
        [
            vec![
                it.term.into(),
                label(it).into(),
                it.members.into(),
                it.seats_off.into(),
            ],
            factors.into(),
            vec![(&it.worst_served).into()],
        ]
        .concat()
    };
    Table {
        rows: bodies.iter().map(row).collect(),
        ..Table::new(&columns)
    }
}

fn share_table(bodies: &[Body]) -> Table {
    let mut table = Table::new(&["term", "body", "feature", "value", "people", "seats", "due"]);
    for body in bodies {
        let cells = body.shares.iter().map(|it| {
            vec![
                (&it.feature).into(),
                (&it.value).into(),
                it.people.into(),
                it.seats.into(),
                it.due.into(),
            ]
        });
        table.rows.extend(
            cells.map(|cells| [vec![body.term.into(), label(body).into()], cells].concat()),
        );
    }
    table
}

fn factors(prf: Option<f64>, pfc: Option<f64>) -> Option<String> {
    // Rounded up: a smaller factor would claim more than is shown.
    let show = |factor: f64, name: &str| {
        if factor < 1e6 {
            format!("{}-{name}", (factor * 10.0).ceil() / 10.0)
        } else {
            format!("{factor:.1e}-{name}")
        }
    };
    let both: Vec<_> = prf
        .map(|factor| show(factor, "PRF"))
        .into_iter()
        .chain(pfc.map(|factor| show(factor, "PFC")))
        .collect();
    (!both.is_empty()).then(|| both.join(", "))
}

fn overview(bodies: &[Body]) -> Table {
    let row = |it: &Body| {
        let reach = it.reach.map_or("unbounded".into(), |reach| {
            format!(
                "{reach:.2}{}",
                if it.reach_sampled { " (sample)" } else { "" }
            )
        });
        let (certified, promised) = (
            factors(it.certified_prf, it.certified_pfc),
            factors(it.promised_prf, it.promised_pfc),
        );
        let seats_off = (!it.shares.is_empty()).then_some(it.seats_off);
        vec![
            it.term.into(),
            label(it).into(),
            it.members.into(),
            seats_off.into(),
            reach.into(),
            certified.into(),
            promised.into(),
        ]
    };
    without_empty_columns(&Table {
        rows: bodies.iter().map(row).collect(),
        ..Table::new(&[
            "term",
            "body",
            "members",
            "seats off",
            "reach",
            "certifies",
            "promised",
        ])
    })
}

fn text(report: &Report) -> String {
    let (method, terms) = (
        enum_word(report.method().as_str_name(), "METHOD_"),
        count(report.terms, "term", "terms"),
    );
    let mut text = lines([match report.cycle {
        0 => format!("{}: nothing is committed yet.", report.assembly),
        cycle => format!(
            "{}, cycle {cycle}: method {method}, {} seats in {terms}, {} eligible at the commitment.",
            report.assembly,
            grouped(report.seats),
            grouped(report.people)
        ),
    }]);
    if let Some(latest) = report
        .bodies
        .iter()
        .rfind(|body| body.kind() == BodyKind::Panel)
    {
        text += &format!("\n{}", overview(&report.bodies).to_text());
        text += &lines([
            "A prefix is the cycle so far. Seats off is the largest gap between a group's seats and its exact share; about 0.5 is the least possible.",
            "Reach says how many times further than they are owed the worst served must look for members; it certifies the PRF and PFC factors.",
            "",
            &format!(
                "Term {}, {}. {}",
                latest.term,
                label(latest),
                latest.worst_served
            ),
        ]);
        if !latest.shares.is_empty() {
            let mut shares = share_table(std::slice::from_ref(latest));
            shares.columns.drain(..2);
            shares.rows.iter_mut().for_each(|row| drop(row.drain(..2)));
            text += &shares.to_text();
        }
    }
    text + &lines(outlook(report))
}

fn outlook(report: &Report) -> Vec<String> {
    let mut lines = vec![String::new()];
    for it in report
        .invitations
        .iter()
        .filter(|it| it.waves > 0 || it.substitutions > 0)
    {
        let (letters, waves) = (
            count(it.letters, "letter", "letters"),
            count(it.waves, "wave", "waves"),
        );
        let replies = format!(
            "{} accepted, {} declined, {} no reply, {} ineligible",
            it.accepted, it.declined, it.no_reply, it.ineligible
        );
        lines.push(format!(
            "Term {}: {letters} in {waves} ({replies}); {} seated, {} vacant, {} left early.",
            it.term, it.seated, it.vacant, it.substitutions
        ));
    }
    if let Some(chances) = &report.chances {
        let odds = |chance: f64| {
            if chance > 0.0 {
                format!("1 in {:.1}", 1.0 / chance)
            } else {
                "none".into()
            }
        };
        lines.push(format!(
            "Chance over the cycle: {} as committed; today lowest {}, highest {}.",
            odds(chances.committed),
            odds(chances.lowest),
            odds(chances.highest)
        ));
        lines.extend(chances.notes.iter().map(|note| format!("  {note}")));
    }
    if let Some(drift) = &report.drift {
        let shifted = if drift.shifted.is_empty() {
            String::new()
        } else {
            format!(" ({})", drift.shifted)
        };
        let (people, moved, shift) = (
            grouped(drift.people_now),
            100.0 * drift.moved,
            100.0 * drift.largest_shift,
        );
        lines.push(format!("Drift: {people} eligible now; {moved:.1}% of profiles differ, and the largest shift of a share is {shift:.1} points{shifted}."));
        lines.push(format!("  {}", drift.advice));
    }
    lines.extend(
        report
            .notices
            .iter()
            .map(|notice| format!("Notice: {notice}")),
    );
    lines
}
