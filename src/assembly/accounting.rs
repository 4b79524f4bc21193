//! An assembly's account: what each logged event means for it, and how it is read.

use super::account::{Account, Holdings, Line};
use super::census::Census;
use super::command::Change;
use super::event::Event;
use super::member::Member;
use super::sealed::SealedLine;
use super::state::Assembly;
use super::term::ListBasis;
use crate::error::Result;
use crate::numbering::TermId;

impl Assembly {
    /// Of all released terms, as their seats stand now.
    pub fn account(&self) -> Account {
        self.bookkeeper.now(&|position| self.count_people(position))
    }

    /// As the last announcement found it. A draw reads this one, so that no change of seats after
    /// the announcement can steer it.
    pub fn account_as_announced(&self) -> Account {
        self.bookkeeper
            .as_announced(&|position| self.count_people(position))
    }

    /// The people from whom the term at `position` was drawn.
    pub fn census(&self, position: usize) -> &Census {
        self.bookkeeper
            .census(position, &|position| self.count_people(position))
    }

    /// What the term at `position` adds to the account.
    pub fn term_lines(&self, position: usize) -> impl Iterator<Item = Line<'_>> {
        self.bookkeeper
            .holdings(position)
            .lines(self.census(position))
    }

    /// How many seats of the term at `position` the account counts.
    pub fn counted_seats(&self, position: usize) -> u32 {
        self.bookkeeper.holdings(position).seats()
    }

    fn count_people(&self, position: usize) -> Census {
        Census::of(&self.snapshot(&self.terms[position].view))
    }

    /// Adds the census to a change that releases a term.
    pub(super) fn with_census(&self, mut change: Change) -> Result<Change> {
        if let Event::Released { .. } = change.event
            && let Some(awaited) = &self.timeline.awaited
        {
            let census = match self
                .current_recruitment()
                .and_then(|one| one.closed.as_ref())
            {
                Some(closed) => closed.pool.census.clone(),
                None => Census::of(&self.snapshot(&self.announced_view(awaited.register.day)?)),
            };
            change.sealed.push(SealedLine::Census(census));
        }
        Ok(change)
    }

    /// Follows an event that the rest of the state has taken in already.
    pub(super) fn keep_account(&mut self, event: &Event, census: Option<Census>) -> Result<()> {
        match *event {
            Event::Announced { .. } => self.bookkeeper.note_announcement(),
            Event::Released { cycle, term, .. } => {
                let position = self.timeline.position(TermId { cycle, term })?;
                let holdings = self.holdings(position);
                self.bookkeeper.add_term(holdings, census);
                self.keep_public_counts(position);
            }
            Event::Invited { cycle, term, .. }
            | Event::Closed { cycle, term, .. }
            | Event::Corrected { cycle, term, .. }
            | Event::Substituted { cycle, term, .. } => {
                let position = self.timeline.position(TermId { cycle, term })?;
                let holdings = self.holdings(position);
                self.bookkeeper.change_term(position, holdings);
                self.keep_public_counts(position);
            }
            Event::Enrolled(turnover) if turnover.renamed > 0 => {
                if let Some(renaming) = self.register.renamings().last() {
                    self.check_people_follow(renaming, self.bookkeeper.names())?;
                }
                self.follow_names();
            }
            Event::Configured { .. } => self.follow_names(),

            // These move nobody. Replies seat people only when their wave is closed.
            Event::Created { .. }
            | Event::Enrolled(_)
            | Event::Committed(_)
            | Event::Planned { .. }
            | Event::LettersAnnounced(_)
            | Event::LettersDrawn { .. }
            | Event::Registered(_)
            | Event::Replied { .. }
            | Event::Abandoned { .. }
            | Event::Revealed { .. }
            | Event::Restored(_)
            | Event::Witnessed { .. }
            | Event::Published { .. }
            | Event::Redated { .. } => {}
        }
        Ok(())
    }

    fn follow_names(&mut self) {
        let names = self.register.names().in_force(&self.timeline.settings);
        self.bookkeeper.set_names(names);
    }

    /// The first wave empties every seat, so until it is closed those drawn stand in.
    fn holdings(&self, position: usize) -> Holdings {
        let term = &self.terms[position];
        let awaits_first_replies =
            term.waves == 1 && self.timeline.terms[position].open_wave.is_some();

        let members: Vec<Member> = if awaits_first_replies {
            term.drawn.clone()
        } else {
            term.holders().map(|(_, member)| member).collect()
        };
        match &term.basis {
            ListBasis::Pool(basis) => basis.closed.pool.holdings(&members),
            ListBasis::Sites(_) | ListBasis::Rolled { .. } => {
                Holdings::of(&self.register, &term.view, &members)
            }
        }
    }
}

impl Census {
    /// Takes it off the end of a release's lines, if it is there.
    pub(super) fn take_from(event: &Event, sealed: &mut Vec<SealedLine>) -> Option<Self> {
        let is_release = matches!(event, Event::Released { .. });
        let last = sealed.pop_if(|line| is_release && is_census(line));

        if let Some(SealedLine::Census(census)) = last {
            Some(census)
        } else {
            None
        }
    }

    /// Old releases have no census, so one that is `repeated` keeps it only if the `logged` has one.
    pub(super) fn only_if_in(logged: &Change, mut repeated: Change) -> Change {
        if !logged.sealed.iter().any(is_census) {
            repeated.sealed.retain(|line| !is_census(line));
        }
        repeated
    }
}

fn is_census(line: &SealedLine) -> bool {
    matches!(line, SealedLine::Census(_))
}
