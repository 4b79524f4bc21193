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

/// Now and then nobody of a small group is willing. Its shares may give way by one seat in so many.
const SEATS_FOR_GIVING_WAY: u32 = 4;

#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    /// An entry that could hide a second try at a draw, or that moves an account.
    Entry {
        time: LocalTime,
        event: Box<Event>,
    },
    /// Changes after a term's announcement kept people off its panel.
    KeptOff {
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

pub struct Remarks {
    pub notices: Vec<Notice>,
    pub on_record: Vec<Notice>,
}

impl Timeline {
    /// What needs an explanation. Honest years with ordinary mistakes give none.
    pub fn notices(&self) -> Vec<Notice> {
        self.remarks().notices
    }

    /// Those, and what is counted in public although it is ordinary.
    pub fn remarks(&self) -> Remarks {
        let all = self.remarkable().into_iter();
        let (on_record, notices) = all.partition(|notice| self.is_ordinary(notice));
        Remarks { notices, on_record }
    }

    fn remarkable(&self) -> Vec<Notice> {
        let mut notices = Vec::new();

        for logged in &self.log {
            if is_remarkable(&logged.entry.event) {
                notices.push(Notice::Entry {
                    time: self.local(logged.entry.time),
                    event: Box::new(logged.entry.event.clone()),
                });
            }
        }

        for term in &self.terms {
            notices.extend(keeping_off(term));
            notices.extend(corrections(term));
        }
        for recruitment in &self.recruitments {
            let own = self.recruitment_notices(recruitment);
            notices.extend(own.map(|notice| Notice::Recruitment(recruitment.id, notice)));
        }

        let on_leeway = self.leeway_notices().into_iter();
        notices.extend(on_leeway.map(|(term, notice)| Notice::Leeway(term, notice)));
        notices.extend(self.short_tenures().into_iter().map(Notice::ShortTenures));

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
            Notice::Entry { ref event, .. } => matches!(**event, Event::Enrolled(_)),
            Notice::Corrected { are_many, .. } => !are_many,
            Notice::ShortTenures(short) => short.is_ordinary(),

            Notice::Recruitment(term, RecruitmentNotice::SharesGaveWay { seats }) => {
                let position = self.position(term);
                position.is_ok_and(|position| {
                    seats <= self.terms[position].seats.div_ceil(SEATS_FOR_GIVING_WAY)
                })
            }

            Notice::Recruitment(_, RecruitmentNotice::RulesChanged { .. })
            | Notice::KeptOff { .. }
            | Notice::Leeway(..)
            | Notice::Schedule(_)
            | Notice::Witness(_)
            | Notice::LocalRandomness => false,
        }
    }
}

fn is_remarkable(event: &Event) -> bool {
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

fn keeping_off(term: &ReleasedTerm) -> Option<Notice> {
    (term.kept_off > 0).then_some(Notice::KeptOff {
        term: term.id,
        people: term.kept_off,
    })
}

fn corrections(term: &ReleasedTerm) -> Option<Notice> {
    (term.corrections != CorrectionCounts::default()).then_some(Notice::Corrected {
        term: term.id,
        counts: term.corrections,
        are_many: term.corrections.are_many_for(term.seats),
    })
}
