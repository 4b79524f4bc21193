//! Every refusal's cause and cure. Each file words the enums of its namesake in `error`.

mod assembly;
mod cell;
mod clock;
mod daemon;
mod damage;
mod deletion;
mod extract;
mod files;
mod invitations;
mod ledger;
mod malformed;
mod replies;
mod schedule;
mod select;
mod settings;
mod setup;
mod sortition;
mod store;
mod verify;
mod volunteering;
mod volunteers;

use std::fmt;

use super::quoted;
use crate::error::{Error, Fault, Place, Problem, Refusal};

/// What went wrong, and what to do about it. Both are lower case, with no full stop.
pub struct Explanation {
    pub cause: String,
    pub cure: String,
}

fn explain(cause: impl Into<String>, cure: impl Into<String>) -> Explanation {
    Explanation {
        cause: cause.into(),
        cure: cure.into(),
    }
}

impl Error {
    pub(crate) fn cause(&self) -> String {
        self.explanation().cause
    }

    pub(crate) fn cure(&self) -> String {
        self.explanation().cure
    }

    /// For the edge, which may know a better cure.
    pub(crate) fn with_cure(self, cure: String) -> Self {
        Self::worded(self.code, self.cause(), cure).with_problems(self.problems)
    }

    fn explanation(&self) -> Explanation {
        match &*self.refusal {
            Refusal::Sortition(refusal) => sortition::refusal(refusal),
            Refusal::Ledger(refusal) => ledger::refusal(refusal),
            Refusal::Clock(refusal) => clock::refusal(refusal),
            Refusal::Settings(refusal) => settings::refusal(refusal),
            Refusal::Assembly(refusal) => assembly::refusal(refusal),
            Refusal::Verify(refusal) => verify::refusal(refusal),
            Refusal::Files(refusal) => files::refusal(refusal),
            Refusal::Store(refusal) => store::refusal(refusal),
            Refusal::Damage(refusal) => damage::refusal(refusal),
            Refusal::Setup(refusal) => setup::refusal(refusal),
            Refusal::Select(refusal) => select::refusal(refusal),
            Refusal::Daemon(refusal) => daemon::refusal(refusal),
            Refusal::Deletion(refusal) => deletion::refusal(refusal),
            Refusal::Volunteers(refusal) => volunteers::refusal(refusal),
            Refusal::Extract(refusal) => extract::refusal(refusal),
            Refusal::File {
                verb,
                path,
                system_message,
            } => explain(
                format!("cannot {verb} {path}: {system_message}"),
                "check the path, its permissions and the free space",
            ),
            Refusal::Internal { detail } => {
                explain(detail, "this is a fault in allot; please report it")
            }
            Refusal::Worded { cause, cure } => explain(cause, cure),
        }
    }
}

impl Problem {
    /// Such as `people.csv, row 7, column "born"`.
    pub(crate) fn place(&self) -> String {
        let steps: Vec<String> = self.place.iter().map(place).collect();
        steps.join(", ")
    }

    pub(crate) fn cause(&self) -> String {
        self.explanation().cause
    }

    pub(crate) fn cure(&self) -> String {
        self.explanation().cure
    }

    fn explanation(&self) -> Explanation {
        match &self.fault {
            Fault::Cell(fault) => cell::fault(fault),
            Fault::Row(fault) => assembly::fault(fault),
            Fault::Table(fault) => files::fault(fault),
            Fault::Settings(fault) => settings::fault(fault),
            Fault::Schedule(mistake) => schedule::fault(mistake),
            Fault::Request(fault) => daemon::fault(fault),
            Fault::Refused(error) => error.explanation(),
            Fault::Worded { cause, cure } => explain(cause, cure),
        }
    }
}

fn place(place: &Place) -> String {
    match place {
        Place::File(text) | Place::Key(text) | Place::Worded(text) => text.clone(),
        Place::Line(line) => format!("line {line}"),
        Place::Row(row) => format!("row {row}"),
        Place::Column(name) => format!("column {}", quoted(name)),
        Place::Columns => "columns".into(),
        Place::Cells => "cells".into(),
        Place::Fields => "fields".into(),
        Place::IdCell => "id".into(),
        Place::Id(id) => format!("id {id:?}"),
        Place::NthId(number) => format!("id {number}"),
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Explanation { cause, cure } = self.explanation();
        write!(f, "{}: {cause}; {cure}", self.place())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Explanation { cause, cure } = self.explanation();

        f.write_str(&cause)?;
        for problem in &self.problems {
            write!(f, "\n  {problem}")?;
        }
        write!(f, "\nwhat to do: {cure}")
    }
}

impl std::error::Error for Error {}
