//! Reads an extract, by the names that have been recorded for its columns.

use std::path::Path;

use crate::api::proto::{ListRenamingsRequest, OtherName};
use crate::assembly::columns::{Synonyms, column_key};
use crate::assembly::settings::Settings;
use crate::cli::client::Client;
use crate::cli::input;
use crate::error::cell::{CellFault, ColumnHint};
use crate::error::{Code, Error, Fault, Result};
use crate::files::ReadOptions;
use crate::files::register::{self, RegisterFile};
use crate::population::text::fold;

/// Reads a file that is to be enrolled under these settings, and says how it was read.
pub async fn read_register(
    client: &Client,
    path: &Path,
    settings: &Settings,
    reading: &ReadOptions,
) -> Result<RegisterFile> {
    if settings.id_column.is_none() {
        return Err(Error::worded(
            Code::InvalidSettings,
            "the settings name no id_column, and row numbers would change with every new extract",
            "add a column of ids, name it in the settings, and run `allot configure`; while a planned \
             cycle runs they cannot change, so send the people with their ids through the API",
        ));
    }

    let reading = with_renamings(client, settings, reading).await;
    let file = register::read(input::open(path)?, settings, &reading, &[]);
    let file = file.map_err(|error| offer_renaming(error, settings))?;
    input::report_reading(&file);
    Ok(file)
}

/// An older daemon knows no renamings, and any other failure shows again with the upload.
async fn with_renamings(
    client: &Client,
    settings: &Settings,
    reading: &ReadOptions,
) -> ReadOptions {
    let assembly = settings.name.clone();
    let request = ListRenamingsRequest { assembly };
    let answer = client.enrollment().list_renamings(request).await;
    let renamings = answer.map(|answer| answer.into_inner()).unwrap_or_default();

    let mut synonyms = Synonyms::default();
    for other in &renamings.columns {
        synonyms.join(&other.read_as, &other.name);
    }
    let key = |other: &OtherName| (column_key(&other.column), fold(&other.name));

    ReadOptions {
        columns_read_as: synonyms.read_as(&settings.columns_with_id()),
        renamed_values: renamings.values.iter().map(key).collect(),
        ..reading.clone()
    }
}

/// The settings of a running cycle cannot be made to agree with a header.
fn offer_renaming(mut error: Error, settings: &Settings) -> Error {
    let mut lacks_column = false;

    for problem in &mut error.problems {
        let Fault::Cell(CellFault::NoSuchColumn(hint)) = &problem.fault else {
            continue;
        };
        lacks_column = true;

        let is_read = |near: &str| {
            let mut columns = settings.columns().into_iter();
            columns.any(|column| column_key(column) == column_key(near))
        };
        if matches!(hint, ColumnHint::Nearest(near) if is_read(near)) {
            problem.fault = Fault::Worded {
                cause: problem.cause(),
                cure: "it may have a new name".into(),
            };
        }
    }

    if !lacks_column {
        return error;
    }
    error.with_cure(format!(
        "if the column has a new name, record that once with `allot rename {} OLD --to NEW`; if \
         this row is not the header, give --header-row",
        settings.name
    ))
}
