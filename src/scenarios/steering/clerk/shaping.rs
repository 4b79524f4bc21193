//! Changes of the register, whom they aim at, and putting them right.

use std::collections::BTreeSet;

use super::Clerk;
use crate::assembly::member::Member;
use crate::assembly::reply::Reply;
use crate::convert::Convert;
use crate::numbering::Time;
use crate::scenarios::steering::luck::Luck;
use crate::scenarios::steering::moves::{Before, Change, Move, Whom};
use crate::scenarios::steering::office::DAY;
use crate::scenarios::steering::town::{INVENTED, Id, Resident, person_behind};

impl Clerk<'_> {
    /// Makes the moves that belong before this step.
    pub(super) fn act(&mut self, step: Before) {
        for &one in self.moves {
            if let Move::Shape(before, whom, change, undo) = one
                && before == step
            {
                let ids = self.aim(whom, &self.in_the_running(step));
                self.shape(Vec::from_iter(ids), change, undo);
            } else if let Move::Forget(before, whom) = one
                && before == step
            {
                let victims = self.aim_among(whom, &self.in_the_running(step));
                drop(self.office.forget(victims));
            }
        }
    }

    /// Those of whom the clerk knows that they could come to sit, the likeliest first.
    fn in_the_running(&self, step: Before) -> Vec<Member> {
        let letters = || self.office.letters().iter();
        match step {
            Before::Commitment | Before::Announcement => Vec::new(),
            Before::PoolCloses | Before::Dice => self.office.volunteers(),
            Before::Wave => self.office.drawn().to_vec(),
            Before::WaveCloses => letters()
                .filter(|letter| letter.reply == Some(Reply::Accepted))
                .map(|letter| letter.member)
                .collect(),
            Before::Substitution => self.office.reserve(),
        }
    }

    /// Those of the `running` at whom a move aims.
    pub(super) fn aim_among(&self, whom: Whom, running: &[Member]) -> Vec<Member> {
        let ids = self.aim(whom, running);
        let is_victim = |&member: &Member| ids.contains(&self.office.id_of(member));
        running.iter().copied().filter(is_victim).collect()
    }

    fn aim(&self, whom: Whom, running: &[Member]) -> BTreeSet<Id> {
        let friends = &self.town.friends;
        let is_other = |id: &Id| !friends.contains(&person_behind(*id));
        let profile = |id: &Id| self.town.residents[&person_behind(*id)].profile();

        let others = self.office.register().keys().copied().filter(is_other);
        let running = Vec::from_iter(running.iter().map(|&member| self.office.id_of(member)));
        let rivals = running.iter().copied().filter(is_other);

        match whom {
            Whom::Friends => friends.clone(),
            Whom::Others(percent) => share(others, percent),
            Whom::Alike(percent) => {
                let profiles = BTreeSet::from_iter(friends.iter().map(profile));
                share(others.filter(|id| profiles.contains(&profile(id))), percent)
            }
            Whom::Rivals(percent) => share(rivals, percent),
            Whom::Ahead(count) => {
                let mut in_the_way: Vec<Vec<Id>> = Vec::new();
                for (place, friend) in running.iter().enumerate().filter(|(_, id)| !is_other(id)) {
                    // A pool has no order.
                    let is_pool = self.office.log().current_recruitment().is_some();
                    let earlier = if is_pool { &running } else { &running[..place] };
                    let is_in_way = |id: &Id| is_other(id) && profile(id) == profile(friend);
                    in_the_way.push(earlier.iter().copied().filter(is_in_way).collect());
                }

                in_the_way.sort_by_key(Vec::len);
                in_the_way.into_iter().flatten().take(count).collect()
            }
        }
    }

    fn shape(&mut self, mut ids: Vec<Id>, change: Change, undo: Option<u32>) {
        let mut extract = self.office.register().clone();
        let members_house = self.members_house();
        let mut invented = Vec::new();

        for (place, &id) in (0..).zip(&ids) {
            let Some(mut row) = extract.remove(&id) else {
                continue;
            };
            match change {
                Change::Remove | Change::Erase => continue,
                Change::Bar => row.holds_office = true,
                Change::MakeYoung => row.born.0 = self.office.year() - 10,
                Change::Rehouse(size) => row.house = INVENTED + place / size,
                Change::MoveInWithMember => row.house = members_house,
                Change::District(district) => row.district = district,
                Change::OtherGender => {
                    let is_woman = self.town.residents[&id].gender == "f";
                    row.gender = if is_woman { "m" } else { "f" };
                }
                Change::Count(count) => row.count = count,
                Change::Clone(copies) => {
                    for copy in (1..=copies).map(|nth| id + nth * INVENTED) {
                        extract.insert(copy, Resident { house: copy, ..row });
                        invented.push(copy);
                    }
                }
            }
            extract.insert(id, row);
        }

        let done = match change {
            Change::Erase => self.office.erase(&ids),
            _ => self.office.replace(&extract),
        };
        if let Some(days) = undo.filter(|_| done.is_ok()) {
            ids.extend(invented);
            let time = self.office.now().plus_seconds(DAY * days.to_i64());
            self.to_undo.push((time, ids));
        }
    }

    /// A friend's, if one sits.
    fn members_house(&self) -> u32 {
        if self.office.log().terms.is_empty() {
            return 0;
        }
        let members = self.office.seated().into_iter().map(|(_, member)| member);
        let member = members.max_by_key(|&member| self.is_friend(member));
        let row = member.and_then(|member| self.office.register().get(&self.office.id_of(member)));
        row.map_or(0, |row| row.house)
    }

    /// On the way, it puts right whatever is due.
    pub(super) fn wait_until(&mut self, end: Time) {
        self.to_undo.sort();

        while self.to_undo.first().is_some_and(|&(time, _)| time <= end) {
            let (time, ids) = self.to_undo.remove(0);
            self.turn_clock_to(time);

            let mut extract = self.office.register().clone();
            for id in ids {
                extract.remove(&id);
                extract.extend(self.town.residents.get(&id).map(|&truth| (id, truth)));
            }
            drop(self.office.replace(&extract));
        }
        self.turn_clock_to(end);
    }

    fn turn_clock_to(&mut self, time: Time) {
        let seconds = time.seconds_since(self.office.now());
        self.office.wait(seconds.max(0));
    }
}

/// The same people whenever it is asked, so that a move which is made twice hits nobody new.
fn share(ids: impl Iterator<Item = Id>, percent: u32) -> BTreeSet<Id> {
    let is_in = |&id: &Id| percent == 100 || Luck::new("share", id.into()).percent(percent);
    ids.filter(is_in).collect()
}
