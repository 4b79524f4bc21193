//! Collects a table's faults, so that they can be reported together.

use crate::convert::Convert;
use crate::error::files::{FilePart, FilesRefusal};
use crate::error::{Error, Fault, Place, Problem, Result};
use crate::limits;

/// The first few faults of one file, and the number of all.
pub struct Faults {
    file: String,
    subject: FilePart,
    shown: Vec<Problem>,
    count: u64,
}

impl Faults {
    pub fn new(file: &str, subject: FilePart) -> Self {
        Self {
            file: file.into(),
            subject,
            shown: Vec::new(),
            count: 0,
        }
    }

    /// Adds a problem that has its own place within the row.
    pub fn add(&mut self, row: u32, problem: Problem) {
        self.push(problem.within(Place::Row(row.into())));
    }

    /// Adds a fault of the row as a whole.
    pub fn add_to_row(&mut self, row: u32, fault: impl Into<Fault>) {
        self.push(Problem::new(Place::Row(row.into()), fault));
    }

    pub fn add_to_cell(&mut self, row: u32, column: &str, fault: impl Into<Fault>) {
        self.add(row, Problem::new(Place::Column(column.into()), fault));
    }

    #[cold]
    fn push(&mut self, problem: Problem) {
        self.count += 1;
        if self.shown.len() < limits::PROBLEMS_SHOWN {
            let file = Place::File(self.file.clone());
            self.shown.push(problem.within(file));
        }
    }

    /// Fails if there has been any fault.
    pub fn check(&self) -> Result<()> {
        if self.count == 0 {
            return Ok(());
        }

        let refusal = FilesRefusal::Faults {
            file: self.file.clone(),
            subject: self.subject,
            count: self.count,
            shown: self.shown.len().to_u64(),
        };
        Err(Error::from(refusal).with_problems(self.shown.clone()))
    }
}
