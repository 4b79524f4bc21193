//! What the reader's witnesses show of each draw.

use std::collections::BTreeMap;

use crate::assembly::timeline::witnessing::DrawEnd;
pub use crate::assembly::timeline::witnessing::Timing;
use crate::ledger::Source;
use crate::numbering::{CycleNumber, Time};
use crate::steps::Decision;

/// What the reader's witnesses show. Keys that only the log names count for nothing here.
#[derive(Default)]
pub struct Witnessing {
    /// How many witnesses the reader gave.
    pub witnesses: u32,
    /// How many of them must have cosigned; 0 if there are none.
    pub quorum: u32,
    /// The plans, mailings and panels that were drawn.
    pub drawn: u64,
    /// Those of them that a quorum cosigned before their randomness existed.
    pub in_time: u64,
    /// Those of the others that came before the log named its first witness.
    pub before_witnesses: u64,
    /// Whether any of the rest lacks a notice of its own.
    pub needs_notice: bool,
    /// Awaited and abandoned ones too, in order.
    pub draws: Vec<JudgedDraw>,
}

pub struct JudgedDraw {
    /// The log index of the entry that named the value.
    pub index: u64,
    pub cycle: CycleNumber,
    pub decides: Decision,
    pub source: Source,
    pub end: DrawEnd,
    pub timing: Timing,
    /// When each of the reader's witnesses first saw that entry.
    pub seen_by: BTreeMap<String, Time>,
}

impl JudgedDraw {
    pub fn is_drawn(&self) -> bool {
        matches!(self.end, DrawEnd::Drawn(_))
    }

    pub fn is_in_time(&self) -> bool {
        matches!(self.timing, Timing::InTime(_))
    }
}
