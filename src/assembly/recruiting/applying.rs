//! How the entries of a term from volunteers move the private state on.
//!
//! A restart applies them without deciding them again, so each is checked for whatever could make
//! a later step panic.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::assembly::event::FixedRegister;
use crate::assembly::member::{Member, Seating};
use crate::assembly::sealed::SealedLine;
use crate::assembly::state::{Assembly, lines_do_not_fit};
use crate::assembly::term::ListBasis;
use crate::assembly::timeline::{Awaited, RecruitmentEnd};
use crate::assembly::volunteers::{ClosedPool, Recruitment};
use crate::convert::Convert;
use crate::error::Result;
use crate::ledger::Hash;

impl Assembly {
    pub(in crate::assembly) fn fix_letters(
        &mut self,
        register: &FixedRegister,
        mut sealed: Vec<SealedLine>,
    ) -> Result<()> {
        let favour = sealed.pop_if(|line| matches!(line, SealedLine::Favour(_)));
        self.favour = match favour {
            Some(SealedLine::Favour(favour)) => Some(Arc::new(favour)),
            Some(_) | None => None,
        };
        self.fix_term(register, true, &sealed)
    }

    /// `entry` is the leaf hash of the entry that drew it.
    pub(in crate::assembly) fn add_mailing(
        &mut self,
        awaited: &Awaited,
        entry: Hash,
        sealed: Vec<SealedLine>,
    ) -> Result<()> {
        let Ok([SealedLine::Mailing(mailing)]) = <[_; 1]>::try_from(sealed) else {
            return Err(lines_do_not_fit());
        };
        let is_enrolled = |member: &Member| member.row.index() < self.register.row_count();
        if mailing.letters.len() != awaited.letters.to_usize()
            || !mailing.letters.iter().all(is_enrolled)
        {
            return Err(lines_do_not_fit());
        }

        if self.recruitments.len() < self.timeline.recruitments.len() {
            let addresses = self.timeline.volunteering()?.addresses;
            self.recruitments.push(Arc::new(Recruitment::new(
                entry,
                awaited.register.day,
                addresses,
            )));
        }
        let view = self.announced_view(awaited.register.day)?;
        self.last_recruitment()?.add_mailing(view, mailing);
        Ok(())
    }

    /// `entry` is the log index of the entry that records them.
    pub(in crate::assembly) fn add_registrations(
        &mut self,
        entry: u64,
        sealed: Vec<SealedLine>,
    ) -> Result<()> {
        let Ok([SealedLine::Registrations(registrations)]) = <[_; 1]>::try_from(sealed) else {
            return Err(lines_do_not_fit());
        };

        let recruitment = self.last_recruitment()?;
        if registrations
            .iter()
            .any(|one| recruitment.letter_of(one.member).is_none())
        {
            return Err(lines_do_not_fit());
        }
        recruitment.register(entry, registrations);
        Ok(())
    }

    pub(in crate::assembly) fn fix_pool(
        &mut self,
        register: &FixedRegister,
        sealed: Vec<SealedLine>,
    ) -> Result<()> {
        let Ok([secret, SealedLine::Pool(pool), SealedLine::Tickets(list)]) =
            <[_; 3]>::try_from(sealed)
        else {
            return Err(lines_do_not_fit());
        };

        let recruitment = self.last_recruitment()?;
        let mut named = list.tickets.iter().flatten();
        let is_sound = pool.is_well_formed()
            && pool
                .volunteers
                .iter()
                .all(|&one| recruitment.latest_of(one).is_some())
            && named.all(|&place| place < pool.volunteers.len());
        if !is_sound {
            return Err(lines_do_not_fit());
        }

        recruitment.closed = Some(Arc::new(ClosedPool { pool, list }));
        self.fix_term(register, true, &[secret])
    }

    /// What the call lists of a picked ticket are made of, and its members.
    pub(in crate::assembly) fn picked(
        &self,
        sealed: Vec<SealedLine>,
    ) -> Result<(ListBasis, Vec<Member>)> {
        let Ok(
            [
                SealedLine::Picked {
                    members,
                    alternates,
                },
            ],
        ) = <[_; 1]>::try_from(sealed)
        else {
            return Err(lines_do_not_fit());
        };

        let basis = self.pool_basis(alternates)?;
        let is_volunteer = |member: Member| basis.closed.pool.place_of(member).is_some();
        let is_fit =
            |&(seat, member): &Seating| seat.index() < members.len() && is_volunteer(member);
        if !members.iter().copied().all(is_volunteer) || !basis.alternates.iter().all(is_fit) {
            return Err(lines_do_not_fit());
        }
        Ok((ListBasis::Pool(basis), members))
    }

    /// Takes the lines that erase volunteers' details out of a change of the register, applies
    /// them, and counts the people whom they concern.
    pub(in crate::assembly) fn forget_volunteers(
        &mut self,
        sealed: &mut Vec<SealedLine>,
    ) -> Result<u64> {
        let mut by_recruitment = BTreeMap::<usize, BTreeSet<Member>>::new();
        sealed.retain(|line| {
            let SealedLine::Forgotten(people) = line else {
                return true;
            };
            for &(recruitment, member) in people {
                by_recruitment
                    .entry(recruitment)
                    .or_default()
                    .insert(member);
            }
            false
        });

        let mut forgotten = 0;
        for (index, members) in by_recruitment {
            let recruitment = self
                .recruitments
                .get_mut(index)
                .ok_or_else(lines_do_not_fit)?;
            forgotten += Arc::make_mut(recruitment).forget(&members);

            if let Some(RecruitmentEnd::Released(position)) = self.timeline.recruitments[index].end
                && let ListBasis::Pool(basis) = &mut Arc::make_mut(&mut self.terms[position]).basis
            {
                basis.forgotten.extend(members);
            }
        }
        Ok(forgotten)
    }

    fn last_recruitment(&mut self) -> Result<&mut Recruitment> {
        let last = self.recruitments.last_mut().ok_or_else(lines_do_not_fit)?;
        Ok(Arc::make_mut(last))
    }
}
