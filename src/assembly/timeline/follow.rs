//! How each event changes the timeline, once the rules have admitted it.

use std::sync::Arc;

use super::dates::first_date;
use super::{Awaited, Cycle, Leeway, Logged, RecruitmentEnd, ReleasedTerm, Timeline};
use crate::assembly::corrections::CorrectionCounts;
use crate::assembly::event::{Commitment, Event, LettersAnnouncement};
use crate::assembly::settings::Settings;
use crate::error::{Error, Result};
use crate::numbering::{CycleNumber, TermId, TermNumber, Time, WaveNumber};
use crate::steps::Decision;

impl Timeline {
    #[expect(clippy::too_many_lines, reason = "one arm for each event")]
    pub(super) fn follow(&mut self, logged: &Logged) -> Result<()> {
        match logged.entry.event.clone() {
            Event::Configured { settings, reread } => {
                self.configure(settings, logged);
                self.people = reread.map_or(self.people, |turnover| turnover.people);
            }
            Event::Enrolled(turnover) => self.people = turnover.people,
            Event::Committed(commitment) => self.begin_cycle(commitment, logged)?,
            Event::Planned { .. } => self.awaited = None,
            Event::LettersAnnounced(letters) => self.await_letters(letters, logged),
            Event::LettersDrawn { cycle, term, .. } => {
                self.count_letters(TermId { cycle, term }, logged.entry.index);
            }
            Event::Registered(registering) => {
                self.count_registrations(&registering, logged.entry.index)
            }
            Event::Announced {
                term,
                register,
                times,
                source,
                secret_hash,
                ..
            } => {
                self.close_pool(logged.entry.index);
                if let Some(hash) = secret_hash {
                    self.keep_secret(Some(term), hash);
                }
                self.note_entropy();
                self.awaited = Some(Awaited {
                    decides: Decision::Term(term),
                    index: logged.entry.index,
                    entry: logged.leaf,
                    source,
                    register,
                    times,
                    letters: 0,
                    people: self.people,
                    is_known_out: false,
                });
            }
            Event::Released {
                cycle,
                term,
                passed_over,
                ..
            } => {
                self.release(TermId { cycle, term }, passed_over, logged.entry.time)?;
            }
            Event::Invited {
                cycle,
                term,
                wave,
                letters,
                counts,
                ..
            } => {
                let position = self.position(TermId { cycle, term })?;
                self.note_wave(position, logged.entry.index, logged.entry.time, letters);
                self.terms[position].invite(wave, letters);
                self.terms[position].leeway.take_counts(counts);
            }
            Event::Replied {
                cycle,
                term,
                replies,
                ..
            } => self.term_mut(cycle, term)?.leeway.count_replies(replies),
            Event::Closed {
                cycle,
                term,
                vacant,
                counts,
                ..
            } => {
                let position = self.position(TermId { cycle, term })?;
                self.note_closing(position, logged.entry.time, counts);
                self.terms[position].close_wave(vacant);
            }
            Event::Substituted {
                cycle,
                term,
                vacant,
                counts,
                ..
            } => {
                let term = self.term_mut(cycle, term)?;
                term.substitute(vacant);
                term.leeway.take_counts(counts);
            }
            Event::Corrected {
                cycle,
                term,
                correction,
                vacant,
                counts,
                ..
            } => {
                let term = self.term_mut(cycle, term)?;
                term.correct(correction, vacant);
                term.leeway.take_counts(counts);
            }
            Event::Abandoned { term, .. } => self.abandon(term, logged.entry.index)?,
            Event::Revealed { .. } => self.reveal_secret(),
            Event::Published { public } => self.published = public,
            Event::Redated { from, .. } => self.redate(logged.entry.index, from, logged.entry.time),
            Event::Created { .. } | Event::Restored(_) | Event::Witnessed { .. } => {}
        }
        Ok(())
    }

    fn configure(&mut self, settings: Settings, logged: &Logged) {
        self.set_length_of_planless_cycle(&settings);
        self.count_change_of_rules(&settings);

        if first_date(&settings) != first_date(&self.settings) {
            self.schedule_base = self.terms.len();
        }

        // Rows were read under the old settings, and would mean something else under these.
        if !settings.reads_like(&self.settings) {
            self.people = 0;
        }

        self.settings = Arc::new(settings);
        self.settings_entry = logged.leaf;
    }

    fn set_length_of_planless_cycle(&mut self, settings: &Settings) {
        let ends_now = self.is_ended_by(settings);

        if self.is_between_planless_terms()
            && let Some(cycle) = self.cycles.last_mut()
        {
            cycle.length = if ends_now {
                Some(cycle.released)
            } else {
                settings.last_term()
            };
        }
    }

    fn note_entropy(&mut self) {
        if !self.entropies_used.contains(&self.settings.entropy) {
            self.entropies_used.push(self.settings.entropy);
        }
    }

    fn begin_cycle(&mut self, commitment: Commitment, logged: &Logged) -> Result<()> {
        let version = commitment.version()?;
        self.keep_secret(None, commitment.secret_hash);
        self.note_entropy();

        // A cycle of volunteers has nothing to plan, and each of its terms names values of its own.
        self.awaited = self.settings.volunteers.is_none().then(|| Awaited {
            decides: Decision::Plan,
            index: logged.entry.index,
            entry: logged.leaf,
            source: commitment.source.clone(),
            register: commitment.register,
            times: None,
            letters: 0,
            people: self.people,
            is_known_out: false,
        });
        self.cycles.push(Cycle {
            settings: self.settings.clone(),
            commitment,
            version,
            index: logged.entry.index,
            first_position: self.terms.len(),
            released: 0,
            length: self.settings.last_term(),
            abandoned: false,
        });
        Ok(())
    }

    fn await_letters(&mut self, letters: LettersAnnouncement, logged: &Logged) {
        self.keep_secret(Some(letters.term), letters.secret_hash);
        self.note_entropy();

        self.awaited = Some(Awaited {
            decides: Decision::Letters(letters.term),
            index: logged.entry.index,
            entry: logged.leaf,
            source: letters.source,
            register: letters.register,
            times: letters.times,
            letters: letters.letters,
            people: self.people,
            is_known_out: false,
        });
    }

    fn release(&mut self, id: TermId, kept_off: u32, time: Time) -> Result<()> {
        let announced = self.awaited.take().ok_or_else(unadmitted)?;
        let seats = id
            .term
            .index()
            .and_then(|index| self.settings.panel_size(index));

        let end = RecruitmentEnd::Released(self.terms.len());
        self.change_recruitment(|current| current.end = Some(end));

        self.terms.push(ReleasedTerm {
            id,
            seats: seats.ok_or_else(unadmitted)?,
            serves: self.settings.serves,
            time,
            times: announced.times,
            waves: 0,
            open_wave: None,
            letters: 0,
            vacant: 0,
            substitutions: 0,
            corrections: CorrectionCounts::default(),
            announcement: announced.index,
            register: announced.register,
            kept_off,
            leeway: Leeway::new(self.settings.invitations.clone(), announced.people),
        });
        self.latest_cycle_mut()?.released += 1;
        Ok(())
    }

    fn abandon(&mut self, announcement: Option<TermNumber>, index: u64) -> Result<()> {
        self.awaited = None;
        self.reopen_pool(index);

        if announcement.is_none() {
            self.change_recruitment(|current| current.end = Some(RecruitmentEnd::Abandoned(index)));
            self.latest_cycle_mut()?.abandoned = true;
        }
        Ok(())
    }

    fn latest_cycle_mut(&mut self) -> Result<&mut Cycle> {
        self.cycles.last_mut().ok_or_else(unadmitted)
    }

    fn term_mut(&mut self, cycle: CycleNumber, term: TermNumber) -> Result<&mut ReleasedTerm> {
        let position = self.position(TermId { cycle, term })?;
        Ok(&mut self.terms[position])
    }
}

impl ReleasedTerm {
    fn invite(&mut self, wave: WaveNumber, letters: u32) {
        // The first wave empties every seat.
        if self.waves == 0 {
            self.vacant = self.seats;
        }

        self.waves += 1;
        self.open_wave = Some(wave);
        self.letters = self.letters.saturating_add(letters);
    }

    fn close_wave(&mut self, vacant: u32) {
        self.open_wave = None;
        self.vacant = vacant;
    }

    fn substitute(&mut self, vacant: u32) {
        self.substitutions += 1;
        self.vacant = vacant;
    }
}

fn unadmitted() -> Error {
    Error::internal("an entry was followed that the rules do not admit")
}
