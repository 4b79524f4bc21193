//! The log in plain words: what happened, what every reader should know, and what comes next.

use super::{Awaited, Released, Stage, Timeline};
use crate::assembly::event::{Event, Restoration, Turnover};
use crate::assembly::settings::Entropy;
use crate::ledger::{Outcome, Source};
use crate::numerals::{count, grouped};

pub fn summary(event: &Event) -> String {
    match event {
        Event::Created { .. } => "The assembly was created.".into(),
        Event::Configured { .. } => "The settings were changed.".into(),
        Event::Enrolled(turnover) => turnover_summary(turnover),
        Event::Committed(commitment) => format!(
            "Cycle {} was committed: {} eligible, method {}, to be decided by {}.",
            commitment.cycle,
            count(commitment.register.eligible, "person", "people"),
            commitment.method.name(),
            commitment.source.name()
        ),
        Event::Planned { cycle, outcome } => {
            format!(
                "The plan of cycle {cycle} was sealed{}.",
                outcome_clause(outcome)
            )
        }
        Event::Announced { term, source, .. } => {
            format!(
                "Term {term} was announced, to be decided by {}.",
                source.name()
            )
        }
        Event::Released { term, outcome, .. } => {
            format!(
                "The panel of term {term} was released{}.",
                outcome_clause(outcome)
            )
        }
        Event::Invited {
            term,
            wave,
            letters,
            ..
        } => {
            format!(
                "Wave {wave} of term {term} was opened with {}.",
                count(*letters, "letter", "letters")
            )
        }
        Event::Replied { term, replies, .. } => {
            format!(
                "Recorded {} for term {term}.",
                count(*replies, "reply", "replies")
            )
        }
        Event::Closed {
            term, wave, vacant, ..
        } => {
            format!(
                "Wave {wave} of term {term} was closed, with {} vacant.",
                count(*vacant, "seat", "seats")
            )
        }
        Event::Substituted {
            term, vacant: 0, ..
        } => format!("A member of term {term} left and was replaced."),
        Event::Substituted { term, vacant, .. } => {
            format!(
                "A member of term {term} left, with {} vacant.",
                count(*vacant, "seat", "seats")
            )
        }
        Event::Abandoned {
            cycle,
            term: None,
            reason,
        } => {
            format!("Cycle {cycle} was abandoned. Reason given: {reason}")
        }
        Event::Abandoned {
            cycle,
            term: Some(term),
            reason,
        } => {
            format!(
                "An announcement of term {term} in cycle {cycle} was abandoned. Reason given: {reason}"
            )
        }
        Event::Revealed { cycle, .. } => format!("The secret of cycle {cycle} was revealed."),
        Event::Restored(restoration) => restoration_summary(restoration),
        Event::Published { public: true } => {
            "Checkpoints, the public bundle and totals were opened to everybody.".into()
        }
        Event::Published { public: false } => "Public access was closed.".into(),
    }
}

fn turnover_summary(turnover: &Turnover) -> String {
    let kinds = [
        (turnover.joined, "joined"),
        (turnover.changed, "changed"),
        (turnover.left, "left"),
        (turnover.erased, "erased"),
    ];
    let kinds = kinds
        .iter()
        .filter(|(rows, _)| *rows > 0)
        .map(|(rows, verb)| format!("{} {verb}", count(*rows, "row", "rows")));
    format!(
        "The register now holds {}: {}.",
        count(turnover.people, "person", "people"),
        kinds.collect::<Vec<_>>().join(", ")
    )
}

fn outcome_clause(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Ceremony(text) => format!(", from the outcome “{text}”"),
        Outcome::Local(_) | Outcome::Drand(_) => String::new(),
    }
}

fn restoration_summary(restoration: &Restoration) -> String {
    match (&restoration.fork, restoration.checkpoint) {
        (Some(reason), Some((size, _))) => format!(
            "The log forked: it was restored from a backup that does not reach the published checkpoint of {size} entries, \
             so terms may have been drawn twice. Reason given: {reason}"
        ),
        (Some(reason), None) => format!(
            "The log may have forked: it was restored from a backup without a published checkpoint, \
             so terms may have been drawn twice. Reason given: {reason}"
        ),
        (None, checkpoint) => {
            format!(
                "The log was restored from a backup that reaches the checkpoint of {} entries.",
                checkpoint.map_or(0, |(size, _)| size)
            )
        }
    }
}

impl Timeline {
    /// What belongs in every report, however old it is.
    pub fn notices(&self) -> Vec<String> {
        let notable = self.log.iter().filter(|logged| {
            matches!(
                logged.entry.event,
                Event::Abandoned { .. } | Event::Restored(_)
            )
        });
        let mut notices: Vec<_> = notable
            .map(|logged| {
                format!(
                    "{}: {}",
                    self.show_time(logged.entry.time),
                    summary(&logged.entry.event)
                )
            })
            .collect();
        notices.extend(self.terms.iter().flat_map(|term| self.term_notices(term)));
        if self.uses(Entropy::Local) {
            notices.push("The randomness comes from the council's own computer, which means trusting the operator not to have tried several draws.".into());
        }
        notices
    }

    /// The two ways in which a change of the register can narrow a draw.
    fn term_notices(&self, term: &Released) -> impl Iterator<Item = String> {
        let (which, eligible) = (
            format!("Term {} of cycle {}", term.term, term.cycle),
            term.register.eligible,
        );
        let committed = self.cycles[term.cycle as usize - 1]
            .commitment
            .register
            .eligible;
        let narrowed = (eligible < committed - committed / 5).then(|| {
            format!(
                "{which} was drawn from {}, against {} at the commitment.",
                count(eligible, "eligible person", "eligible people"),
                grouped(committed)
            )
        });
        let passed_over = (term.passed_over > 0).then(|| {
            format!(
                "{which} passed over {} who would have been drawn, because of changes made after its announcement.",
                count(term.passed_over, "person", "people")
            )
        });
        narrowed.into_iter().chain(passed_over)
    }

    pub fn uses(&self, entropy: Entropy) -> bool {
        self.settings.entropy == entropy
            || self
                .cycles
                .iter()
                .any(|cycle| cycle.settings.entropy == entropy)
    }

    pub fn describe(&self, awaited: &Awaited) -> String {
        let what = awaited
            .term
            .map_or("the plan".into(), |term| format!("term {term}"));
        match (&awaited.source, awaited.source.due()) {
            (Source::Local, _) => format!("{what} is being drawn"),
            (source, Some(due)) => format!(
                "{what} waits for {}, due at {}",
                source.name(),
                self.show_time(due)
            ),
            (source, None) => format!("{what} waits for the outcome of {}", source.name()),
        }
    }

    fn overdue_warning(&self, time: i64) -> String {
        let due = |&ahead: &u32| {
            self.upcoming(ahead)
                .is_some_and(|(times, _)| times.due <= time)
        };
        match (0..self.settings.panel_sizes.len() as u32)
            .take_while(due)
            .count() as u64
        {
            0 => String::new(),
            terms => format!(
                "; by the schedule, {} due at once",
                count(terms, "term is then", "terms are then")
            ),
        }
    }

    pub fn next_step(&self, time: i64) -> String {
        let (name, next) = (
            self.name(),
            self.cycles.last().map_or(1, |cycle| cycle.released + 1),
        );
        if let Some(awaited) = &self.awaited {
            let by_hand = matches!(awaited.source, Source::Ceremony { .. });
            return self.describe(awaited)
                + &if by_hand {
                    format!("; enter it with `allot randomness {name} --outcome`")
                } else {
                    String::new()
                };
        }
        match (self.stage(), self.upcoming(0)) {
            (Stage::Draft, _) if self.people == 0 => {
                format!("enroll the register with `allot enroll {name} FILE`")
            }
            (Stage::Draft, _) => {
                format!(
                    "commit to the first cycle with `allot commit {name}`{}",
                    self.overdue_warning(time)
                )
            }
            (Stage::Complete | Stage::Abandoned, _) => {
                format!(
                    "start the next cycle with `allot renew {name}`{}",
                    self.overdue_warning(time)
                )
            }
            (_, Some((times, _))) if time < times.due => {
                format!("term {next} is due at {}", self.show_time(times.due))
            }
            _ if self.settings.entropy == Entropy::Ceremony => {
                format!(
                    "describe the next ceremony with `allot announce {name} --term {next} --ceremony`"
                )
            }
            (_, Some((times, _))) => format!(
                "term {next} has been due since {}",
                self.show_time(times.due)
            ),
            _ => format!("release term {next} with `allot draw {name} --term {next}`"),
        }
    }
}
