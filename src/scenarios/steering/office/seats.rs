//! The commands that fill the seats of the latest term.

use super::Office;
use crate::assembly::command::{Command, SeatsCommand};
use crate::assembly::member::{DepartureReason, Member, Seating};
use crate::assembly::reply::Reply;
use crate::assembly::term::{Invitation, Term};
use crate::error::Result;
use crate::numbering::SeatIndex;

impl Office {
    pub fn drawn(&self) -> &[Member] {
        &self.term().drawn
    }

    pub fn seated(&self) -> Vec<Seating> {
        self.term().holders().collect()
    }

    pub fn vacant(&self) -> u32 {
        self.term().vacant()
    }

    /// In the order in which they were drawn.
    pub fn letters(&self) -> &[Invitation] {
        &self.term().letters
    }

    pub fn invited(&self) -> Vec<Member> {
        self.letters().iter().map(|letter| letter.member).collect()
    }

    pub fn reserve(&self) -> Vec<Member> {
        self.term().reserve()
    }

    pub fn invite(&mut self, per_seat: u32) -> Result<()> {
        self.change_seats(SeatsCommand::Invite { per_seat })
    }

    /// Those that are no news, or would be refused, are left out.
    pub fn record(&mut self, mut replies: Vec<(Member, Reply)>) -> Result<()> {
        let check = self.state.reply_check(self.state.terms.len() - 1);
        replies.retain(|&(member, reply)| matches!(check(member, reply), Ok(true)));
        drop(check);

        if replies.is_empty() {
            return Ok(());
        }
        self.change_seats(SeatsCommand::Record(replies))
    }

    pub fn close_wave(&mut self) -> Result<()> {
        self.change_seats(SeatsCommand::Close)
    }

    pub fn substitute(&mut self, seat: SeatIndex, reason: DepartureReason) -> Result<()> {
        self.change_seats(departure(seat, reason))
    }

    /// `substitute --dry-run`, which names the successor only in a term with letters.
    pub fn successor(&self, seat: SeatIndex) -> Option<Member> {
        let command = self.for_latest_term(departure(seat, DepartureReason::Resigned));
        let trial = self.state.try_out([command], self.now).ok()?;
        let term = trial.terms.last()?;
        term.holder(seat).filter(|_| term.waves > 0)
    }

    pub fn reinstate(&mut self, member: Member) -> Result<()> {
        self.change_seats(SeatsCommand::Reinstate(member))
    }

    fn term(&self) -> &Term {
        self.state.terms.last().unwrap()
    }

    fn for_latest_term(&self, command: SeatsCommand) -> Command {
        Command::ChangeSeats(self.log().terms.last().unwrap().id, command)
    }

    fn change_seats(&mut self, command: SeatsCommand) -> Result<()> {
        self.submit(self.for_latest_term(command))
    }
}

fn departure(seat: SeatIndex, reason: DepartureReason) -> SeatsCommand {
    SeatsCommand::Substitute {
        seat,
        reason,
        left: None,
    }
}
