//! Reads counts of people as offices write them: with signs, flags, fractions and thousands.

use std::collections::BTreeMap;

use crate::convert::{Convert, whole};
use crate::files::findings::shape::{Example, Shape};
use crate::files::findings::{ColumnNotation, Detected};
use crate::files::grid::{Row, SEPARATOR};
use crate::files::header::Header;
use crate::files::sheet::Sheet;
use crate::population::text::{Decimal, all_digits, fold, number_with, trim};

const NOBODY: [&str; 4] = ["-", "--", "nil", "[z]"];
const WITHHELD: [&str; 22] = [
    ".", "..", "...", "....", ":", "/", "x", "*", "**", "***", "c", "s", "()", "( )", "(x)", "[c]",
    "[x]", "[u]", "nd", "n.d.", "ns", "k.a.",
];
/// Eurostat's letters after a count, such as `p` for provisional.
const FLAGS: &str = "bcdefnprsuz";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Count {
    People(f64),
    Nobody,
    /// It is secret, or not known.
    Withheld,
}

impl Count {
    /// Whether the text is a count with either decimal mark.
    pub fn may_be(text: &str) -> bool {
        Self::read(text, Decimal::Point).is_some() || Self::read(text, Decimal::Comma).is_some()
    }

    pub fn read(text: &str, decimal: Decimal) -> Option<Self> {
        let bare = without_flags(text);
        if let Ok(people) = number_with(bare, decimal) {
            return (people >= 0.0).then_some(Self::People(people));
        }

        let sign = fold(bare);
        let bound = sign.strip_prefix(['<', '≤']);
        let bound = bound.map(|rest| rest.trim_start_matches(['=', ' ']));
        if NOBODY.contains(&sign.as_str()) {
            Some(Self::Nobody)
        } else if WITHHELD.contains(&sign.as_str())
            || bound.is_some_and(|bound| (1..=2).contains(&bound.len()) && all_digits(bound))
        {
            Some(Self::Withheld)
        } else {
            None
        }
    }

    pub fn people(self) -> Option<f64> {
        match self {
            Self::People(people) => Some(people),
            Self::Nobody => Some(0.0),
            Self::Withheld => None,
        }
    }
}

/// `(12)`, `12*` and `12 p` are all 12, of which the office is not quite sure.
fn without_flags(text: &str) -> &str {
    let are_flags =
        |flags: &str| flags.len() <= 3 && flags.chars().all(|flag| FLAGS.contains(flag));
    let unflagged = match text.rsplit_once(' ') {
        Some((count, flags)) if are_flags(flags) => trim(count),
        _ => text,
    };

    let unstarred = unflagged.trim_end_matches('*');
    let inner = unstarred
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    Some(inner.unwrap_or(unstarred))
        .filter(|bare| bare.ends_with(|letter: char| letter.is_ascii_digit()))
        .unwrap_or(unflagged)
}

/// A sheet's column of counts, and how it writes them.
pub struct CountColumn {
    pub position: usize,
    pub decimal: Decimal,
    basis: Basis,
}

/// How the decimal mark is known.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Basis {
    /// It was given or shown, or it makes no difference.
    Sure,
    /// Only this one makes every count whole, as with `41.383` beside `22`.
    Wholeness,
    /// Cells disagree, or all are like `1.000`.
    Open,
}

/// For which decimal marks something holds.
#[derive(Clone, Copy, Default)]
struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    /// The one mark, if it holds for just one.
    fn only(self) -> Option<Decimal> {
        match (self.point, self.comma) {
            (true, false) => Some(Decimal::Point),
            (false, true) => Some(Decimal::Comma),
            (true, true) | (false, false) => None,
        }
    }

    fn any(self) -> bool {
        self.point || self.comma
    }
}

impl CountColumn {
    pub fn of(sheet: &Sheet, position: usize, given: Option<Decimal>) -> Self {
        let mut shown = Marks::default();
        let mut makes_thousands = Marks::default();
        let mut may_have_fractions = false;

        for raw in sheet.body().filter_map(|row| row.cells().nth(position)) {
            let text = without_flags(sheet.header.bare(raw));
            if all_digits(text) || sheet.header.is_typed(raw) {
                continue;
            }
            match [Decimal::Point, Decimal::Comma].map(|mark| number_with(text, mark).ok()) {
                [Some(_), None] => shown.point = true,
                [None, Some(_)] => shown.comma = true,
                [Some(by_point), Some(by_comma)] if by_point != by_comma => {
                    makes_thousands.point |= by_point > by_comma;
                    makes_thousands.comma |= by_comma > by_point;
                    may_have_fractions |= by_point.min(by_comma).fract() != 0.0;
                }
                [Some(_), Some(_)] | [None, None] => {}
            }
        }

        let if_whole = match may_have_fractions {
            true => Basis::Wholeness,
            false => Basis::Open,
        };
        let (decimal, basis) = match (given.or(shown.only()), makes_thousands.only()) {
            (Some(decimal), _) => (decimal, Basis::Sure),
            (None, Some(decimal)) if !shown.any() => (decimal, if_whole),
            (None, _) if shown.any() || makes_thousands.any() => (Decimal::Point, Basis::Open),
            (None, _) => (Decimal::Point, Basis::Sure),
        };
        Self {
            position,
            decimal,
            basis,
        }
    }

    /// The row's count, if it has one.
    pub fn read(&self, header: &Header, row: &Row) -> Option<Count> {
        let raw = row.cells().nth(self.position)?;
        let decimal = match header.is_typed(raw) {
            true => Decimal::Point,
            false => self.decimal,
        };
        Count::read(header.bare(raw), decimal)
    }

    /// Warns of signs, and of a guess at the decimal mark.
    pub fn warn(&self, sheet: &mut Sheet) {
        let header = &sheet.header;
        let column = header.columns[self.position].clone();
        let mut rows_by_sign: BTreeMap<(bool, String), Vec<u32>> = BTreeMap::new();
        let mut guessed = Vec::new();
        let mut example = None;

        for row in sheet.body() {
            let raw = row.cells().nth(self.position).unwrap_or_default();
            let cell = header.bare(raw);
            match self.read(header, &row) {
                Some(Count::People(people)) => {
                    let has_mark = cell.contains(['.', ',']) && !header.is_typed(raw);
                    if self.basis == Basis::Wholeness && has_mark {
                        example.get_or_insert_with(|| example_of(cell, people));
                        guessed.push(row.number);
                    }
                }
                Some(sign @ (Count::Nobody | Count::Withheld)) => {
                    let key = (sign == Count::Withheld, cell.into());
                    rows_by_sign.entry(key).or_default().push(row.number);
                }
                None => {}
            }
        }

        for ((is_withheld, sign), rows) in rows_by_sign {
            let column = column.clone();
            match is_withheld {
                true => sheet.warn(Shape::Withheld { column, sign }, rows),
                false => sheet.warn(Shape::Nobody { column, sign }, rows),
            }
        }
        if let Some(example) = example {
            sheet.warn(Shape::Thousands { column, example }, guessed);
        }
    }

    /// Rewrites each count as plain digits, and warns of all that this involves. While the decimal
    /// mark is open, numbers stay as they are, so that the reader asks for it.
    pub fn make_whole(&self, sheet: &mut Sheet) {
        self.warn(sheet);
        if self.basis != Basis::Open {
            self.note_fractions(sheet);
        }

        sheet.rewrite_rows(|header, row, line| {
            let people = match self.read(header, row) {
                Some(Count::People(_)) if self.basis == Basis::Open => None,
                count => count.map(|count| count.people().unwrap_or(0.0)),
            };
            for (position, raw) in row.cells().enumerate() {
                match people.filter(|_| position == self.position) {
                    Some(people) => line.push_str(&whole(people.round()).to_string()),
                    None => line.push_str(raw),
                }
                line.push(SEPARATOR);
            }
            line.pop();
        });
    }

    fn note_fractions(&self, sheet: &mut Sheet) {
        let column = sheet.header.columns[self.position].clone();
        let mut before = 0.0;
        let mut after = 0.0;
        let mut rows = Vec::new();
        let mut example = None;

        for row in sheet.body() {
            let Some(Count::People(people)) = self.read(&sheet.header, &row) else {
                continue;
            };
            before += people;
            after += people.round();
            if people.fract() != 0.0 {
                let raw = row.cells().nth(self.position).unwrap_or_default();
                example.get_or_insert_with(|| example_of(sheet.header.bare(raw), people));
                rows.push(row.number);
            }
        }

        if self.decimal == Decimal::Comma {
            let notation = match example {
                Some(_) => ColumnNotation::DecimalCommas,
                None => ColumnNotation::DotsBetweenThousands,
            };
            let column = column.clone();
            sheet.detected.push(Detected::Notation { column, notation });
        }
        if let Some(example) = example {
            let rounded = Shape::Rounded {
                column,
                example,
                people: whole(after),
                before: whole(f64::round(before)),
            };
            sheet.warn(rounded, rows);
        }
    }

    /// The mean count, if every row but the notes has one.
    pub fn mean(&self, sheet: &Sheet) -> Option<f64> {
        let mut people = 0.0;
        let mut counted = 0_u64;
        let mut others = 0;

        for row in sheet.body() {
            match self.read(&sheet.header, &row) {
                Some(count) => {
                    people += count.people().unwrap_or(0.0);
                    counted += 1;
                }
                // A note has one cell.
                None => others += u64::from(row.filled() > 1),
            }
        }
        (counted > 0 && others == 0).then(|| people / counted.to_f64())
    }
}

fn example_of(cell: &str, people: f64) -> Example {
    Example {
        cell: cell.into(),
        people: whole(people.round()),
    }
}
