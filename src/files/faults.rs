//! Collects a file's faults, so that they can be reported together.

use crate::error::{Code, Error, Problem, Result};
use crate::limits;
use crate::numerals::count;

/// The first few faults of one file, and the number of all.
pub struct Faults {
    file: String,
    code: Code,
    shown: Vec<Problem>,
    count: u64,
}

impl Faults {
    pub fn new(file: &str, code: Code) -> Self {
        Self {
            file: file.into(),
            code,
            shown: Vec::new(),
            count: 0,
        }
    }

    /// Puts the file and the row before the problem's own place, which may be empty.
    pub fn add(&mut self, row: u32, problem: Problem) {
        let comma = if problem.place().is_empty() { "" } else { ", " };
        self.add_at(format!("row {row}{comma}{}", problem.place()), problem);
    }

    pub fn add_at(&mut self, place: String, problem: Problem) {
        self.count += 1;
        if self.shown.len() < limits::PROBLEMS_SHOWN {
            self.shown.push(Problem {
                place: vec![crate::error::Place::Worded(format!(
                    "{}, {place}",
                    self.file
                ))],
                ..problem
            });
        }
    }

    /// Fails if there has been any fault.
    pub fn check(&self) -> Result<()> {
        let cause = match self.count {
            0 => return Ok(()),
            count if count > self.shown.len() as u64 => {
                format!(
                    "{} has {count} faults, of which these are the first {}",
                    self.file,
                    self.shown.len()
                )
            }
            all => format!("{} has {}", self.file, count(all, "fault", "faults")),
        };
        let cure = "correct the file and try again; nothing in it was used";
        Err(Error::worded(self.code, cause, cure).with_problems(self.shown.clone()))
    }
}

/// Rows that share one warning.
#[derive(Default)]
pub struct RowList {
    first: Vec<u32>,
    count: u64,
}

impl RowList {
    const LISTED: usize = 5;

    pub fn add(&mut self, row: u32) {
        self.count += 1;
        if self.first.len() < Self::LISTED {
            self.first.push(row);
        }
    }

    /// Such as `what: rows 4, 9 and 12 more`; nothing without rows.
    pub fn warning(&self, what: &str) -> Option<String> {
        let rows = self
            .first
            .iter()
            .map(u32::to_string)
            .collect::<Vec<_>>()
            .join(", ");
        match (self.count, self.count - self.first.len() as u64) {
            (0, _) => None,
            (1, _) => Some(format!("{what}: row {rows}")),
            (_, 0) => Some(format!("{what}: rows {rows}")),
            (_, more) => Some(format!("{what}: rows {rows} and {more} more")),
        }
    }
}

/// Input past a stated limit.
pub fn over_limit(place: &str, what: &str, limit: impl std::fmt::Display, cure: &str) -> Error {
    Error::worded(
        Code::LimitExceeded,
        format!("{place}: {what} is over the limit of {limit}"),
        cure,
    )
}

/// A file that is no table at all.
pub fn unreadable(place: &str, cause: impl std::fmt::Display, cure: impl Into<String>) -> Error {
    Error::worded(Code::InvalidRegister, format!("{place}: {cause}"), cure)
}
