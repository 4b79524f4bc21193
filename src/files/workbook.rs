//! Reads one sheet of an xlsx or ods workbook.

mod allowance;
mod archive;
mod cells;
mod choice;
mod damage;
mod estimate;
mod ods;
mod worksheets;
mod xlsx;
mod xml;

use self::allowance::Allowance;
use self::damage::library_failure;
use self::estimate::Estimate;
use self::worksheets::Worksheets;
use super::findings::{Detected, WorkbookFormat};
use super::loaded::{Loaded, Origin};
use super::options::ReadOptions;
use super::source::{SourceFile, unpacked_limit};
use super::wanted::Wanted;
use crate::convert::Convert;
use crate::error::Result;
use crate::limits;

pub fn load(source: SourceFile, options: &ReadOptions, wanted: &Wanted) -> Result<Loaded> {
    let name = source.name.clone();
    let bytes = source.into_bytes(limits::WORKBOOK_BYTES)?;
    let packed_bytes = bytes.len().to_u64();

    let mut archive = archive::open(&name, &bytes)?;
    let mut allowance = Allowance::new(&name, packed_bytes);
    let mut worksheets = Worksheets::new(&name, unpacked_limit(packed_bytes));

    let format = if let Some(index) = archive.index_for_name("content.xml") {
        archive::check_parts(&name, &mut archive, packed_bytes, |_| Ok(()))?;
        let content = archive
            .by_index(index)
            .map_err(|error| library_failure(&name, error))?;
        ods::read(content, &mut worksheets, &mut allowance)?;
        WorkbookFormat::Ods
    } else {
        let mut estimate = Estimate::default();
        archive::check_parts(&name, &mut archive, packed_bytes, |part| {
            estimate.charge(part, &mut allowance)
        })?;
        xlsx::read(&bytes, estimate.formulas, &mut worksheets)?;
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
