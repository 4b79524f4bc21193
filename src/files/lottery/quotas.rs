//! Reads the rows of a quota file or a census table.

use super::pool::PoolFile;
use super::quota_header::{QuotaHeader, Unit};
use super::quota_rows::{JOINERS, Line, Numbers, QuotaRow, Rows, conditions};
use super::{Notice, census_columns, numbers, totals};
use crate::error::files::FilePart;
use crate::error::select::{InputFault, QuotaFault};
use crate::error::{Error, Result};
use crate::files::census::counts::CountColumn;
use crate::files::census::wide::{Evidence, Wide};
use crate::files::census::words;
use crate::files::faults::Faults;
use crate::files::filler::is_header;
use crate::files::findings::{RowList, RowWarning};
use crate::files::sheet::{Sheet, Wanted};
use crate::files::{ReadOptions, SourceFile};
use crate::population::text::{Decimal, trim};

/// A quota file whose header is understood. Its rows are read once the pool's columns are known.
pub struct QuotaSheet {
    pub(super) sheet: Sheet,
    header: QuotaHeader,
    /// The columns as the file has them, if its counts stood across them.
    wide_columns: Option<Vec<String>>,
}

pub struct QuotaFile {
    pub(super) name: String,
    pub(super) rows: Vec<QuotaRow>,
    /// What the shares are in, if there are any.
    pub(super) unit: Option<Unit>,
    pub(super) has_percent_sign: bool,
}

impl QuotaSheet {
    pub fn open(source: SourceFile) -> Result<Self> {
        let wanted = Wanted::new(QuotaHeader::known_names());
        let sheet = Sheet::from_source(source, &ReadOptions::default(), &wanted)?;

        let header = QuotaHeader::find(&sheet.header.columns);
        let may_be_wide = !QuotaHeader::names_quotas(&sheet.header.columns);
        let wide = may_be_wide.then(|| Wide::find(&sheet, &[])).flatten();
        let Some(wide) = wide.filter(|wide| wide.evidence == Evidence::Plain || header.is_none())
        else {
            return Ok(Self {
                header: header.ok_or_else(|| not_quotas(&sheet, &sheet.header.columns))?,
                sheet,
                wide_columns: None,
            });
        };

        let wide_columns = Some(sheet.header.columns.clone());
        let sheet = wide.lengthen(sheet)?;
        Ok(Self {
            header: QuotaHeader::of_census(sheet.header.columns.len() - 1),
            sheet,
            wide_columns,
        })
    }

    /// The columns to look for in the pool.
    pub fn features(&self) -> Vec<String> {
        let Some((position, _)) = self.header.names else {
            let columns = census_columns::candidates(&self.sheet, &self.header);
            return columns.map(|(_, name)| name.clone()).collect();
        };

        let mut names = Vec::new();
        for cell in self
            .sheet
            .body()
            .filter_map(|row| row.cells().nth(position))
        {
            let name = self.sheet.header.text(cell);
            names.extend(name.split(JOINERS).map(|part| trim(part).to_owned()));
            names.push(name.into_owned());
        }
        names.retain(|name| !name.is_empty());
        names.sort();
        names.dedup();
        names
    }

    pub fn read(
        mut self,
        pool: &PoolFile,
        decimal: Option<Decimal>,
        notices: &mut Vec<Notice>,
    ) -> Result<QuotaFile> {
        let name = self.sheet.name.clone();
        let mut faults = Faults::new(&name, FilePart::Lottery);
        let (mut lines, fillers) = self.lines(pool, &mut faults);

        let (share_position, unit) = self.header.share.unzip();
        let has_percent_sign = share_position
            .is_some_and(|position| lines.iter().any(|line| line.cells[position].ends_with('%')));
        let mut census_features = self.census_features(pool, notices)?;
        // A table that was not split by some feature says "Total" there throughout.
        census_features.retain(|&(position, _)| {
            !lines
                .iter()
                .all(|line| words::is_total(&line.cells[position]))
        });

        let mut decimal = decimal;
        if let Some((position, Unit::Count)) = self.header.share.filter(|_| !has_percent_sign) {
            let counts = CountColumn::of(&self.sheet, position, decimal);
            counts.warn(&mut self.sheet);
            decimal = Some(counts.decimal);

            self.take_totals(&mut lines, &counts, &census_features, pool);
        }

        let mut rows = Rows::default();
        for line in &lines {
            let taken = self
                .numbers(line, decimal)
                .and_then(|numbers| match self.header.names {
                    Some((feature, value)) => {
                        let conditions =
                            conditions(&line.cells[feature], &line.cells[value], pool)?;
                        rows.add(QuotaRow {
                            row: line.row,
                            conditions,
                            numbers,
                        })
                    }
                    None => rows.add_to_margins(line, &census_features, numbers),
                });
            if let Err(fault) = taken {
                faults.add_to_row(line.row, Error::from(fault));
            }
        }

        faults.check()?;
        if rows.list.is_empty() {
            return Err(InputFault::NoQuotas { file: name }.into());
        }
        let skipped = [
            fillers.into_warning(RowWarning::Filler),
            rows.repeated.into_warning(RowWarning::Repeated),
        ];
        let warnings = self
            .sheet
            .warnings
            .into_iter()
            .chain(skipped.into_iter().flatten());
        notices.extend(Notice::of_reading(&name, warnings));

        Ok(QuotaFile {
            name,
            rows: rows.list,
            unit,
            has_percent_sign,
        })
    }

    fn lines(&self, pool: &PoolFile, faults: &mut Faults) -> (Vec<Line>, RowList) {
        let header = &self.sheet.header;
        let mut lines = Vec::new();
        let mut fillers = RowList::default();
        let mut names = totals::Names::new(pool);

        for row in self.sheet.body() {
            let raw: Vec<&str> = row.cells().collect();
            let mut cells: Vec<String> = raw.iter().map(|cell| header.text(cell).into()).collect();
            cells.resize(header.columns.len().max(raw.len()), String::new());

            if cells.iter().all(String::is_empty) {
                continue;
            }
            if self.is_filler(&cells, &mut names) {
                fillers.add(row.number);
            } else if let Some(fault) = header.shifted_cells(&raw, self.header.cells_needed()) {
                faults.add_to_row(row.number, fault);
            } else if !faults.add_unsaved(header, row.number, &raw, self.header.number_positions())
            {
                lines.push(Line {
                    row: row.number,
                    cells,
                });
            }
        }
        (lines, fillers)
    }

    /// Takes out the lines that are totals by their sums, with a warning.
    fn take_totals(
        &mut self,
        lines: &mut Vec<Line>,
        counts: &CountColumn,
        census_features: &[(usize, usize)],
        pool: &PoolFile,
    ) {
        let sheet = &mut self.sheet;
        let found = match self.header.names {
            Some(names) => totals::among_features(sheet, lines, names, counts, pool),
            None => totals::in_census(sheet, lines, counts, census_features, pool),
        };

        let mut indexes = 0..;
        lines.retain(|_| indexes.next().is_some_and(|index| !found.contains(&index)));
    }

    /// A note, the header again, or a total, which would halve every share beside it.
    fn is_filler(&self, cells: &[String], names: &mut totals::Names) -> bool {
        let columns = &self.sheet.header.columns;
        let is_note = cells.iter().filter(|cell| !cell.is_empty()).count() == 1;
        let is_sum = match self.header.names {
            Some((feature, value)) if cells[value].is_empty() => {
                cells[feature].is_empty() || words::mentions_total(&cells[feature])
            }
            Some((feature, value)) => names.is_total(&cells[feature], &cells[value]),
            // Among counts, the sums decide.
            None if matches!(self.header.share, Some((_, Unit::Count))) => false,
            None => columns
                .iter()
                .zip(cells)
                .any(|(name, cell)| names.is_total(name, cell)),
        };
        is_header(columns, cells) || is_note || is_sum
    }

    fn numbers(&self, line: &Line, decimal: Option<Decimal>) -> Result<Numbers, QuotaFault> {
        let cell = |position: Option<usize>| position.map_or("", |position| &line.cells[position]);
        let seats = |position| numbers::seats(cell(position));

        let mut numbers = Numbers {
            min: seats(self.header.min)?,
            max: seats(self.header.max)?,
            min_flex: seats(self.header.min_flex)?,
            max_flex: seats(self.header.max_flex)?,
            share: None,
        };
        if numbers.is_by_share() {
            numbers.min = seats(self.header.exact)?;
            numbers.max = numbers.min;
        }

        // Beside seats, a share only adds to its feature's total, and may be any remark.
        let share = match (self.header.share, decimal) {
            (Some((position, Unit::Count)), Some(decimal)) => {
                numbers::count(&line.cells[position], decimal)
            }
            (share, _) => numbers::share(cell(share.map(|(position, _)| position)), decimal),
        };
        numbers.share = if numbers.is_by_share() {
            Some(share?.ok_or(QuotaFault::NoNumber)?)
        } else {
            share.unwrap_or_default()
        };

        let is_above =
            |low: Option<u32>, high: Option<u32>| low.zip(high).filter(|(low, high)| low > high);
        if let Some((min, max)) = is_above(numbers.min, numbers.max) {
            return Err(QuotaFault::MinAboveMax { min, max });
        }
        if is_above(numbers.min_flex, numbers.min)
            .or(is_above(numbers.max, numbers.max_flex))
            .is_some()
        {
            return Err(QuotaFault::FlexWithinRange);
        }
        Ok(numbers)
    }

    /// For each feature of a census table, its position there and in the pool.
    fn census_features(
        &self,
        pool: &PoolFile,
        notices: &mut Vec<Notice>,
    ) -> Result<Vec<(usize, usize)>> {
        let is_wide = self.wide_columns.is_some();
        let (features, unused) = census_columns::features(&self.sheet, &self.header, is_wide, pool);

        if self.header.names.is_none() && features.is_empty() {
            let columns = self.wide_columns.as_ref();
            return Err(not_quotas(
                &self.sheet,
                columns.unwrap_or(&self.sheet.header.columns),
            ));
        }
        notices.extend(unused);
        Ok(features)
    }
}

fn not_quotas(sheet: &Sheet, columns: &[String]) -> Error {
    let fault = InputFault::NotQuotas {
        file: sheet.name.clone(),
        header_row: sheet.header.row,
        columns: columns.to_vec(),
    };
    fault.into()
}
