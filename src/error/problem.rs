//! One of several faults in an input, such as a bad cell, and where it is.

use super::Error;
use super::assembly::RowFault;
use super::cell::CellFault;
use super::daemon::RequestFault;
use super::files::TableFault;
use super::schedule::ScheduleMistake;
use super::settings::SettingsFault;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// From the outside in: a file, a row in it, a column of that row.
    pub place: Vec<Place>,
    pub fault: Fault,
}

/// One step of the way to a fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    File(String),
    /// A line of a settings file, from 1.
    Line(usize),
    /// A key of the settings, such as `schedule.first`.
    Key(String),
    /// A row of a table or of an enrollment, from 1.
    Row(u64),
    Column(String),
    /// All columns together.
    Columns,
    /// All cells of a row together.
    Cells,
    /// All fields of a person in a request together.
    Fields,
    /// A row's id, whichever column holds it.
    IdCell,
    /// The person with this id.
    Id(String),
    /// One of the ids that a request lists, from 1.
    NthId(u64),
    /// Already in words: it came from a daemon.
    Worded(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    Cell(CellFault),
    Row(RowFault),
    Table(TableFault),
    Settings(SettingsFault),
    Schedule(ScheduleMistake),
    Request(RequestFault),
    /// What would have been the whole error, had it been the only one.
    Refused(Box<Error>),
    /// Already in words: it came from a daemon.
    Worded {
        cause: String,
        cure: String,
    },
}

impl Problem {
    pub fn new(place: Place, fault: impl Into<Fault>) -> Self {
        Self {
            place: vec![place],
            fault: fault.into(),
        }
    }

    pub fn worded(
        place: impl Into<String>,
        cause: impl Into<String>,
        cure: impl Into<String>,
    ) -> Self {
        let fault = Fault::Worded {
            cause: cause.into(),
            cure: cure.into(),
        };
        Self::new(Place::Worded(place.into()), fault)
    }

    /// The same fault, with the row or file that holds its place.
    pub fn within(mut self, outer: Place) -> Self {
        self.place.insert(0, outer);
        self
    }
}

macro_rules! faults_from {
    ($($variant:ident($fault:ty),)*) => {
        $(impl From<$fault> for Fault {
            fn from(fault: $fault) -> Self {
                Self::$variant(fault.into())
            }
        })*
    };
}

faults_from! {
    Cell(CellFault),
    Row(RowFault),
    Table(TableFault),
    Settings(SettingsFault),
    Schedule(ScheduleMistake),
    Request(RequestFault),
    Refused(Error),
}
