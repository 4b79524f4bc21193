//! The two draws of a term from volunteers: of its letters, and of its ticket.

use super::{Turn, no_source};
use crate::api::proto::RandomnessChoice;
use crate::assembly::command::{Announcement, Command};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::volunteers::VolunteersRefusal;
use crate::numbering::{TermId, TermNumber};
use crate::steps::Decision;
use crate::store::{fresh_randomness, locked};

impl Turn<'_> {
    /// Announces a term's `mailing`, counted from 1. Asking again for one changes nothing. Without
    /// a number of `letters`, it has as many as the settings say.
    pub fn mail(
        &mut self,
        term: TermNumber,
        mailing: u32,
        letters: Option<u32>,
        choice: &RandomnessChoice,
    ) -> Result<()> {
        self.catch_up()?;
        let timeline = self.timeline();
        let rules = timeline.volunteering()?;
        let id = TermId {
            cycle: timeline.latest_cycle()?.number(),
            term,
        };
        let found = timeline.recruitments.iter().rposition(|one| one.id == id);
        let mailings = found.map_or(0, |index| timeline.recruitments[index].mailings);

        if let Some(index) = found.filter(|_| mailing <= mailings) {
            return self.check_same_letters(index, mailing, letters);
        }
        let is_awaited = timeline.awaited_decision() == Some(Decision::Letters(term));
        if is_awaited && mailing == mailings + 1 {
            self.check_same_letters_as_awaited(mailing, letters)?;
            return self.check_same_as_awaited(choice);
        }

        // If numbers could be skipped, asking again would draw again.
        timeline.may_mail(term)?;
        if mailing > mailings + 1 {
            return Err(VolunteersRefusal::NoSuchMailing { term, mailings }.into());
        }

        let announcement = if rules.is_drawn_elsewhere() {
            Announcement {
                term,
                times: timeline.next_term_times(),
                source: no_source(choice)?,
            }
        } else {
            self.announcement(term, choice)?
        };

        self.submit(Command::Mail {
            announcement,
            secret: fresh_randomness()?,
            letters: letters.or(rules.letters),
        })?;
        self.catch_up()
    }

    /// Asking again is harmless, but it must not seem to have drawn further letters.
    fn check_same_letters(
        &self,
        recruitment: usize,
        mailing: u32,
        wanted: Option<u32>,
    ) -> Result<()> {
        let state = self.hosted.stored.state();
        let mailings = &state.recruitments[recruitment].mailings;
        let drawn = mailings.get(mailing.to_usize().saturating_sub(1));

        match drawn.zip(wanted) {
            Some(((_, drawn), wanted))
                if drawn.free.min(wanted.into()) != drawn.letters.len().to_u64() =>
            {
                let refusal = VolunteersRefusal::MailingIsDrawn {
                    mailing,
                    letters: drawn.letters.len().to_u32(),
                    next: mailings.len().to_u32() + 1,
                };
                Err(refusal.into())
            }
            Some(_) | None => Ok(()),
        }
    }

    fn check_same_letters_as_awaited(&self, mailing: u32, wanted: Option<u32>) -> Result<()> {
        let state = self.hosted.stored.state();
        let Some((awaited, wanted)) = state.timeline.awaited.as_ref().zip(wanted) else {
            return Ok(());
        };

        // More may have been asked for than there were people to write to.
        let letters = awaited.letters;
        if wanted == letters || state.free_for(awaited)?.min(wanted.into()) == u64::from(letters) {
            return Ok(());
        }
        let refusal = VolunteersRefusal::MailingIsDrawn {
            mailing,
            letters,
            next: mailing + 1,
        };
        Err(refusal.into())
    }

    /// Closes a term's pool, and commits to its list. Asking again changes nothing.
    pub fn close_pool(
        &mut self,
        term: TermNumber,
        shares_may_give_way: bool,
        choice: &RandomnessChoice,
    ) -> Result<()> {
        self.timeline().volunteering()?;
        if self.is_announced(term, choice)? {
            return Ok(());
        }

        // A slip in the choice is refused before the search, not after it.
        self.timeline().may_close_pool(term, self.act().time)?;
        self.announcement(term, choice)?;

        loop {
            let state = self.hosted.stored.state();
            let (secret, now) = (fresh_randomness()?, self.act().time);
            let closing =
                state.prepare_closing(term, shares_may_give_way, secret, now, self.hosted);
            *locked(&self.hosted.progress) = None;
            drop(state);
            let closing = closing?;

            // A drand round is chosen only now, so that the search uses up none of its delay.
            let command = Command::ClosePool(self.announcement(term, choice)?, closing);

            // Past midnight, ages and so the pool may differ from those that were searched.
            let day_at = |time| self.timeline().next_day(time);
            if day_at(now) == day_at(self.act().time) {
                self.submit(command)?;
                return self.catch_up();
            }
        }
    }
}
