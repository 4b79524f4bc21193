//! Tables of members: `draw`, `panel` and `sitting`.

use std::time::Duration;

use super::Run;
use crate::api::proto::release_term_response::Result as Release;
use crate::api::proto::{self, GetPanelRequest, ListPanelsRequest, ReleaseTermRequest};
use crate::cli::arguments::{WhichCycle, WhichRandomness, WhichTerm};
use crate::cli::client::{Client, Connection};
use crate::cli::output::Destination;
use crate::cli::queries::warn_of_ineligible_members;
use crate::cli::terminal::note;
use crate::cli::times;
use crate::error::{Code, Error, Result};
use crate::files::output::printable;
use crate::letters::{Pseudonyms, member_table};
use crate::numbering::{TermNumber, Time};

/// Release a term's panel; asking again in the same cycle gives the same panel
#[derive(clap::Args)]
pub struct Draw {
    #[command(flatten)]
    which: WhichTerm,
    /// If the public value is not in yet, wait for it
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    randomness: WhichRandomness,
}

impl Run for Draw {
    async fn run(self, connection: &Connection) -> Result<()> {
        let WhichTerm { name, term, cycle } = &self.which;
        let client = connection.open().await?;

        let request = ReleaseTermRequest {
            assembly: name.clone(),
            term: term.0,
            cycle: cycle.to_wire(),
            randomness: Some(self.randomness.to_wire(&client, name).await?),
            ..Default::default()
        };
        let answer = client.draw().release_term(request).await?.into_inner();

        let panel = match answer.result {
            Some(Release::Panel(panel)) => panel,
            Some(Release::Awaited(awaited)) if self.wait => {
                note(&printable(&format!("Announced: {}.", awaited.description)));
                wait_for_value(&client, name, *term).await?;
                one_panel(&client, name, *cycle, *term).await?
            }
            Some(Release::Awaited(awaited)) => return Err(not_due(&awaited)),
            None => {
                let detail = "the daemon gave neither a panel nor a reason";
                return Err(Error::internal(detail));
            }
        };

        note_ticket(&panel);
        let table = member_table(&panel.columns, panel.drawn, Pseudonyms::Hidden);
        self.destination.write_table(&table)
    }
}

pub(super) fn note_ticket(panel: &proto::Panel) {
    if panel.ticket > 0 {
        note(&format!("Term {} is ticket {}.", panel.term, panel.ticket));
    }
}

/// Only looks at the status, so that an announcement that is abandoned meanwhile is never made
/// again from here.
pub(super) async fn wait_for_value(
    client: &Client,
    assembly: &str,
    term: TermNumber,
) -> Result<()> {
    while let Some(awaited) = client.status(assembly).await?.awaited
        && awaited.term == term.0
    {
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
    Ok(())
}

pub(super) fn not_due(awaited: &proto::Awaited) -> Error {
    let cause = format!(
        "announced, but there is no panel yet: {}",
        awaited.description
    );
    let cure = if awaited.ceremony.is_empty() {
        "run this again after that, or add --wait"
    } else {
        "enter the outcome with `allot randomness`, then run this again"
    };
    Error::worded(Code::NotDue, cause, cure)
}

/// Show released panels, as drawn or as seated
#[derive(clap::Args)]
pub struct Panel {
    /// The assembly
    name: String,
    /// The term, from 1 [default: every released term]
    #[arg(long)]
    term: Option<TermNumber>,
    #[command(flatten)]
    cycle: WhichCycle,
    /// Who holds the seats now, after invitations and substitutes
    #[arg(long)]
    seated: bool,
    /// The volunteers who were named with the panel, each by the seat whose member they are like
    #[arg(long, conflicts_with = "seated")]
    alternates: bool,
    /// Add each member's pseudonym and salt, to compare with an auditor's bundle
    #[arg(long)]
    pseudonyms: bool,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Panel {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let panels = match self.term {
            Some(term) => vec![one_panel(&client, &self.name, self.cycle, term).await?],
            None => all_panels(&client, &self.name, self.cycle).await?,
        };

        if self.seated && self.destination.is_for_people() {
            let status = client.status(&self.name).await?;
            let shown = status.terms.iter().filter(|term| {
                let mut panels = panels.iter();
                panels.any(|panel| (panel.cycle, panel.term) == (term.cycle, term.term))
            });
            if let Some(line) = nobody_invited(shown) {
                note(&line);
            }
        }

        // The table has the register's columns as the last panel gives them, and then any
        // details that only earlier volunteers gave.
        let mut columns = Vec::new();
        let mut members = Vec::new();
        for panel in panels {
            note_ticket(&panel);
            columns.retain(|column| !panel.columns.contains(column));
            columns.splice(..0, panel.columns);
            if self.seated {
                members.extend(panel.seated);
            } else if self.alternates {
                members.extend(panel.alternates);
            } else {
                members.extend(panel.drawn);
            }
        }

        let pseudonyms = if self.pseudonyms {
            Pseudonyms::Shown
        } else {
            Pseudonyms::Hidden
        };
        let table = member_table(&columns, members, pseudonyms);
        self.destination.write_table(&table)
    }
}

/// Says which of these terms still have their letters to come, if any.
pub(super) fn nobody_invited<'a>(
    terms: impl Iterator<Item = &'a proto::TermStatus>,
) -> Option<String> {
    let waiting = terms.filter(|term| term.uninvited_seats > 0);
    let waiting: Vec<String> = waiting.map(|term| format!("term {}", term.term)).collect();

    (!waiting.is_empty()).then(|| {
        format!(
            "Nobody has been invited yet for {}, so no seat is confirmed. Those drawn count as \
             seated until `allot invite` sends letters.",
            waiting.join(", ")
        )
    })
}

pub(super) async fn one_panel(
    client: &Client,
    assembly: &str,
    cycle: WhichCycle,
    term: TermNumber,
) -> Result<proto::Panel> {
    let request = GetPanelRequest {
        assembly: assembly.into(),
        term: term.0,
        cycle: cycle.to_wire(),
        ..Default::default()
    };
    let answer = client.draw().get_panel(request).await?.into_inner();
    Ok(answer.panel.unwrap_or_default())
}

async fn all_panels(
    client: &Client,
    assembly: &str,
    cycle: WhichCycle,
) -> Result<Vec<proto::Panel>> {
    let mut panels = Vec::new();
    let mut page_token = String::new();

    loop {
        let request = ListPanelsRequest {
            assembly: assembly.into(),
            cycle: cycle.to_wire(),
            page_token,
            ..Default::default()
        };
        let page = client.draw().list_panels(request).await?.into_inner();
        panels.extend(page.panels);

        if page.next_page_token.is_empty() {
            return Ok(panels);
        }
        page_token = page.next_page_token;
    }
}

/// Show who sits on a date
#[derive(clap::Args)]
pub struct Sitting {
    /// The assembly
    name: String,
    /// A day such as 2027-03-01, or a time [default: now]
    #[arg(long, value_name = "DATE")]
    on: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Sitting {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let status = client.status(&self.name).await?;

        let zone = times::zone_of(&status);
        let time = match &self.on {
            Some(text) => Some(times::read_day_or_time(text, &zone, Time(status.time))?),
            None => None,
        };

        let body = client.sitting_body(&self.name, time).await?;
        if time.is_none() {
            warn_of_ineligible_members(&body);
        }
        let table = member_table(&body.columns, body.members, Pseudonyms::Hidden);
        self.destination.write_table(&table)
    }
}
