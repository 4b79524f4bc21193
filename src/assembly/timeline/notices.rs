//! What every reader of a log should know, however old it is.

use super::witnessing::WitnessNotice;
use super::{RecruitmentNotice, ReleasedTerm, ScheduleNotice, Timeline};
use crate::assembly::corrections::CorrectionCounts;
use crate::assembly::event::Event;
use crate::assembly::settings::Entropy;
use crate::numbering::TermId;
use crate::steps::LocalTime;

#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    /// An entry that could hide a second try at a draw, or that moves an account.
    Unusual {
        time: LocalTime,
        event: Box<Event>,
    },
    /// More than a fifth fewer people were eligible for a term than at the commitment.
    Narrowed {
        term: TermId,
        eligible: u64,
        committed: u64,
    },
    /// The same under `rolling`, beside the term before. A town may well shrink over the decades.
    Shrunk {
        term: TermId,
        eligible: u64,
        before: u64,
    },
    /// Changes after a term's announcement kept people off its panel.
    PassedOver {
        term: TermId,
        people: u32,
    },
    Recruitment(TermId, RecruitmentNotice),
    /// A term's seats were corrected afterwards.
    Corrected {
        term: TermId,
        counts: CorrectionCounts,
    },
    Schedule(ScheduleNotice),
    Witness(WitnessNotice),
    LocalRandomness,
}

impl Timeline {
    pub fn notices(&self) -> Vec<Notice> {
        let mut notices = Vec::new();

        for logged in &self.log {
            if is_unusual(&logged.entry.event) {
                notices.push(Notice::Unusual {
                    time: self.local(logged.entry.time),
                    event: Box::new(logged.entry.event.clone()),
                });
            }
        }

        for cycle in &self.cycles {
            let mut before = None;
            for term in &self.terms[cycle.positions()] {
                notices.extend(match before.filter(|_| cycle.is_planless()) {
                    Some(before) => shrinking(term, before),
                    None => narrowing(term, cycle.commitment.register.eligible),
                });
                before = Some(term.register.eligible);
                notices.extend(passing_over(term));
                notices.extend(corrections(term));
            }
        }

        for recruitment in &self.recruitments {
            let own = self.recruitment_notices(recruitment);
            notices.extend(own.map(|notice| Notice::Recruitment(recruitment.id, notice)));
        }

        notices.extend(self.schedule_notices().map(Notice::Schedule));
        notices.extend(self.witness_notices().into_iter().map(Notice::Witness));
        if self.uses(Entropy::Local) {
            notices.push(Notice::LocalRandomness);
        }
        notices
    }
}

fn is_unusual(event: &Event) -> bool {
    match event {
        Event::Abandoned { .. } | Event::Restored(_) | Event::Redated { .. } => true,
        Event::Enrolled(turnover) => turnover.renamed > 0,

        Event::Created { .. }
        | Event::Configured { .. }
        | Event::Committed(_)
        | Event::Planned { .. }
        | Event::LettersAnnounced(_)
        | Event::LettersDrawn { .. }
        | Event::Registered(_)
        | Event::Announced { .. }
        | Event::Released { .. }
        | Event::Invited { .. }
        | Event::Replied { .. }
        | Event::Closed { .. }
        | Event::Substituted { .. }
        | Event::Corrected { .. }
        | Event::Revealed { .. }
        | Event::Witnessed { .. }
        | Event::Published { .. } => false,
    }
}

fn narrowing(term: &ReleasedTerm, committed: u64) -> Option<Notice> {
    let eligible = term.register.eligible;
    is_a_fifth_fewer(eligible, committed).then_some(Notice::Narrowed {
        term: term.id,
        eligible,
        committed,
    })
}

fn shrinking(term: &ReleasedTerm, before: u64) -> Option<Notice> {
    let eligible = term.register.eligible;
    is_a_fifth_fewer(eligible, before).then_some(Notice::Shrunk {
        term: term.id,
        eligible,
        before,
    })
}

fn is_a_fifth_fewer(now: u64, before: u64) -> bool {
    now < before - before / 5
}

fn passing_over(term: &ReleasedTerm) -> Option<Notice> {
    (term.passed_over > 0).then_some(Notice::PassedOver {
        term: term.id,
        people: term.passed_over,
    })
}

fn corrections(term: &ReleasedTerm) -> Option<Notice> {
    (term.corrections != CorrectionCounts::default()).then_some(Notice::Corrected {
        term: term.id,
        counts: term.corrections,
    })
}
