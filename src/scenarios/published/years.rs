//! Seeded years of a published assembly, in which most entries concern one person.

use std::collections::BTreeSet;

use super::observer::{Counts, Observer, minus};
use crate::api::proto::Report;
use crate::assembly::command::{Announcement, Command, SeatsCommand};
use crate::assembly::member::{DepartureReason, Member};
use crate::assembly::register::{Fields, Mode};
use crate::assembly::reply::Reply;
use crate::assembly::sealed::{Answers, Registration};
use crate::convert::Convert;
use crate::daemon::{Reports, without_small_counts};
use crate::error::Result;
use crate::files;
use crate::ledger::{Hash, Source};
use crate::numbering::{CycleNumber, SeatIndex, TermId};
use crate::scenarios::disk::{ACT, Disk, commit, resolve, submit};
use crate::scenarios::town::{TOWN, id};
use crate::scenarios::volunteers::{announce_letters, close_pool};
use crate::sortition::Stream;
use crate::store::{EnrollOptions, StoredAssembly, seed_this_thread};

const RESIDENTS: u32 = 330;

/// Each with so many values that no sum of panels is somebody's profile by chance. Volunteers
/// declare the last.
const FEATURES: [(&str, u32); 3] = [("district", 17), ("trade", 13), ("faith", 11)];

pub struct Years {
    pub stored: StoredAssembly,
    pub reports: Reports,
    /// Saves the published reports.
    pub public: Observer,
    /// Saves the exact reports with their small groups merged, and so shows that the search can find.
    pub monitor: Observer,
    /// The profile of everybody who came, went or was seated alone, and each difference between one
    /// member and their successor.
    pub secrets: BTreeSet<Counts>,
    /// The exact and the published report on the latest cycle, after each entry.
    pub saved: Vec<(Report, Report)>,
    /// By row.
    profiles: Vec<[u32; 3]>,
    holders: Vec<BTreeSet<Member>>,
    stream: Stream,
}

impl Years {
    /// `lines` are settings. Nothing is committed yet.
    pub fn begin(disk: &Disk, lines: &str, seed: u8) -> Self {
        seed_this_thread(seed);

        let mut text = format!("name = '{TOWN}'\nid_column = 'id'\n{lines}\n");
        for (name, _) in FEATURES {
            text += &format!("[[feature]]\ncolumn = '{name}'\nkind = 'category'\n");
        }
        if lines.contains("[volunteers]") {
            let shares = Vec::from_iter((0..FEATURES[2].1).map(|value| format!("v{value} = 1")));
            text += &format!("declared = true\nshares = {{ {} }}", shares.join(", "));
        }

        let mut years = Self {
            stored: disk.create(files::settings::parse("town.toml", &text).unwrap()),
            reports: Reports::default(),
            public: Observer::default(),
            monitor: Observer::default(),
            secrets: BTreeSet::new(),
            saved: Vec::new(),
            profiles: Vec::new(),
            holders: Vec::new(),
            stream: Stream::new([seed; 32]),
        };
        years.submit(Command::Publish(true)).unwrap();
        years.enroll_new(RESIDENTS);
        years
    }

    pub fn play(&mut self, terms: u32) {
        for year in 0..terms {
            self.draw_term();
            if year % 3 != 2 {
                self.invite(if year % 3 == 0 { 2 } else { 9 });
            }
            for _ in 0..2 {
                self.substitute_somebody();
            }
            self.change_register(year);
        }
    }

    /// What anybody could fetch now.
    fn watch(&mut self) {
        let cycles = self.stored.timeline().cycles.len().to_u32();
        for number in 1..=cycles {
            let cycle = Some(CycleNumber(number));
            let exact = Report::clone(&self.reports.up_to_date(&self.stored, cycle).unwrap());
            let published = Report::clone(&self.reports.published(&self.stored, cycle).unwrap());

            self.public.save(&published);
            self.monitor.save(&without_small_counts(exact.clone()));
            if number == cycles {
                self.saved.push((exact, published));
            }
        }

        let state = self.stored.state();
        let terms = state.terms.iter();
        let holders = terms.map(|term| term.holders().map(|(_, member)| member).collect());
        let before = std::mem::replace(&mut self.holders, holders.collect());
        for (position, now) in self.holders.clone().iter().enumerate() {
            self.note_secrets(before.get(position).unwrap_or(&BTreeSet::new()), now);
        }
    }

    fn note_secrets(&mut self, before: &BTreeSet<Member>, now: &BTreeSet<Member>) {
        let profile = |member: &Member| self.profile(member.row.index());
        let went = Vec::from_iter(before.difference(now).map(profile));
        let came = Vec::from_iter(now.difference(before).map(profile));

        if let ([leaver], [successor]) = (&went[..], &came[..]) {
            // Any two panels can differ in a single value.
            let difference = minus(leaver, successor);
            self.secrets
                .extend((difference.len() > 2).then_some(difference));
        }
        for few in [went, came].into_iter().filter(|people| people.len() <= 2) {
            self.secrets.extend(few);
        }
    }

    fn profile(&self, row: usize) -> Counts {
        let values = self.fields(row).into_iter();
        values.map(|group| (group, 1)).collect()
    }

    fn fields(&self, row: usize) -> Fields {
        let values = FEATURES.iter().zip(self.profiles[row]);
        values
            .map(|(&(name, _), value)| (name.into(), format!("v{value}")))
            .collect()
    }

    /// As far as the register holds it.
    fn note_resident(&mut self, row: usize) {
        let mut profile = self.profile(row);
        if self.stored.timeline().settings.volunteers.is_some() {
            profile.retain(|(feature, _), _| feature != FEATURES[2].0);
        }
        self.secrets.insert(profile);
    }

    fn submit(&mut self, command: Command) -> Result<()> {
        submit(&self.stored, command)?;
        self.watch();
        Ok(())
    }

    fn random_hash(&mut self) -> Hash {
        Hash::tagged("years", &[&self.stream.next_u64().to_be_bytes()])
    }

    fn random_profile(&mut self) -> [u32; 3] {
        FEATURES.map(|(_, values)| self.stream.below(values.into()).to_u32())
    }

    fn enroll_new(&mut self, people: u32) {
        let first = self.profiles.len();
        for _ in 0..people {
            let profile = self.random_profile();
            self.profiles.push(profile);
        }
        self.enroll(first..self.profiles.len());
    }

    fn enroll(&mut self, rows: std::ops::Range<usize>) {
        let people = rows.map(|row| Ok((id(row.to_u32()), self.fields(row))));
        let options = EnrollOptions::plain(Mode::Update);
        let mut writer = self.stored.writer().unwrap();
        writer
            .enroll(ACT.actor, || ACT.time, &options, people)
            .unwrap();

        drop(writer);
        self.watch();
    }

    /// Mostly the next term's register differs from this one's by one person.
    fn change_register(&mut self, year: u32) {
        if year.is_multiple_of(4) {
            self.enroll_new(1);
            return self.note_resident(self.profiles.len() - 1);
        }
        if year % 4 == 3 {
            self.enroll_new(12);
        }

        let row = year.to_usize();
        let ids = [id(year)];
        let mut writer = self.stored.writer().unwrap();
        if year == 1 {
            writer.erase(&ACT, &ids).unwrap();
        } else {
            writer.withdraw(&ACT, &ids).unwrap();
        }

        drop(writer);
        self.note_resident(row);
        self.watch();
    }

    fn enter_value(&mut self) {
        let value = self.random_hash();
        resolve(&self.stored, value).unwrap();
        self.watch();

        while self.stored.timeline().owes_secret() {
            self.submit(Command::Reveal).unwrap();
        }
    }

    pub fn draw_term(&mut self) {
        if self.stored.timeline().is_between_cycles() {
            commit(&self.stored, Source::Local).unwrap();
            if self.stored.timeline().awaited.is_some() {
                self.enter_value();
            }
        }

        let timeline = self.stored.timeline();
        let cycle = timeline.latest_cycle().unwrap();
        let term = cycle.next_term();
        if timeline.settings.volunteers.is_some() {
            let cycle = cycle.number();
            self.recruit(TermId { cycle, term });
        } else {
            let announcement = Announcement {
                term,
                times: None,
                source: Source::Local,
            };
            let secret = cycle.is_planless().then(|| self.random_hash());
            self.submit(Command::Announce {
                announcement,
                secret,
            })
            .unwrap();
        }
        self.enter_value();
    }

    /// The last to register comes alone, and first with another answer than they meant.
    fn recruit(&mut self, term: TermId) {
        announce_letters(&self.stored, 40).unwrap();
        self.enter_value();

        let letters = Vec::from_iter(self.stored.state().current_recruitment().unwrap().letters());
        let (&last, others) = letters.split_last().unwrap();
        self.register(term, others);
        for _ in 0..2 {
            let faith = &mut self.profiles[last.row.index()][2];
            *faith = (*faith + 1) % FEATURES[2].1;
            self.register(term, &[last]);
        }
        self.secrets.insert(self.profile(last.row.index()));

        close_pool(&self.stored).unwrap();
        self.watch();
    }

    fn register(&mut self, term: TermId, members: &[Member]) {
        let mut people = Vec::new();
        for &member in members {
            let declared = self.fields(member.row.index()).into_iter();
            let answers = Answers {
                willing: true,
                eligible: true,
                consents: true,
                declared: declared.filter(|(name, _)| name == FEATURES[2].0).collect(),
            };
            let registration = Registration {
                member,
                answers,
                by_code: true,
                salt: self.random_hash(),
            };
            people.push((registration, Fields::new()));
        }

        self.stored
            .writer()
            .unwrap()
            .register(&ACT, term, people)
            .unwrap();
        self.watch();
    }

    pub fn change_seats(&mut self, position: usize, command: SeatsCommand) -> Result<()> {
        let term = self.stored.timeline().terms[position].id;
        self.submit(Command::ChangeSeats(term, command))
    }

    /// Of the first wave, so many stay silent. One of them says yes too late, and further waves fill
    /// the other seats, the last of them alone.
    fn invite(&mut self, silent: usize) {
        let position = self.holders.len() - 1;
        let seats = self.holders[position].len();
        let asked = self.wave(position, silent.min(seats - 1));

        if seats > 1 {
            let late = SeatsCommand::Record(vec![(asked[0], Reply::Accepted)]);
            self.change_seats(position, late).unwrap();
        }
        for silent in [1, 0] {
            if self.holders[position].len() < seats {
                self.wave(position, silent);
            }
        }
    }

    /// Gives those who were asked. All but the first so many accept.
    fn wave(&mut self, position: usize, silent: usize) -> Vec<Member> {
        self.change_seats(position, SeatsCommand::Invite { per_seat: 1 })
            .unwrap();

        let term = self.stored.state().terms[position].clone();
        let open = term.letters.iter().filter(|letter| letter.reply.is_none());
        let asked = Vec::from_iter(open.map(|letter| letter.member));
        let accepting = BTreeSet::from_iter(asked.iter().skip(silent).copied());
        if !accepting.is_empty() {
            let replies = accepting.into_iter().map(|one| (one, Reply::Accepted));
            self.change_seats(position, SeatsCommand::Record(replies.collect()))
                .unwrap();
        }

        self.change_seats(position, SeatsCommand::Close).unwrap();
        asked
    }

    /// In this term or the one before. Some departures are undone, and some seats stay vacant.
    fn substitute_somebody(&mut self) {
        let position = (self.holders.len() - 1).saturating_sub(self.stream.index_below(2));
        let holders = Vec::from_iter(self.stored.state().terms[position].holders());
        if holders.is_empty() {
            return;
        }
        let (seat, member) = holders[self.stream.index_below(holders.len())];
        self.substitute(position, seat);

        match self.stream.below(4) {
            // It is refused for a seat that has had one undone.
            0 => drop(self.change_seats(position, SeatsCommand::Reinstate(member))),
            1 | 2 if self.holders[position].len() < holders.len() => drop(self.wave(position, 0)),
            _ => {}
        }
    }

    pub fn substitute(&mut self, position: usize, seat: SeatIndex) {
        let departure = SeatsCommand::Substitute {
            seat,
            reason: DepartureReason::Died,
            left: None,
        };
        self.change_seats(position, departure).unwrap();
    }
}
