//! `draw`, `panel` and `sitting`: tables of members.

use std::time::Duration;

use super::client::Client;
use super::common::{Cycle, OfTerm, Shown, Zone};
use super::cycle::Choice;
use crate::api::proto::release_term_response::Result as Released;
use crate::api::proto::{
    GetPanelRequest, GetSittingBodyRequest, GetSittingBodyResponse, ListPanelsRequest, Member,
    ReleaseTermRequest,
};
use crate::error::{Code, Error, Result};
use crate::files::output::{self, Cell, Table};

#[derive(clap::Args)]
pub struct Draw {
    #[command(flatten)]
    of: OfTerm,
    /// If the public value is not in yet, wait for it
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    shown: Shown,
    #[command(flatten)]
    choice: Choice,
}

#[derive(clap::Args)]
pub struct Panel {
    /// The assembly
    name: String,
    /// The term, from 1 [default: every released term]
    #[arg(long)]
    term: Option<u32>,
    #[command(flatten)]
    cycle: Cycle,
    /// Who holds the seats now, after invitations and substitutes
    #[arg(long)]
    seated: bool,
    /// Add each member's pseudonym and salt, to compare with an auditor's bundle
    #[arg(long)]
    pseudonyms: bool,
    #[command(flatten)]
    shown: Shown,
}

#[derive(clap::Args)]
pub struct Sitting {
    /// The assembly
    name: String,
    /// A day such as 2027-03-01, or a time [default: now]
    #[arg(long, value_name = "DATE")]
    on: Option<String>,
    #[command(flatten)]
    shown: Shown,
}

/// The given columns first, then those of the register's that these members have.
pub fn with_fields(leading: &[&str], columns: &[String], rows: Vec<(Vec<Cell>, Member)>) -> Table {
    let columns: Vec<_> = columns
        .iter()
        .filter(|&column| {
            rows.iter()
                .any(|(_, member)| member.fields.contains_key(column))
        })
        .collect();
    let mut table = Table::new(leading);
    let apart = |column: &String| {
        if leading.iter().any(|ours| ours.eq_ignore_ascii_case(column)) {
            format!("register_{column}")
        } else {
            column.clone()
        }
    };
    table.columns.extend(columns.iter().copied().map(apart));
    for (mut row, mut member) in rows {
        row.extend(
            columns
                .iter()
                .map(|&column| Cell::from(member.fields.remove(column))),
        );
        table.rows.push(row);
    }
    table
}

pub fn id(member: &Member) -> Cell {
    if member.erased {
        "(erased)".into()
    } else {
        (&member.id).into()
    }
}

pub fn members(columns: &[String], members: Vec<Member>, pseudonyms: bool) -> Table {
    let leading =
        &["term", "id", "seat", "cycle", "pseudonym", "salt"][..if pseudonyms { 6 } else { 4 }];
    let row = |it: Member| {
        let cells = [
            it.term.into(),
            id(&it),
            it.seat.into(),
            it.cycle.into(),
            (&it.pseudonym).into(),
            (&it.salt).into(),
        ];
        (cells[..leading.len()].to_vec(), it)
    };
    with_fields(leading, columns, members.into_iter().map(row).collect())
}

pub async fn draw(
    Draw {
        of,
        wait,
        shown,
        choice,
    }: Draw,
    client: Client,
) -> Result<()> {
    let randomness = choice.to_wire(&client, &of.name).await?;
    let request = ReleaseTermRequest {
        assembly: of.name.clone(),
        term: of.term,
        cycle: of.cycle.number,
        randomness,
    };
    let awaited = match client
        .draw()
        .release_term(request)
        .await?
        .into_inner()
        .result
    {
        Some(Released::Panel(panel)) => {
            return shown.table(&members(&panel.columns, panel.drawn, false));
        }
        Some(Released::Awaited(awaited)) => awaited,
        None => {
            return Err(Error::internal(
                "the daemon gave neither a panel nor a reason",
            ));
        }
    };
    if !wait {
        let cure = if awaited.ceremony.is_empty() {
            "run this again after that, or add --wait"
        } else {
            "enter the outcome with `allot randomness`, then run this again"
        };
        return Err(Error::worded(
            Code::NotDue,
            format!(
                "announced, but there is no panel yet: {}",
                awaited.description
            ),
            cure,
        ));
    }
    output::note(&output::printable(&format!(
        "Announced: {}.",
        awaited.description
    )));
    // Only looking, so that an abandoned announcement is never made again from here.
    while client
        .status(&of.name)
        .await?
        .awaited
        .is_some_and(|awaited| awaited.term == of.term)
    {
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
    panel(
        Panel {
            name: of.name,
            term: Some(of.term),
            cycle: of.cycle,
            seated: false,
            pseudonyms: false,
            shown,
        },
        client,
    )
    .await
}

pub async fn panel(
    Panel {
        name: assembly,
        term,
        cycle,
        seated,
        pseudonyms,
        shown,
    }: Panel,
    client: Client,
) -> Result<()> {
    let (mut panels, mut page_token) = (Vec::new(), Some(String::new()).filter(|_| term.is_none()));
    if let Some(term) = term {
        panels.extend(
            client
                .draw()
                .get_panel(GetPanelRequest {
                    assembly: assembly.clone(),
                    term,
                    cycle: cycle.number,
                })
                .await?
                .into_inner()
                .panel,
        );
    }
    while let Some(token) = page_token {
        let page = client
            .draw()
            .list_panels(ListPanelsRequest {
                assembly: assembly.clone(),
                cycle: cycle.number,
                page_token: token,
            })
            .await?
            .into_inner();
        panels.extend(page.panels);
        page_token = Some(page.next_page_token).filter(|token| !token.is_empty());
    }
    let columns = panels
        .last()
        .map_or(Vec::new(), |panel| panel.columns.clone());
    shown.table(&members(
        &columns,
        panels
            .into_iter()
            .flat_map(|panel| if seated { panel.seated } else { panel.drawn })
            .collect(),
        pseudonyms,
    ))
}

pub async fn sitting(Sitting { name, on, shown }: Sitting, client: Client) -> Result<()> {
    let status = client.status(&name).await?;
    let time = on
        .map(|text| Zone::of(&status).read_day_or_time(&text, status.time))
        .transpose()?;
    let body = sitting_body(&client, &name, time).await?;
    shown.table(&members(&body.columns, body.members, false))
}

/// Warns of members who need a substitute.
pub async fn sitting_body(
    client: &Client,
    assembly: &str,
    time: Option<i64>,
) -> Result<GetSittingBodyResponse> {
    let body = client
        .draw()
        .get_sitting_body(GetSittingBodyRequest {
            assembly: assembly.into(),
            time,
        })
        .await?
        .into_inner();
    if time.is_none() && !body.no_longer_eligible.is_empty() {
        let ids = body.no_longer_eligible.join(", ");
        output::warn(&output::printable(&format!(
            "these members have left or are no longer eligible, and keep their seats until `allot substitute`: {ids}"
        )));
    }
    Ok(body)
}
