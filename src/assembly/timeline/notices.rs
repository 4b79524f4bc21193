//! What every reader of a log should know, however old it is.

use super::witnessing::WitnessNotice;
use super::{
    LeewayNotice, RecruitmentNotice, ReleasedTerm, ScheduleNotice, ShortTenures, Timeline,
};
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
        are_many: bool,
    },
    Leeway(TermId, LeewayNotice),
    ShortTenures(ShortTenures),
    Schedule(ScheduleNotice),
    Witness(WitnessNotice),
    LocalRandomness,
}

impl Timeline {
    /// What needs an explanation. Honest years with ordinary mistakes give none.
    pub fn notices(&self) -> Vec<Notice> {
        let mut notices = self.remarkable();
        notices.retain(|notice| !self.is_ordinary(notice));
        notices
    }

    /// What is counted in public all the same.
    pub fn on_record(&self) -> Vec<Notice> {
        let mut notices = self.remarkable();
        notices.retain(|notice| self.is_ordinary(notice));
        notices
    }

    fn remarkable(&self) -> Vec<Notice> {
        let mut notices = Vec::new();

        for logged in &self.log {
            if is_unusual(&logged.entry.event) {
                notices.push(Notice::Unusual {
                    time: self.local(logged.entry.time),
                    event: Box::new(logged.entry.event.clone()),
                });
            }
        }

        for term in &self.terms {
            notices.extend(passing_over(term));
            notices.extend(corrections(term));
        }
        for recruitment in &self.recruitments {
            let own = self.recruitment_notices(recruitment);
            notices.extend(own.map(|notice| Notice::Recruitment(recruitment.id, notice)));
        }

        let on_leeway = self.leeway_notices().into_iter();
        notices.extend(on_leeway.map(|(term, notice)| Notice::Leeway(term, notice)));
        notices.extend(self.short_tenures().map(Notice::ShortTenures));

        notices.extend(self.schedule_notices().map(Notice::Schedule));
        notices.extend(self.witness_notices().into_iter().map(Notice::Witness));
        if self.uses(Entropy::Local) {
            notices.push(Notice::LocalRandomness);
        }
        notices
    }

    fn is_ordinary(&self, notice: &Notice) -> bool {
        match *notice {
            // It is a renaming, which moves an account only along with its people.
            Notice::Unusual { ref event, .. } => matches!(**event, Event::Enrolled(_)),
            Notice::Corrected { are_many, .. } => !are_many,
            Notice::ShortTenures(short) => short.is_ordinary(),

            // Now and then nobody of a small group is willing.
            Notice::Recruitment(term, RecruitmentNotice::SharesGaveWay { seats }) => {
                let position = self.position(term);
                position.is_ok_and(|position| seats <= self.terms[position].seats.div_ceil(4))
            }

            Notice::Recruitment(_, RecruitmentNotice::RulesChanged { .. })
            | Notice::PassedOver { .. }
            | Notice::Leeway(..)
            | Notice::Schedule(_)
            | Notice::Witness(_)
            | Notice::LocalRandomness => false,
        }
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
        are_many: term.corrections.are_many_for(term.seats),
    })
}
