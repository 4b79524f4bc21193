//! Reads a census table for its shares alone, with no pool to go with it.

use super::numbers::PARTS;
use super::pool::PoolFile;
use super::quotas::QuotaSheet;
use crate::assembly::columns::column_key;
use crate::convert::Convert;
use crate::error::Result;
use crate::files::SourceFile;
use crate::files::grid::Grid;
use crate::files::sheet::Sheet;

/// A feature's values as the table spells them, each with its percentage or count.
pub struct CensusFeature {
    pub name: String,
    pub amounts: Vec<(String, f64)>,
}

/// `is_left_out` is asked about each cell, after its column's name, and drops the whole row.
pub fn read(
    source: SourceFile,
    is_left_out: &dyn Fn(&str, &str) -> bool,
) -> Result<Vec<CensusFeature>> {
    let mut table = QuotaSheet::open(source)?;
    table.sheet.grid = rows_kept(&table.sheet, is_left_out);

    let mut names = table.features();
    names.sort_by_key(|name| column_key(name));
    names.dedup_by_key(|name| column_key(name));
    let pool = PoolFile::with_columns(&table.sheet.name, names);
    let file = table.read(&pool, None, &mut Vec::new())?;

    let feature = |(column, name): (usize, &String)| {
        let mut amounts = Vec::new();
        for row in &file.rows {
            if let [(own, value)] = row.conditions.as_slice()
                && *own == column
            {
                amounts.push((value.clone(), row.numbers.share?.to_f64() / PARTS.to_f64()));
            }
        }

        let name = name.clone();
        (!amounts.is_empty()).then_some(CensusFeature { name, amounts })
    };
    Ok(pool
        .columns
        .iter()
        .enumerate()
        .filter_map(feature)
        .collect())
}

fn rows_kept(sheet: &Sheet, is_left_out: &dyn Fn(&str, &str) -> bool) -> Grid {
    let header = &sheet.header;

    let mut kept = Grid::<String>::default();
    for row in sheet.body() {
        let mut cells = header.columns.iter().zip(row.cells());
        if !cells.any(|(column, cell)| is_left_out(column, &header.text(cell))) {
            kept.push(row.number, row.text);
        }
    }
    kept
}
