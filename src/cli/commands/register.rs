//! The register as the daemon holds it: `register` and `summary`.

use super::Run;
use crate::api::proto::{ListPeopleRequest, SummarizeRegisterRequest};
use crate::cli::client::Connection;
use crate::cli::output::Destination;
use crate::convert::Convert;
use crate::error::Result;
use crate::files::output::{Cell, Table};
use crate::numerals::{count, grouped};

/// Write out the present register
#[derive(clap::Args)]
pub struct Register {
    /// The assembly
    name: String,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Register {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let id_column = client.id_column(&self.name).await?;
        let request = ListPeopleRequest {
            assembly: self.name,
        };
        let mut pages = client.enrollment().list_people(request).await?.into_inner();

        let mut table = Table::new(&[id_column.as_deref().unwrap_or("id")]);
        while let Some(page) = pages.message().await? {
            for mut person in page.people {
                let mut row = vec![Cell::from(person.id)];
                let fields = page.columns.iter().map(|name| person.fields.remove(name));
                row.extend(fields.map(Cell::from));
                table.rows.push(row);
            }

            // Every page names the columns that follow the id.
            table.columns.truncate(1);
            table.columns.extend(page.columns);
        }
        self.destination.write_table(&table)
    }
}

/// Count the register by category
#[derive(clap::Args)]
pub struct Summary {
    /// The assembly
    name: String,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Summary {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = SummarizeRegisterRequest {
            assembly: self.name,
            ..Default::default()
        };
        let answer = client.enrollment().summarize_register(request).await?;
        let summary = answer.into_inner();

        let mut table = Table::new(&["feature", "value", "people", "percent"]);
        for category in &summary.categories {
            let percent = 100.0 * category.people.to_f64() / summary.eligible.to_f64();
            table.rows.push(vec![
                Cell::from(&category.feature),
                Cell::from(&category.value),
                category.people.into(),
                percent.into(),
            ]);
        }

        let text = || {
            format!(
                "{} enrolled, {} eligible, in {}.\n{}",
                count(summary.people, "person", "people"),
                grouped(summary.eligible),
                count(summary.sites, "profile", "profiles"),
                table.to_text()
            )
        };
        self.destination.write(text, &summary, &table)
    }
}
