//! Reads one sheet of an xlsx or ods workbook.

mod cells;
mod choice;
mod damage;
mod ods;
mod worksheets;
mod xlsx;

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use self::damage::library_failure;
use self::worksheets::Worksheets;
use super::findings::{Detected, WorkbookFormat};
use super::loaded::{Loaded, Origin};
use super::options::ReadOptions;
use super::source::{Source, grows_too_much, unpacked_limit};
use super::wanted::Wanted;
use crate::convert::Convert;
use crate::error::Result;
use crate::limits;

pub fn load(source: Source, options: &ReadOptions, wanted: &Wanted) -> Result<Loaded> {
    let name = source.name.clone();
    let bytes = source.into_bytes(limits::WORKBOOK_BYTES)?;
    let most_bytes = unpacked_limit(bytes.len().to_u64());

    let mut archive = ZipArchive::new(Cursor::new(bytes.as_slice()))
        .map_err(|error| library_failure(&name, error))?;
    check_sizes(&name, &mut archive, most_bytes)?;

    let mut worksheets = Worksheets::new(&name, most_bytes);
    let format = if let Ok(content) = archive.by_name("content.xml") {
        ods::read(content, &mut worksheets)?;
        WorkbookFormat::Ods
    } else {
        xlsx::read(&bytes, &mut worksheets)?;
        WorkbookFormat::Xlsx
    };

    let mut sheets = worksheets.into_sheets();
    let index = match &options.sheet {
        Some(title_or_number) => choice::named(&name, &sheets, title_or_number)?,
        None => choice::likeliest(&name, &sheets, wanted)?,
    };
    let detected = Detected::Workbook {
        format,
        sheet: sheets[index].title.clone(),
        number: index + 1,
        sheets: sheets.len(),
    };

    Ok(Loaded {
        grid: sheets.swap_remove(index).into_grid()?,
        origin: Origin::Workbook,
        detected: vec![detected],
        warnings: Vec::new(),
    })
}

/// Unpacks every part once and throws it away, because the sizes that an archive states may be
/// false.
fn check_sizes(name: &str, archive: &mut ZipArchive<Cursor<&[u8]>>, most_bytes: u64) -> Result<()> {
    let mut bytes_left = most_bytes;

    for index in 0..archive.len() {
        let part = archive
            .by_index(index)
            .map_err(|error| library_failure(name, error))?;
        let most = bytes_left.min(unpacked_limit(part.compressed_size()));
        if part.size() > most {
            return Err(grows_too_much(name));
        }

        let true_size = io::copy(&mut part.take(most + 1), &mut io::sink())
            .map_err(|error| library_failure(name, error))?;
        if true_size > most {
            return Err(grows_too_much(name));
        }
        bytes_left -= true_size;
    }
    Ok(())
}
