//! When the details that people gave with their registration are due, and an authority's codes.

use std::collections::BTreeMap;

use super::{DueRow, Expiry, Fate, PeriodStarts};
use crate::assembly::event::Event;
use crate::assembly::member::Member;
use crate::assembly::reply::Reply;
use crate::assembly::retention::{Class, Period, Retention};
use crate::assembly::state::Assembly;
use crate::assembly::term::{ListBasis, Term};
use crate::assembly::timeline::RecruitmentEnd;
use crate::numbering::{RowIndex, Time};

/// A panel that is drawn late must not lose its call lists before anybody is asked to confirm.
const SECONDS_TO_INVITE: i64 = 14 * 24 * 3_600;

/// What the fates of one recruitment's people depend on.
pub(super) struct Periods<'a> {
    pub retention: &'a Retention,
    pub starts: &'a PeriodStarts,
    /// By position, each term's end if it has one.
    pub term_ends: &'a [Option<Time>],
}

/// The fate of what one recruitment knows of people.
struct Fates {
    /// Members, alternates, and others who may yet be asked to sit.
    of_the_panel: BTreeMap<Member, Fate>,
    of_the_others: Fate,
}

impl Assembly {
    /// Adds the details that are due at `time`. Gives the fate of each row that is an authority's
    /// code, which stands for nothing but one letter, and so goes with its answers.
    pub(super) fn add_due_details(
        &self,
        expiry: &mut Expiry,
        periods: &Periods,
        time: Time,
    ) -> BTreeMap<RowIndex, Fate> {
        let mut codes = BTreeMap::<RowIndex, Fate>::new();

        for (index, recruitment) in self.recruitments.iter().enumerate() {
            let fates = self.fates_in(index, periods);
            let members = recruitment.latest().map(|one| one.registration.member);

            for member in members.filter(|&member| recruitment.remembers(member)) {
                if matches!(fates.of(member), Fate::Due(since, _) if since <= time) {
                    expiry.details.push((index, member));
                }
            }

            if recruitment.drawn_by().is_some() {
                for member in recruitment
                    .letters()
                    .chain(fates.of_the_panel.keys().copied())
                {
                    let fate = codes.entry(member.row).or_insert(fates.of(member));
                    *fate = fates.of(member).max(*fate);
                }
            }
        }

        for (&row, &fate) in codes.iter().filter(|(row, _)| self.register.knows(**row)) {
            if let Fate::Due(since, class) = fate
                && since <= time
            {
                expiry.rows.push(DueRow { row, since, class });
            }
        }
        codes
    }

    /// Everybody who had a letter, with their part and the time from which its period runs.
    pub(super) fn parts_in_recruitments<'a>(
        &'a self,
        periods: &'a Periods,
    ) -> impl Iterator<Item = (RowIndex, Class, Option<Time>)> {
        let with_ends = self.recruitments.iter().zip(&self.timeline.recruitments);

        with_ends.flat_map(|(recruitment, status)| {
            let end = status.end.and_then(|end| match end {
                RecruitmentEnd::Released(position) => periods.term_ends[position],
                RecruitmentEnd::Abandoned(entry) => Some(periods.starts.of_entry(entry)),
            });

            let answers = recruitment.latest().map(|one| &one.registration);
            let volunteers = answers.filter(|one| one.answers.volunteer());
            let volunteers = volunteers.map(|one| (one.member.row, Class::Volunteered));
            let letters = recruitment
                .letters()
                .map(|member| (member.row, Class::Invited));
            letters
                .chain(volunteers)
                .map(move |(row, class)| (row, class, end))
        })
    }

    fn fates_in(&self, recruitment: usize, periods: &Periods) -> Fates {
        let retention = periods.retention;
        let volunteered = retention.of_class(Class::Volunteered);
        let alone = |of_the_others| Fates {
            of_the_panel: BTreeMap::new(),
            of_the_others,
        };

        let position = match self.timeline.recruitments[recruitment].end {
            None => return alone(Fate::Needed),
            Some(RecruitmentEnd::Abandoned(entry)) => {
                let start = Some(periods.starts.of_entry(entry));
                return alone(fate(
                    start,
                    retention.of_pool().or(volunteered),
                    Class::Volunteered,
                ));
            }
            Some(RecruitmentEnd::Released(position)) => position,
        };

        let end = periods.term_ends[position];
        let of_the_panel = part_in_panel(&self.terms[position])
            .into_iter()
            .map(|(member, class)| (member, fate(end, retention.of_class(class), class)));
        let of_the_others = match retention.of_pool() {
            Some(pool) => fate(
                self.formed(position, periods),
                Some(pool),
                Class::Volunteered,
            ),
            None => fate(end, volunteered, Class::Volunteered),
        };

        Fates {
            of_the_panel: of_the_panel.collect(),
            of_the_others,
        }
    }

    /// When a panel was formed: at the first closing of a wave that left no seat vacant, or in a
    /// term without waves on its scheduled first day. At the latest, when the term ended.
    fn formed(&self, position: usize, periods: &Periods) -> Option<Time> {
        let term = &self.timeline.terms[position];
        if term.open_wave.is_some() {
            return None;
        }

        let full = self.timeline.log.iter().find(|logged| {
            let event = &logged.entry.event;
            matches!(event, Event::Closed { vacant: 0, .. })
                && event.cycle_and_term() == (Some(term.id.cycle), Some(term.id.term))
        });
        let confirmed = full.map(|logged| periods.starts.of_entry(logged.entry.index));

        let drawn = periods.starts.of_entry(term.announcement).max(term.time);
        let begun = term.times.filter(|_| term.waves == 0);
        let begun = begun.map(|times| times.starts.max(drawn.plus_seconds(SECONDS_TO_INVITE)));
        confirmed.or(begun).or(periods.term_ends[position])
    }
}

impl Fates {
    fn of(&self, member: Member) -> Fate {
        let own = self.of_the_panel.get(&member).copied();
        own.unwrap_or(self.of_the_others)
    }
}

/// Without a `start`, the period has yet to begin.
pub(super) fn fate(start: Option<Time>, period: Option<Period>, class: Class) -> Fate {
    match (start, period) {
        (None, _) => Fate::Needed,
        (Some(_), None) => Fate::KeptForGood,
        (Some(start), Some(period)) => Fate::Due(period.after(start), class),
    }
}

/// Whoever has sat, and whoever stands ready to: alternates, and those who said yes when asked.
fn part_in_panel(term: &Term) -> BTreeMap<Member, Class> {
    let mut parts = BTreeMap::new();

    if let ListBasis::Pool(basis) = &term.basis {
        let alternates = basis.alternates.iter();
        parts.extend(alternates.map(|&(_, member)| (member, Class::Volunteered)));
    }
    for letter in term
        .letters
        .iter()
        .filter(|one| one.reply == Some(Reply::Accepted))
    {
        parts.insert(letter.member, Class::Volunteered);
    }
    parts.extend(term.served().map(|(_, member)| (member, Class::Sat)));
    parts
}
