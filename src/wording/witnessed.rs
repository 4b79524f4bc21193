//! What a verdict says of the reader's witnesses, for people and for programs.

use std::collections::BTreeMap;

use jiff::tz::TimeZone;
use serde::Serialize;

use super::time::show_time;
use super::witnesses::draw_name;
use crate::assembly::timeline::witnessing::DrawEnd;
use crate::ledger::Source;
use crate::numerals::count;
use crate::steps::Decision;
use crate::verify::findings::{JudgedDraw, Timing, Witnessing};

/// What the witnesses that were pinned show. Keys that only the log names do not count.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Witnessed {
    /// How many were pinned. Keys of one name are one witness.
    pub witnesses: u32,
    /// How many of them must have cosigned; 0 if there are none.
    pub quorum: u32,
    /// The plans, mailings and panels that were drawn.
    pub drawn: u64,
    /// Those of them that a quorum cosigned before their randomness existed.
    pub in_time: u64,
    /// Those of the others that came before the log named its first witness.
    pub before_witnesses: u64,
    #[serde(skip)]
    needs_notice: bool,
    /// Awaited and abandoned ones too, in order.
    pub draws: Vec<WitnessedDraw>,
}

/// The naming of one public value. Times are Unix seconds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct WitnessedDraw {
    /// The log index of the entry that named the value.
    pub entry: u64,
    /// From 1.
    pub cycle: u32,
    /// From 1; `None` for a plan.
    pub term: Option<u32>,
    /// `plan`, `letters` or `panel`.
    pub decides: &'static str,
    /// `local`, `drand` or `ceremony`.
    pub source: &'static str,
    /// `drawn`, `awaited` or `abandoned`.
    pub state: &'static str,
    /// `in_time`, `late`, `no_due_time`, `no_quorum` or `local`.
    pub result: &'static str,
    /// When the value was to come into being, if the log says.
    pub due_time: Option<i64>,
    /// When the quorum was complete, if it was and the value is public.
    pub quorum_time: Option<i64>,
    /// When each pinned witness, by name, first cosigned the entry.
    pub cosigned: BTreeMap<String, i64>,
    /// All that in a sentence.
    pub summary: String,
}

impl Witnessed {
    pub(super) fn of(witnessing: &Witnessing) -> Self {
        let draws = witnessing.draws.iter();
        Self {
            witnesses: witnessing.witnesses,
            quorum: witnessing.quorum,
            drawn: witnessing.drawn,
            in_time: witnessing.in_time,
            before_witnesses: witnessing.before_witnesses,
            needs_notice: witnessing.needs_notice,
            draws: draws.map(|one| draw(one, witnessing.quorum)).collect(),
        }
    }

    /// A line for each draw, if any witness was pinned.
    pub(crate) fn lines(&self) -> Vec<String> {
        let draws = self.draws.iter().filter(|_| self.witnesses > 0);
        draws.map(|draw| draw.summary.clone()).collect()
    }

    /// A verdict that passes must not seem to say that the pinned witnesses saw every draw.
    pub(super) fn notice(&self) -> Option<String> {
        (self.witnesses > 0 && self.needs_notice).then(|| {
            format!(
                "Of {}, your witnesses show only {} to have been committed to before the \
                 randomness existed.",
                count(self.drawn, "draw", "draws"),
                self.in_time
            )
        })
    }
}

fn draw(draw: &JudgedDraw, quorum: u32) -> WitnessedDraw {
    let (decides, term) = match draw.decides {
        Decision::Plan => ("plan", None),
        Decision::Letters(term) => ("letters", Some(term.0)),
        Decision::Term(term) => ("panel", Some(term.0)),
    };
    let (result, quorum_time) = match draw.timing {
        Timing::InTime(time) => ("in_time", Some(time.0)),
        Timing::Late(time) => ("late", Some(time.0)),
        Timing::NoDueTime(time) => ("no_due_time", Some(time.0)),
        Timing::NoQuorum => ("no_quorum", None),
        Timing::Local => ("local", None),
    };
    let (state, remark) = match draw.end {
        DrawEnd::Drawn(_) => ("drawn", ""),
        DrawEnd::Awaited => ("awaited", " (still awaited)"),
        DrawEnd::Abandoned => ("abandoned", " (abandoned)"),
    };
    let source = match draw.source {
        Source::Local => "local",
        Source::Drand { .. } => "drand",
        Source::Ceremony { .. } => "ceremony",
    };
    let cosigned = draw.seen_by.iter();
    let name = draw_name(draw.cycle, draw.decides);

    WitnessedDraw {
        entry: draw.index,
        cycle: draw.cycle.0,
        term,
        decides,
        source,
        state,
        result,
        due_time: draw.source.due().map(|due| due.0),
        quorum_time,
        cosigned: cosigned
            .map(|(name, time)| (name.clone(), time.0))
            .collect(),
        summary: format!("{name}{remark}: {}.", timing(draw, quorum)),
    }
}

fn timing(draw: &JudgedDraw, quorum: u32) -> String {
    let show = |time| show_time(&TimeZone::UTC, time);
    let due = draw.source.due().map(show).unwrap_or_default();
    let value = match draw.source {
        Source::Drand { round } => format!("drand round {round} at {due}"),
        Source::Ceremony { .. } | Source::Local => format!("the ceremony's due time, {due}"),
    };

    match draw.timing {
        Timing::InTime(time) => format!("witnessed in time, at {}, before {value}", show(time)),
        Timing::Late(time) if draw.source.due().is_none_or(|due| time < due) => format!(
            "NOT witnessed in time: only at {}, when the log held its outcome already",
            show(time)
        ),
        Timing::Late(time) => format!(
            "NOT witnessed in time: only at {}, and not before {value}",
            show(time)
        ),
        Timing::NoDueTime(time) => format!(
            "witnessed at {}. The log gives its ceremony no time, so only the public record can \
             show that it came later",
            show(time)
        ),
        Timing::NoQuorum => format!(
            "NOT witnessed: {} of your witnesses cosigned it, and the quorum is {quorum}",
            draw.seen_by.len()
        ),
        Timing::Local => {
            "NOT witnessed in time: local randomness can have existed at any time".into()
        }
    }
}
