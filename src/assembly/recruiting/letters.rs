//! Step 1: announcing a mailing, and drawing its letters.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::assembly::account::values_by_feature;
use crate::assembly::census::Census;
use crate::assembly::command::{Announcement, Change};
use crate::assembly::day::Day;
use crate::assembly::event::{Event, LettersAnnouncement, TermTimes, secret_hash};
use crate::assembly::register::Snapshot;
use crate::assembly::sealed::{Favour, SealedLine};
use crate::assembly::state::Assembly;
use crate::assembly::term::Term;
use crate::assembly::timeline::Awaited;
use crate::assembly::volunteers::{MailingDraw, Recruitment, Turnout};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::volunteers::VolunteersRefusal;
use crate::ledger::{Hash, Outcome};
use crate::limits;
use crate::numbering::{TermNumber, Time};
use crate::sortition::{Progress, Seed};

impl Assembly {
    /// Without a number of `letters`, everybody who is free gets one.
    pub(in crate::assembly) fn announce_letters(
        &self,
        announcement: Announcement,
        secret: Hash,
        letters: Option<u32>,
        day: Day,
        now: Time,
    ) -> Result<Change> {
        let Announcement {
            term,
            times,
            source,
        } = announcement;
        self.timeline.may_mail(term)?;
        self.timeline.must_be_due(term, times, now)?;

        let view = self.next_view_on(day);
        let snapshot = self.snapshot(&view);
        let letters =
            self.letters_to_send(&self.mailing_draw(&snapshot, &self.terms, times)?, letters)?;

        // Replies go on coming in, so the weights are fixed now, before the public value exists.
        let mut sealed = vec![SealedLine::Secret(secret)];
        if self.timeline.volunteering()?.favour {
            sealed.push(SealedLine::Favour(self.favour(&snapshot)?));
        }

        let current = self.timeline.current_recruitment();
        let event = Event::LettersAnnounced(LettersAnnouncement {
            cycle: self.timeline.latest_cycle()?.number(),
            term,
            mailing: current.map_or(0, |current| current.mailings) + 1,
            letters,
            register: self.fix_register(&view, day),
            times,
            source,
            secret_hash: secret_hash(&secret),
        });
        Ok(Change { event, sealed })
    }

    fn letters_to_send(&self, draw: &MailingDraw, wanted: Option<u32>) -> Result<u32> {
        let is_drawn_elsewhere = self.timeline.volunteering()?.is_drawn_elsewhere();
        let free = draw.free();
        let letters = wanted.map_or(free, |wanted| free.min(wanted.into()));

        let current = self.timeline.current_recruitment();
        let sent = current.map_or(0, |current| current.letters);
        let assembly = self.timeline.name().to_owned();

        let refusal = if free == 0 && is_drawn_elsewhere {
            VolunteersRefusal::NoNewCodes { assembly }
        } else if free == 0 {
            VolunteersRefusal::NobodyToWriteTo
        } else if is_drawn_elsewhere && letters < free {
            VolunteersRefusal::LettersOfAnAuthority
        } else if letters == 0 || letters > u64::from(limits::LETTERS_A_TERM - sent) {
            VolunteersRefusal::LettersOutOfRange { sent }
        } else {
            return Ok(letters.to_u32());
        };
        Err(refusal.into())
    }

    /// Nothing that has happened since the announcement bears on it.
    pub(in crate::assembly) fn draw_letters(
        &self,
        term: TermNumber,
        awaited: &Awaited,
        outcome: Outcome,
        seed: Seed,
        progress: &dyn Progress,
    ) -> Result<Change> {
        let snapshot = self.snapshot(&self.announced_view(awaited.register.day)?);
        let draw = self.mailing_draw(&snapshot, &self.terms_as_announced, awaited.times)?;
        let mailing = draw.draw(awaited.letters, self.favour.as_deref(), &seed, progress);

        Ok(Change {
            event: Event::LettersDrawn {
                cycle: self.timeline.latest_cycle()?.number(),
                term,
                outcome,
            },
            sealed: vec![SealedLine::Mailing(mailing)],
        })
    }

    /// How many people could get a letter of the mailing that is awaited.
    pub fn free_for(&self, awaited: &Awaited) -> Result<u64> {
        let snapshot = self.snapshot(&self.announced_view(awaited.register.day)?);
        let draw = self.mailing_draw(&snapshot, &self.terms_as_announced, awaited.times)?;
        Ok(draw.free())
    }

    fn mailing_draw<'a>(
        &'a self,
        snapshot: &'a Snapshot,
        earlier: &[Arc<Term>],
        times: Option<TermTimes>,
    ) -> Result<MailingDraw<'a>> {
        let lists = self.next_call_lists(snapshot, snapshot.view.moment, earlier, times)?;
        let mut passed_over = lists.could_not_sit();

        // An authority's code is one letter, of whichever term.
        if self.timeline.volunteering()?.is_drawn_elsewhere() {
            passed_over.extend(self.recruitments.iter().flat_map(|one| one.letters()));
        }
        passed_over.extend(
            self.current_recruitment()
                .into_iter()
                .flat_map(Recruitment::letters),
        );

        Ok(MailingDraw {
            version: self.timeline.latest_cycle()?.version,
            register: &self.register,
            snapshot,
            passed_over,
        })
    }

    fn favour(&self, snapshot: &Snapshot) -> Result<Favour> {
        let mut turnouts = BTreeMap::<(String, String), Turnout>::new();

        for recruitment in self
            .recruitments
            .iter()
            .rev()
            .take(Favour::TERMS_OF_TURNOUT)
        {
            for (values, turnout) in self.turnout_by_letter(recruitment) {
                for value in values {
                    let sum = turnouts.entry(value).or_default();
                    sum.letters += turnout.letters;
                    sum.volunteers += turnout.volunteers;
                }
            }
        }
        let seats = self.next_panel_size()?;
        Ok(Favour::new(
            &Census::of(snapshot),
            &self.account(),
            seats,
            &turnouts,
        ))
    }

    /// For each letter, the register's values for whom it went to, and what came of it.
    pub fn turnout_by_letter<'a>(
        &'a self,
        recruitment: &'a Recruitment,
    ) -> impl Iterator<Item = (BTreeMap<String, String>, Turnout)> {
        let mut volunteers = vec![0; recruitment.letters().count()];
        for recorded in recruitment.latest() {
            let registration = &recorded.registration;
            if let Some(letter) = recruitment.letter_of(registration.member) {
                volunteers[letter.to_usize()] += u64::from(registration.answers.volunteer());
            }
        }

        let letters = recruitment.mailings.iter().flat_map(|(view, mailing)| {
            let values = |member| values_by_feature(&self.register, view, member);
            mailing.letters.iter().copied().map(values)
        });
        letters.zip(volunteers).map(|(values, volunteers)| {
            let letters = 1;
            (
                values.unwrap_or_default(),
                Turnout {
                    letters,
                    volunteers,
                },
            )
        })
    }
}
