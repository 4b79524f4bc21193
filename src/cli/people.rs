//! Commands on single people, and on the register as it is stored.

use std::path::PathBuf;

use super::client::Client;
use super::common::{Cycle, Shown, lines, say, write_text};
use super::panels::sitting_body;
use crate::api::proto::*;
use crate::error::Result;
use crate::files::output::{Cell, Table};
use crate::numerals::{count, grouped};

#[derive(clap::Args)]
pub struct Lookup {
    /// The assembly
    name: String,
    /// As in the register
    id: String,
    #[command(flatten)]
    shown: Shown,
}

#[derive(clap::Args)]
pub struct Update {
    /// The assembly
    name: String,
    /// As in the register
    id: String,
    /// The fields to change; all others stay
    #[arg(required = true, value_name = "COLUMN=VALUE", value_parser = assignment)]
    fields: Vec<(String, String)>,
}

#[derive(clap::Args)]
pub struct Ids {
    /// The assembly
    name: String,
    /// As in the register
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
}

#[derive(clap::Args)]
pub struct Listing {
    /// The assembly
    name: String,
    #[command(flatten)]
    shown: Shown,
}

#[derive(clap::Args)]
pub struct Receipt {
    /// The assembly
    name: String,
    /// As in the register
    id: String,
    /// For the register from which this term was drawn [default: the committed one]
    #[arg(long)]
    term: Option<u32>,
    #[command(flatten)]
    cycle: Cycle,
    /// Write to this file, which `allot verify` checks
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(column, value)| (column.into(), value.into()))
        .ok_or("write it like district=North")
}

pub async fn lookup(Lookup { name, id, shown }: Lookup, client: Client) -> Result<()> {
    let answer = client
        .enrollment()
        .get_person(GetPersonRequest { assembly: name, id })
        .await?
        .into_inner();
    let person = answer.person.clone().unwrap_or_default();
    let fields = answer
        .columns
        .iter()
        .filter_map(|column| Some(vec![column.into(), person.fields.get(column)?.into()]));
    let table = Table {
        rows: fields.collect(),
        ..Table::new(&["column", "value"])
    };
    let standing = match (answer.in_register, answer.eligible) {
        (false, _) => "has left the register",
        (true, false) => "is in the register, but not eligible for the next term",
        (true, true) => "is in the register, and eligible",
    };
    let services = answer.services.iter().map(|service| {
        let part = [(service.drawn, "drawn"), (service.seated, "seated")]
            .into_iter()
            .filter_map(|(holds, word)| holds.then_some(word));
        format!(
            "Cycle {}, term {}: {}.",
            service.cycle,
            service.term,
            part.collect::<Vec<_>>().join(" and ")
        )
    });
    shown.any(
        || lines([format!("{} {standing}.", person.id)]) + &table.to_text() + &lines(services),
        &answer,
        &table,
    )
}

pub async fn update(Update { name, id, fields }: Update, client: Client) -> Result<()> {
    let person = Some(Person {
        id: id.clone(),
        fields: fields.into_iter().collect(),
    });
    client
        .enrollment()
        .update_person(UpdatePersonRequest {
            assembly: name.clone(),
            person,
        })
        .await?;
    sitting_body(&client, &name, None).await?;
    say(format!("Updated {id}."))
}

pub async fn withdraw(Ids { name, ids }: Ids, client: Client) -> Result<()> {
    let people = client
        .enrollment()
        .withdraw(WithdrawRequest {
            assembly: name.clone(),
            ids,
        })
        .await?
        .into_inner()
        .people;
    sitting_body(&client, &name, None).await?;
    say(format!(
        "Withdrawn. The register now holds {}.",
        count(people, "person", "people")
    ))
}

pub async fn erase(Ids { name, ids }: Ids, client: Client) -> Result<()> {
    let people = client
        .enrollment()
        .erase(EraseRequest {
            assembly: name,
            ids,
        })
        .await?
        .into_inner()
        .people;
    say(format!(
        "Erased from the daemon's disk. The register now holds {}.",
        count(people, "person", "people")
    ))?;
    say(
        "Older backups, exported tables and your own extracts still name them. A sitting member's seat needs `allot substitute --seat`.",
    )
}

pub async fn register(Listing { name, shown }: Listing, client: Client) -> Result<()> {
    let id_column = client
        .status(&name)
        .await?
        .settings
        .map(|settings| settings.id_column)
        .filter(|column| !column.is_empty());
    let mut pages = client
        .enrollment()
        .list_people(ListPeopleRequest { assembly: name })
        .await?
        .into_inner();
    let mut table = Table::new(&[id_column.as_deref().unwrap_or("id")]);
    while let Some(ListPeopleResponse { columns, people }) = pages.message().await? {
        for Person { id, mut fields } in people {
            table.rows.push(
                [Cell::from(id)]
                    .into_iter()
                    .chain(columns.iter().map(|column| fields.remove(column).into()))
                    .collect(),
            );
        }
        table.columns.splice(1.., columns);
    }
    shown.table(&table)
}

pub async fn summary(Listing { name, shown }: Listing, client: Client) -> Result<()> {
    let answer = client
        .enrollment()
        .summarize_register(SummarizeRegisterRequest { assembly: name })
        .await?
        .into_inner();
    let row = |it: &CategoryCount| {
        vec![
            (&it.feature).into(),
            (&it.value).into(),
            it.people.into(),
            (100.0 * it.people as f64 / answer.eligible as f64).into(),
        ]
    };
    let table = Table {
        rows: answer.categories.iter().map(row).collect(),
        ..Table::new(&["feature", "value", "people", "percent"])
    };
    let head = format!(
        "{} enrolled, {} eligible, in {}.",
        count(answer.people, "person", "people"),
        grouped(answer.eligible),
        count(answer.sites, "profile", "profiles")
    );
    shown.any(|| lines([head]) + &table.to_text(), &answer, &table)
}

pub async fn receipt(
    Receipt {
        name,
        id,
        term,
        cycle,
        output,
    }: Receipt,
    client: Client,
) -> Result<()> {
    let answer = client
        .enrollment()
        .get_receipt(GetReceiptRequest {
            assembly: name,
            id,
            cycle: cycle.number,
            term: term.unwrap_or(0),
        })
        .await?;
    write_text(output.as_deref(), &answer.into_inner().receipt)
}
