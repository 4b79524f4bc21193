//! Reads one sheet of an xlsx, xls or ods workbook.

mod allowance;
mod archive;
mod cells;
mod choice;
mod damage;
mod estimate;
mod formulas;
mod ods;
mod worksheets;
mod xls;
mod xlsx;
mod xml;

use self::allowance::Allowance;
pub use self::archive::{Archive, open as open_archive};
pub use self::damage::library_failure;
use self::estimate::Estimate;
use self::worksheets::Worksheets;
use super::findings::{Detected, WorkbookFormat};
use super::loaded::{Loaded, Origin};
use super::options::ReadOptions;
use super::source::unpacked_limit;
use super::wanted::Wanted;
use crate::convert::Convert;
use crate::error::Result;

/// `packed_bytes` are those of the file that was given, which may be an archive around the workbook.
pub fn load(
    name: &str,
    bytes: &[u8],
    packed_bytes: u64,
    options: &ReadOptions,
    wanted: &Wanted,
) -> Result<Loaded> {
    let mut worksheets = Worksheets::new(name, unpacked_limit(packed_bytes));
    let format = if bytes.starts_with(b"PK") {
        read_archive(bytes, packed_bytes, &mut worksheets)?
    } else {
        xls::read(bytes, &mut worksheets)?;
        WorkbookFormat::Xls
    };

    let mut sheets = worksheets.into_sheets();
    let index = match &options.sheet {
        Some(title_or_number) => choice::named(name, &sheets, title_or_number)?,
        None => choice::likeliest(name, &sheets, wanted)?,
    };
    let parts = match options.sheet {
        Some(_) => Vec::new(),
        None => choice::as_wide_as(&sheets, index),
    };
    let detected = Detected::Workbook {
        format,
        sheet: sheets[index].title.clone(),
        number: index + 1,
        sheets: sheets.len(),
    };

    let loaded = Loaded {
        grid: sheets.swap_remove(index).into_grid()?,
        origin: Origin::Workbook,
        detected: vec![detected],
        warnings: Vec::new(),
    };
    Ok(loaded.beside(parts))
}

fn read_archive(
    bytes: &[u8],
    packed_bytes: u64,
    worksheets: &mut Worksheets,
) -> Result<WorkbookFormat> {
    let name = worksheets.file;
    let mut archive = archive::open(name, bytes)?;
    let mut allowance = Allowance::new(name, packed_bytes);
    let sizes = [bytes.len().to_u64(), unpacked_limit(packed_bytes)];

    if let Some(index) = archive.index_for_name("content.xml") {
        archive::check_parts(name, &mut archive, sizes, |_| Ok(()))?;
        let content = archive
            .by_index(index)
            .map_err(|error| library_failure(name, error))?;
        ods::read(content, worksheets, &mut allowance)?;
        Ok(WorkbookFormat::Ods)
    } else {
        let mut estimate = Estimate::default();
        archive::check_parts(name, &mut archive, sizes, |part| {
            estimate.charge(part, &mut allowance)
        })?;
        xlsx::read(bytes, estimate.formulas, worksheets)?;
        Ok(WorkbookFormat::Xlsx)
    }
}
