//! The names of a table's columns, and how the cells below them are to be taken.

use std::borrow::Cow;

use super::grid::{Grid, NUMBER_MARK, Row, TOP_ROWS, commonest_width};
use super::guard::unguarded;
use super::loaded::Origin;
use crate::error::files::TableFault;
use crate::population::text::{tidy, trim};

pub struct Header {
    /// The number of the header's row.
    pub row: u32,
    /// The same, or the number of the last row of further labels under it.
    pub last_row: u32,
    /// The name at each position. It is empty for a column with neither a name nor values.
    pub columns: Vec<String>,
    pub origin: Origin,
    /// How many cells the header has in the file.
    width: usize,
    /// How many cells nearly all rows below it have, or else the same as `width`.
    usual_width: usize,
}

impl Header {
    /// Takes the grid's row at `index` as the header.
    pub fn new(grid: &Grid, index: usize, origin: Origin) -> Self {
        let row = grid.row(index);
        let width = row.cells().count();
        let mut header = Self {
            row: row.number,
            last_row: row.number,
            columns: Vec::new(),
            origin,
            width,
            usual_width: usual_width(grid.rows().skip(index + 1)).unwrap_or(width),
        };
        header.columns = row
            .cells()
            .map(|cell| header.text(cell).into_owned())
            .collect();

        // In a workbook, values may also stand beyond the header's last cell.
        if origin == Origin::Workbook || header.columns.iter().any(String::is_empty) {
            for row in grid.rows().skip(index + 1) {
                header.name_used_columns(&row);
            }
        }
        header
    }

    /// Gives a name to each nameless column in which this row has a value.
    fn name_used_columns(&mut self, row: &Row) {
        // In text, a value beyond the header is no column but a fault, which `shifted_cells` finds.
        let reach = match self.origin {
            Origin::Text => self.width,
            Origin::Workbook => usize::MAX,
        };

        for (position, cell) in row.cells().take(reach).enumerate() {
            if is_blank(cell) {
                continue;
            }
            if position >= self.columns.len() {
                self.columns.resize(position + 1, String::new());
            }
            if self.columns[position].is_empty() {
                self.columns[position] = Self::name_of_nameless(position);
            }
        }
    }

    /// The name is enrolled with the values, so it is data and must stay as it is.
    pub fn name_of_nameless(position: usize) -> String {
        format!("column {}", position + 1)
    }

    /// For a cell that every row has been given before its first.
    pub fn prepend(&mut self, name: &str) {
        self.columns.insert(0, name.into());
        self.width += 1;
        self.usual_width += 1;
    }

    /// A cell as it was meant: without guards, marks and spaces, and with its accents composed.
    pub fn text<'a>(&self, raw: &'a str) -> Cow<'a, str> {
        tidy(self.bare(raw))
    }

    /// The same as `text`, but with the accents as they came.
    #[inline]
    pub fn bare<'a>(&self, raw: &'a str) -> &'a str {
        let unmarked = match self.origin {
            Origin::Text => unguarded(trim(raw)),
            Origin::Workbook => raw.strip_prefix(NUMBER_MARK).unwrap_or(raw),
        };
        trim(unmarked)
    }

    /// Whether a workbook stored the cell as a number.
    pub fn is_typed(&self, raw: &str) -> bool {
        self.origin == Origin::Workbook && raw.starts_with(NUMBER_MARK)
    }

    /// Whether a row of text ends before the header does. A workbook always leaves out empty cells.
    pub fn is_short(&self, cells: &[&str]) -> bool {
        let mut names_not_reached = self.columns.iter().skip(cells.len());
        self.origin == Origin::Text && names_not_reached.any(|name| !name.is_empty())
    }

    /// Finds a delimiter too many or too few, which shifts every cell after it into the wrong
    /// column. The row must have at least `needed` cells.
    pub fn shifted_cells(&self, cells: &[&str], needed: usize) -> Option<TableFault> {
        if self.origin == Origin::Workbook {
            return None;
        }

        let in_header = self.width;
        let in_row = cells.len();
        let has_value_beyond_header = cells.iter().skip(in_header).any(|cell| !is_blank(cell));

        if has_value_beyond_header || in_row > in_header.max(self.usual_width) {
            Some(TableFault::TooManyCells { in_header, in_row })
        } else if in_row < needed {
            Some(TableFault::TooFewCells { in_header, in_row })
        } else {
            None
        }
    }
}

/// The width that more than nine in ten of the first rows share.
///
/// Some programs end every row but the header with a delimiter, which is harmless. A stray
/// delimiter also makes a row wider, but only a few rows.
fn usual_width<'a>(body: impl Iterator<Item = Row<'a>>) -> Option<usize> {
    let widths: Vec<usize> = body.take(TOP_ROWS).map(|row| row.cells().count()).collect();
    let commonest = commonest_width(widths.iter().copied())?;
    (10 * commonest.rows > 9 * widths.len()).then_some(commonest.cells)
}

/// Guesses the header's index when there are no names to go by: a title above the table fills fewer
/// cells than the table's rows do.
pub fn first_full_row(grid: &Grid) -> usize {
    let filled_cells: Vec<usize> = grid.rows().take(TOP_ROWS).map(|row| row.filled()).collect();

    let most = filled_cells.iter().copied().max().unwrap_or(0);
    let of_table_rows = filled_cells
        .iter()
        .copied()
        .filter(|&cells| 2 * cells > most);
    let usual = commonest_width(of_table_rows).unwrap_or_default().cells;

    for (index, &filled) in filled_cells.iter().enumerate() {
        // Some programs put their own row numbers first, in a column without a name.
        let lacks_only_first_name = filled + 1 == usual
            && usual > 2
            && index + 1 < filled_cells.len()
            && starts_blank(&grid.row(index))
            && !starts_blank(&grid.row(index + 1));

        if filled >= usual || lacks_only_first_name {
            return headings_above(grid, index).unwrap_or(index);
        }
    }
    0
}

/// An office's table may name only its columns of figures. Then the first full row is data, and the
/// header stands above it, or above the title of a section.
fn headings_above(grid: &Grid, full_index: usize) -> Option<usize> {
    let full = grid.row(full_index);
    let is_section = |index: usize| index + 1 == full_index && grid.row(index).filled() == 1;
    let index = (0..full_index).rfind(|&index| !is_section(index))?;
    let above = grid.row(index);

    let is_year = |cell: &str| {
        cell.parse()
            .is_ok_and(|year: u16| (1900..=2100).contains(&year))
    };
    let pairs = above.cells().zip(full.cells());
    let headed = pairs.skip_while(|(heading, _)| is_blank(heading));
    let cells = Vec::from_iter(headed.map(|(_, cell)| trim(cell.trim_start_matches(NUMBER_MARK))));

    let are_figures = !cells
        .iter()
        .any(|cell| cell.contains(char::is_alphabetic) && cell.len() > 1)
        && !cells.iter().all(|cell| is_year(cell));
    (starts_blank(&above) && cells.len() > 1 && are_figures).then_some(index)
}

fn starts_blank(row: &Row) -> bool {
    row.cells().next().is_none_or(is_blank)
}

fn is_blank(cell: &str) -> bool {
    trim(cell).is_empty()
}
