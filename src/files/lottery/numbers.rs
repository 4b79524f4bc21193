//! Reads the numbers of a quota file: seats, percentages and counts of people.

use crate::convert::{Convert, whole};
use crate::error::select::QuotaFault;
use crate::files::census::counts::Count;
use crate::population::text::{Decimal, number, number_with, trim};

/// Shares are kept as whole numbers of such parts, so that rounding them to seats is exact.
pub const PARTS: u128 = 1_000_000;

/// An empty cell gives nothing. `12.0` is 12, as a spreadsheet may write it.
pub fn seats(cell: &str) -> Result<Option<u32>, QuotaFault> {
    if cell.is_empty() {
        return Ok(None);
    }

    // 1.000 may be one or a thousand.
    let may_be_grouped = cell
        .rsplit_once('.')
        .is_some_and(|(_, after)| after.len() == 3);
    let seats = number(cell)
        .ok()
        .filter(|&seats| is_whole(seats) && !may_be_grouped);
    match seats.and_then(|seats| u32::try_from(whole(seats)).ok()) {
        Some(seats) => Ok(Some(seats)),
        None => Err(QuotaFault::NotSeats { cell: cell.into() }),
    }
}

/// A percentage or a count, in [`PARTS`]. An empty cell gives nothing.
pub fn share(cell: &str, decimal: Option<Decimal>) -> Result<Option<u128>, QuotaFault> {
    if cell.is_empty() {
        return Ok(None);
    }

    let digits = trim(cell.strip_suffix('%').unwrap_or(cell));
    let read = match decimal {
        Some(decimal) => number_with(digits, decimal),
        None => number(digits),
    };
    match read {
        Ok(share) if share >= 0.0 => Ok(Some(in_parts(share))),
        Ok(_) | Err(_) => Err(QuotaFault::NotAShare { cell: cell.into() }),
    }
}

/// A count of people in [`PARTS`], with the signs and flags of statistics offices.
pub fn count(cell: &str, decimal: Decimal) -> Result<Option<u128>, QuotaFault> {
    match Count::read(cell, decimal) {
        Some(count) => Ok(Some(in_parts(count.people().unwrap_or(0.0)))),
        None => share(cell, Some(decimal)),
    }
}

fn in_parts(share: f64) -> u128 {
    let fraction = whole((share.fract() * PARTS.to_f64()).round());
    u128::from(whole(share)) * PARTS + u128::from(fraction)
}

fn is_whole(number: f64) -> bool {
    number >= 0.0 && number.fract() == 0.0
}
