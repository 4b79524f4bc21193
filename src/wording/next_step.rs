//! What an assembly waits for, and what its clerk should do next.

use std::fmt;

use crate::assembly::timeline::NextStep;
use crate::numbering::TermNumber;
use crate::numerals::count;
use crate::steps::{AwaitedValue, Decision, PublicValue};

pub fn next_step(assembly: &str, step: &NextStep) -> String {
    match step {
        NextStep::Await(awaited) => awaiting(assembly, awaited),
        NextStep::Enroll => format!("enroll the register with `allot enroll {assembly} FILE`"),
        NextStep::Commit { terms_due } => format!(
            "commit to the first cycle with `allot commit {assembly}`{}",
            due_at_once(*terms_due)
        ),
        NextStep::Renew { terms_due } => format!(
            "start the next cycle with `allot renew {assembly}`{}",
            due_at_once(*terms_due)
        ),
        NextStep::WaitUntilDue { term, due } => format!("term {term} is due at {due}"),
        NextStep::DescribeCeremony { term } => format!(
            "describe the next ceremony with `allot announce {assembly} --term {term} --ceremony`"
        ),
        NextStep::Overdue { term, due } => format!("term {term} has been due since {due}"),
        NextStep::Release { term } => {
            format!("release term {term} with `allot draw {assembly} --term {term}`")
        }
        NextStep::Confirm {
            term,
            is_wave_open,
            then,
        } => {
            let confirm = confirmation(assembly, *term, *is_wave_open);
            format!("{confirm}; after that, {}", next_step(assembly, then))
        }
        NextStep::Mail { term, by_ceremony } => {
            let flag = if *by_ceremony { " --ceremony" } else { "" };
            format!(
                "draw the letters of term {term} with `allot mail {assembly} --term {term}{flag}`"
            )
        }
        NextStep::TakeReplies { term, until } => {
            let when = until
                .as_ref()
                .map(|until| format!(" from {until}"))
                .unwrap_or_default();
            format!(
                "record the replies to the letters of term {term} with `allot volunteers {assembly} FILE`; \
                 then close the pool{when} with `allot close-pool {assembly} --term {term}`"
            )
        }
    }
}

fn confirmation(assembly: &str, term: TermNumber, is_wave_open: bool) -> String {
    if is_wave_open {
        format!("record who confirms, and run `allot close-wave {assembly} --term {term}`")
    } else {
        format!(
            "ask for confirmations with `allot invite {assembly} --term {term} --letters-per-seat 1`"
        )
    }
}

fn due_at_once(terms: u32) -> String {
    if terms == 0 {
        return String::new();
    }
    let terms = count(terms, "term is then", "terms are then");
    format!("; by the schedule, {terms} due at once")
}

/// What is awaited, and how to enter it if a person has to.
pub(super) fn awaiting(assembly: &str, awaited: &AwaitedValue) -> String {
    match awaited.value {
        PublicValue::Ceremony { .. } => {
            format!("{awaited}; enter it with `allot randomness {assembly} --outcome`")
        }
        PublicValue::Local | PublicValue::Drand { .. } => awaited.to_string(),
    }
}

impl fmt::Display for AwaitedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.decides {
            Decision::Plan => write!(f, "the plan")?,
            Decision::Letters(term) => write!(f, "a mailing of term {term}")?,
            Decision::Term(term) => write!(f, "term {term}")?,
        }
        match (&self.value, &self.due) {
            (PublicValue::Local, _) => write!(f, " is being drawn"),
            (value, Some(due)) => write!(f, " waits for {value}, due at {due}"),
            (value, None) => write!(f, " waits for the outcome of {value}"),
        }
    }
}

impl fmt::Display for PublicValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Local => write!(f, "the daemon's own randomness"),
            Self::Drand { round } => write!(f, "drand quicknet round {round}"),
            Self::Ceremony { description } => write!(f, "the ceremony “{description}”"),
        }
    }
}
