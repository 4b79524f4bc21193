//! A term's pool of volunteers: `pool` and `close-pool`.

use super::pool_text::{outlook_lines, pool_text, quota_table};
use crate::api::proto::close_pool_response::Result as Closed;
use crate::api::proto::{
    self, ClosePoolRequest, GetPoolRequest, ListRegistrationsRequest, ListTicketsRequest,
    PoolState, Status, TermState,
};
use crate::cli::arguments::{WhichCycle, WhichRandomness};
use crate::cli::client::{Client, Connection};
use crate::cli::commands::Run;
use crate::cli::commands::panels::{not_due, note_ticket, one_panel, wait_for_value};
use crate::cli::output::Destination;
use crate::cli::progress::with_progress;
use crate::cli::terminal::{ask, note, warn};
use crate::error::{Code, Error, Result};
use crate::files::output::{Table, printable};
use crate::letters::{Pseudonyms, member_table, registration_table};
use crate::numbering::TermNumber;

/// Show a term's volunteers and quotas, and whether a panel is possible
#[derive(clap::Args)]
pub struct Pool {
    /// The assembly
    name: String,
    /// The term, from 1 [default: the latest that has had letters]
    #[arg(long)]
    term: Option<TermNumber>,
    #[command(flatten)]
    cycle: WhichCycle,
    /// For a clerk: list everybody who has answered
    #[arg(long)]
    people: bool,
    /// For an auditor: list the tickets of a closed pool
    #[arg(long, conflicts_with = "people")]
    tickets: bool,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Pool {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let which = GetPoolRequest {
            assembly: self.name,
            term: self.term.map_or(0, |term| term.0),
            cycle: self.cycle.to_wire(),
        };

        if self.people {
            let mut table = people(&client, which).await?;
            if self.destination.is_for_people() && !table.rows.is_empty() {
                table = table.without_empty_columns();
            }
            return self.destination.write_table(&table);
        }
        if self.tickets {
            return self
                .destination
                .write_table(&tickets(&client, which).await?);
        }

        let status = client.status(&which.assembly).await?;
        let pool = fetch(&client, which).await?;
        let text = || pool_text(&pool, &status);
        self.destination.write(text, &pool, &quota_table(&pool))
    }
}

async fn fetch(client: &Client, which: GetPoolRequest) -> Result<proto::Pool> {
    let answer = client.volunteers().get_pool(which).await?;
    Ok(answer.into_inner().pool.unwrap_or_default())
}

async fn people(client: &Client, which: GetPoolRequest) -> Result<Table> {
    let mut request = ListRegistrationsRequest {
        assembly: which.assembly,
        term: which.term,
        cycle: which.cycle,
        page_token: String::new(),
    };

    let mut registrations = Vec::new();
    loop {
        let answer = client
            .volunteers()
            .list_registrations(request.clone())
            .await?;
        let page = answer.into_inner();
        registrations.extend(page.registrations);

        if page.next_page_token.is_empty() {
            return Ok(registration_table(&registrations));
        }
        request.page_token = page.next_page_token;
    }
}

async fn tickets(client: &Client, which: GetPoolRequest) -> Result<Table> {
    let mut request = ListTicketsRequest {
        assembly: which.assembly,
        term: which.term,
        cycle: which.cycle,
        page_token: String::new(),
    };

    let mut table = Table::new(&["ticket", "pseudonym"]);
    loop {
        let answer = client.volunteers().list_tickets(request.clone()).await?;
        let page = answer.into_inner();
        for ticket in page.tickets {
            let row = |one: &String| vec![ticket.number.into(), one.into()];
            table.rows.extend(ticket.pseudonyms.iter().map(row));
        }

        if page.next_page_token.is_empty() {
            return Ok(table);
        }
        request.page_token = page.next_page_token;
    }
}

/// What `status` says of an open pool. Only clerks and auditors learn how its groups stand.
pub async fn outlook_for_status(client: &Client, status: &Status) -> Vec<String> {
    let mut terms = status.terms.iter();
    let recruiting = terms.find(|term| term.state() == TermState::Recruiting);
    let Some((term, recruitment)) = recruiting.and_then(|term| Some((term, term.recruitment?)))
    else {
        return Vec::new();
    };

    let which = GetPoolRequest {
        assembly: status.name.clone(),
        term: term.term,
        cycle: term.cycle,
    };
    let pool = match fetch(client, which).await {
        Ok(pool) => Some(pool),
        Err(error) if matches!(error.code, Code::Forbidden | Code::Unauthenticated) => None,
        Err(error) => {
            warn(&printable(&format!(
                "the pool cannot be shown: {}",
                error.cause()
            )));
            None
        }
    };
    outlook_lines(term.term, &recruitment, pool.as_ref())
}

/// Close a term's pool, commit to its tickets and draw the panel; asking again gives the same panel
#[derive(clap::Args)]
pub struct ClosePool {
    /// The assembly
    name: String,
    /// The term, from 1
    #[arg(long)]
    term: TermNumber,
    /// If no panel meets the shares, let them give way by the least that one needs
    #[arg(long)]
    give_way: bool,
    /// Do not ask on a terminal
    #[arg(short, long)]
    yes: bool,
    /// If the public value is not in yet, wait for it
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    randomness: WhichRandomness,
}

impl Run for ClosePool {
    async fn run(self, connection: &Connection) -> Result<()> {
        let (name, term) = (&self.name, self.term);
        let client = connection.open().await?;

        let mut request = ClosePoolRequest {
            assembly: name.clone(),
            term: term.0,
            give_way: self.give_way,
            ..Default::default()
        };
        self.approve(&client, &mut request).await?;
        request.randomness = Some(self.randomness.to_wire(&client, name).await?);

        let answer = with_progress(&client, name, client.volunteers().close_pool(request)).await?;
        let panel = match answer.into_inner().result {
            Some(Closed::Panel(panel)) => panel,
            Some(Closed::Awaited(awaited)) => {
                note("The pool is closed.");
                if !client.status(name).await?.has_witness_quorum() {
                    note(&format!(
                        "Publish `allot checkpoint {name}` before the value comes out."
                    ));
                }
                if !self.wait {
                    return Err(not_due(&awaited));
                }
                note(&printable(&format!("Announced: {}.", awaited.description)));
                wait_for_value(&client, name, term).await?;
                one_panel(&client, name, WhichCycle::default(), term).await?
            }
            None => {
                return Err(Error::internal(
                    "the daemon gave neither a panel nor a reason",
                ));
            }
        };

        note_ticket(&panel);
        let table = member_table(&panel.columns, panel.drawn, Pseudonyms::Hidden);
        self.destination.write_table(&table)
    }
}

impl ClosePool {
    /// Shows an open pool, and asks on a terminal. Whatever stands in the way, the daemon will say.
    async fn approve(&self, client: &Client, request: &mut ClosePoolRequest) -> Result<()> {
        let which = GetPoolRequest {
            assembly: self.name.clone(),
            term: self.term.0,
            cycle: 0,
        };
        let pool = fetch(client, which).await?;
        if pool.state() != PoolState::Open {
            return Ok(());
        }

        let status = client.status(&self.name).await?;
        note(&pool_text(&pool, &status));

        let earliest = pool.recruitment.and_then(|open| open.earliest_close_time);
        let can_close = pool.panel_is_possible && earliest.is_none_or(|time| time <= status.time);
        let question = match pool.shares_give_way {
            0 => "Close the pool for good, and draw the panel?",
            _ => "Let the shares give way like this, close the pool for good, and draw the panel?",
        };

        let answer = (can_close && !self.yes).then(|| ask(question)).flatten();
        if answer == Some(false) {
            let cure = "run this again when it is to be closed";
            return Err(Error::worded(
                Code::NeedsConfirmation,
                "the pool stays open",
                cure,
            ));
        }

        // Consent is to what was shown, and not to whatever a later correction makes of it.
        request.give_way = pool.shares_give_way > 0 && (self.give_way || answer.is_some());
        request.seen_log_size = (request.give_way || answer.is_some()).then_some(pool.log_size);
        Ok(())
    }
}
