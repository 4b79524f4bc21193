//! What the pages are made from.

use crate::api::proto::{LogEntry, Report, Status};

/// All that one assembly's page shows.
#[derive(Clone, Debug, Default)]
pub struct AssemblyView {
    pub status: Status,
    /// Its cycle is the one shown.
    pub report: Report,
    /// The latest entries, oldest first.
    pub log: Vec<LogEntry>,
    pub checkpoint: String,
}

/// Who is looking.
#[derive(Clone, Debug, Default)]
pub struct Viewer {
    /// The token's name; `None` if not signed in.
    pub name: Option<String>,
}
