//! Other names for columns and values: `rename` and `renamings`.

use super::Run;
use crate::api::proto::{ListRenamingsRequest, RenameRequest};
use crate::cli::client::Connection;
use crate::cli::output::Destination;
use crate::cli::terminal::{say, warn};
use crate::error::Result;
use crate::files::output::{Cell, Table};
use crate::numerals::count;
use crate::wording::quoted;

/// Record that a column or a value has a new name, or that values have merged
///
/// It holds for all later extracts, which may have either name. A renamed value keeps its account,
/// and merged values add theirs. The public log counts it.
#[derive(clap::Args)]
pub struct Rename {
    /// The assembly
    name: String,
    /// The column
    column: String,
    /// Its old values. Without any, the column itself has a new name
    values: Vec<String>,
    /// The new name. If somebody has this value already, the old ones are merged into it
    #[arg(long, value_name = "NEW", required_unless_present = "undo")]
    to: Option<String>,
    /// Take back the renaming of these values, or of this column
    #[arg(long, conflicts_with = "to")]
    undo: bool,
    /// Show how many rows would change, and change nothing
    #[arg(long)]
    dry_run: bool,
}

impl Run for Rename {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = RenameRequest {
            assembly: self.name.clone(),
            column: self.column.clone(),
            values: self.values.clone(),
            to: self.to.clone().unwrap_or_default(),
            undo: self.undo,
            dry_run: self.dry_run,
        };
        let answer = client.enrollment().rename(request).await?.into_inner();
        answer.warnings.iter().for_each(|warning| warn(warning));

        let rows = count(answer.changed_rows, "row", "rows");
        if self.dry_run {
            return say(format!(
                "Dry run: nothing was changed. {rows} would change."
            ));
        }
        say(format!("{} {rows} changed.", self.outcome()))
    }
}

impl Rename {
    fn outcome(&self) -> String {
        let column = quoted(&self.column);
        let values: Vec<String> = self.values.iter().map(|value| quoted(value)).collect();

        match (self.to.as_deref().map(quoted), values.is_empty()) {
            (None, true) => format!("The other names of {column} are forgotten."),
            (None, false) => "The renaming is undone. Those who were enrolled under the new name \
                              keep it until an extract changes them."
                .into(),
            (Some(to), true) => format!("Extracts may now have {to} in place of {column}."),
            (Some(to), false) => format!("In {column}, {to} now stands for {}.", values.join(", ")),
        }
    }
}

/// List the other names that extracts may have for columns and values
#[derive(clap::Args)]
pub struct Renamings {
    /// The assembly
    name: String,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Renamings {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = ListRenamingsRequest {
            assembly: self.name,
        };
        let answer = client
            .enrollment()
            .list_renamings(request)
            .await?
            .into_inner();

        let mut table = Table::new(&["kind", "column", "name", "read_as"]);
        for (kind, names) in [("column", &answer.columns), ("value", &answer.values)] {
            for other in names {
                let cells = [kind, &other.column, &other.name, &other.read_as];
                table.rows.push(cells.map(Cell::from).into());
            }
        }
        self.destination.write(|| table.to_text(), &answer, &table)
    }
}
