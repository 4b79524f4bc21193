//! Reads the rows of a quota file or a census table.

use super::Notice;
use super::numbers;
use super::pool::PoolFile;
use super::quota_header::{QuotaHeader, Unit};
use super::quota_rows::{JOINERS, Line, Numbers, QuotaRow, Rows, conditions};
use super::totals::{self, Count};
use crate::assembly::columns::{column_key, find_column};
use crate::error::files::FilePart;
use crate::error::select::{InputFault, QuotaFault};
use crate::error::{Error, Result};
use crate::files::faults::Faults;
use crate::files::findings::{RowList, RowWarning};
use crate::files::register::filler::is_total;
use crate::files::sheet::{Sheet, Wanted};
use crate::files::{ReadOptions, SourceFile};
use crate::population::text::{Decimal, fold, trim};

/// A quota file whose header is understood. Its rows are read once the pool's columns are known.
pub struct QuotaSheet {
    pub(super) sheet: Sheet,
    header: QuotaHeader,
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

        match QuotaHeader::find(&sheet.header.columns) {
            Some(header) => Ok(Self { sheet, header }),
            None => Err(not_quotas(&sheet)),
        }
    }

    /// The columns to look for in the pool.
    pub fn features(&self) -> Vec<String> {
        let Some((position, _)) = self.header.names else {
            let columns = self.census_columns();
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
        self,
        pool: &PoolFile,
        decimal: Option<Decimal>,
        notices: &mut Vec<Notice>,
    ) -> Result<QuotaFile> {
        let name = self.sheet.name.clone();
        let mut faults = Faults::new(&name, FilePart::Lottery);
        let (mut lines, mut fillers) = self.lines(&mut faults);

        let (share_position, unit) = self.header.share.unzip();
        let shares = lines
            .iter()
            .filter_map(|line| Some(line.cells[share_position?].clone()));
        let shares: Vec<String> = shares.collect();
        let decimal = match unit {
            Some(Unit::Count) => decimal.or_else(|| numbers::decimal_of_counts(&shares)),
            Some(Unit::Percent | Unit::Fraction) | None => decimal,
        };

        let census_features = self.census_features(pool, notices)?;
        let totals = totals::rows(&self.counts(&lines, &census_features, pool, decimal), pool);
        lines.retain(|line| !totals.contains(&line.row));
        totals.into_iter().for_each(|row| fillers.add(row));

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
            has_percent_sign: shares.iter().any(|cell| cell.ends_with('%')),
        })
    }

    fn lines(&self, faults: &mut Faults) -> (Vec<Line>, RowList) {
        let header = &self.sheet.header;
        let mut lines = Vec::new();
        let mut fillers = RowList::default();

        for row in self.sheet.body() {
            let raw: Vec<&str> = row.cells().collect();
            let mut cells: Vec<String> = raw.iter().map(|cell| header.text(cell).into()).collect();
            cells.resize(header.columns.len().max(raw.len()), String::new());

            if cells.iter().all(String::is_empty) {
                continue;
            }
            if self.is_filler(&cells) {
                fillers.add(row.number);
            } else if let Some(fault) = header.shifted_cells(&raw, self.cells_needed()) {
                faults.add_to_row(row.number, fault);
            } else if !faults.add_unsaved(header, row.number, &raw, self.number_positions()) {
                lines.push(Line {
                    row: row.number,
                    cells,
                });
            }
        }
        (lines, fillers)
    }

    /// The rows that count people, once for each of their features. Faults are told later.
    fn counts(
        &self,
        lines: &[Line],
        census_features: &[(usize, usize)],
        pool: &PoolFile,
        decimal: Option<Decimal>,
    ) -> Vec<Count> {
        let Some((position, Unit::Count)) = self.header.share else {
            return Vec::new();
        };

        let of_line = |Line { row, cells }: &Line| {
            let people = numbers::share(&cells[position], decimal).ok()??;
            let values = match self.header.names {
                Some((feature, value)) => conditions(&cells[feature], &cells[value], pool)
                    .ok()
                    .filter(|conditions| conditions.len() == 1)?,
                None => (census_features.iter())
                    .map(|&(position, column)| (column, cells[position].clone()))
                    .collect(),
            };
            let count = |(column, value)| Count {
                row: *row,
                column,
                value,
                people,
            };
            Some(Vec::from_iter(values.into_iter().map(count)))
        };
        lines.iter().filter_map(of_line).flatten().collect()
    }

    fn number_positions(&self) -> impl Iterator<Item = usize> {
        let header = &self.header;
        let share = header.share.map(|(position, _)| position);
        [
            header.min,
            header.max,
            header.min_flex,
            header.max_flex,
            share,
        ]
        .into_iter()
        .flatten()
    }

    /// A row that ends before its maximum has more likely lost a delimiter than that limit.
    fn cells_needed(&self) -> usize {
        self.header
            .min
            .max(self.header.max)
            .map_or(0, |last| last + 1)
    }

    /// A note, the header again, or a total, which would halve every share beside it.
    fn is_filler(&self, cells: &[String]) -> bool {
        let columns = &self.sheet.header.columns;
        let is_header = columns
            .iter()
            .zip(cells)
            .all(|(name, cell)| column_key(name) == column_key(cell));
        let is_note = cells.iter().filter(|cell| !cell.is_empty()).count() == 1;
        // "Total loss of sight" is a value.
        let is_sum = |cell: &String| {
            is_total(cell)
                && cell
                    .split(' ')
                    .all(|word| is_total(word) || fold(word) == "grand")
        };

        let is_sum = match self.header.names {
            Some((feature, value)) => {
                let lacks_value = cells[value].is_empty();
                is_sum(&cells[value])
                    || lacks_value && (cells[feature].is_empty() || is_total(&cells[feature]))
            }
            None => cells.iter().any(is_sum),
        };
        is_header || is_note || is_sum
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
        let share = numbers::share(
            cell(self.header.share.map(|(position, _)| position)),
            decimal,
        );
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

    /// The columns of a census table that may be features, with their positions.
    fn census_columns(&self) -> impl Iterator<Item = (usize, &String)> {
        let share = self.header.share.map(|(position, _)| position);
        let columns = self.sheet.header.columns.iter().enumerate();
        columns.filter(move |&(position, name)| {
            self.header.names.is_none() && Some(position) != share && !name.is_empty()
        })
    }

    /// For each feature of a census table, its position there and in the pool.
    fn census_features(
        &self,
        pool: &PoolFile,
        notices: &mut Vec<Notice>,
    ) -> Result<Vec<(usize, usize)>> {
        let mut features = Vec::new();
        let mut unused = Vec::new();
        for (position, name) in self.census_columns() {
            match find_column(&pool.columns, name) {
                Ok(column) => features.push((position, column)),
                Err(_) => unused.push(Notice::CensusColumnUnused {
                    column: name.clone(),
                }),
            }
        }

        if self.header.names.is_none() && features.is_empty() {
            return Err(not_quotas(&self.sheet));
        }
        notices.extend(unused);
        Ok(features)
    }
}

fn not_quotas(sheet: &Sheet) -> Error {
    let fault = InputFault::NotQuotas {
        file: sheet.name.clone(),
        header_row: sheet.header.row,
        columns: sheet.header.columns.clone(),
    };
    fault.into()
}
