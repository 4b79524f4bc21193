//! Compares the register that a term was drawn from with those of the draws before and after it.

use std::sync::Arc;

use super::{Picks, Steering, SteeringNotice};
use crate::assembly::register::{Register, Snapshot, View};
use crate::assembly::state::Assembly;
use crate::assembly::term::{ListBasis, Term};
use crate::convert::Convert;
use crate::numbering::{RowIndex, TermId};
use crate::population::ProfileId;
use crate::sortition::Progress;

/// Small sites fill and empty by chance. A neighbour may have so many times the households, and so
/// many more, before it is more than turnover.
const TIMES_THE_RIVALS: u64 = 4;
const MORE_RIVALS: u64 = 12;

/// Over so many times the rivals or the count is "many more", and one in so many is "few".
const MANY_MORE: u64 = 2;
const FEW: u64 = 3;

/// How many kinds of `Treatment` there are.
const TREATMENTS: usize = 9;

/// A way in which two registers treat somebody who could be drawn from the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treatment {
    LeftIn,
    KeptValues,
    KeptAddress,
    /// Not many more people are like them.
    KeptRivals,
    CountedForMore,
    LetIn,
    OtherValues,
    OtherAddress,
    FewerRivals,
}

/// A member's site had `rivals` households, theirs included, and `usual` at a neighbouring draw. It
/// is no ratio of chances, since a smaller site also gets fewer seats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Raise {
    pub term: TermId,
    pub usual: u64,
    pub rivals: u64,
}

/// Who could be drawn from one state of the register.
struct Field<'a> {
    register: &'a Register,
    snapshot: Arc<Snapshot>,
    /// By site, its households.
    rivals: Vec<u64>,
}

/// One row's place in a field.
#[derive(Clone, Copy)]
struct Place {
    people: u64,
    profile: ProfileId,
    household: Option<u64>,
    rivals: u64,
}

pub fn examine(assembly: &Assembly, progress: &dyn Progress) -> Steering {
    let mut notices = Vec::new();
    let mut raises = Vec::new();
    let today = assembly.next_view(assembly.timeline.time());

    for (position, term) in assembly.terms.iter().enumerate() {
        progress.report("compare", position.to_u64(), assembly.terms.len().to_u64());
        let neighbours = neighbours(assembly, position, &today);
        if matches!(term.basis, ListBasis::Pool(_)) || neighbours.is_empty() {
            continue;
        }

        let id = assembly.timeline.terms[position].id;
        let own = Field::new(assembly, &term.view);
        let mut favoured = Vec::new();
        let mut raised = Vec::new();
        for (view, is_later) in neighbours {
            let other = Field::new(assembly, &view);
            favoured.extend(own.favoured(&other, term, is_later));
            raised.extend(own.raises(&other, term, id));
        }

        // One notice a term says enough.
        let most = favoured
            .into_iter()
            .max_by_key(|(_, picks)| picks.times_its_share());
        let away = greatest(
            raised
                .iter()
                .copied()
                .filter(|raise| raise.is_beyond_turnover()),
        );
        let favoured = most.map(|(group, picks)| SteeringNotice::Favoured(id, group, picks));
        notices.extend(favoured.or(away.map(SteeringNotice::RivalsAway)));
        raises.extend(raised);
    }

    let raise = greatest(raises.into_iter());
    Steering { notices, raise }
}

/// The registers of the draws before and after, where they differ from the term's own, each with
/// whether it is later. The commitment stands in for the first, and today's register for the last.
fn neighbours(assembly: &Assembly, position: usize, today: &View) -> Vec<(View, bool)> {
    let term = &assembly.terms[position];
    let view_at = |position: usize| Some(&assembly.terms.get(position)?.view);

    let cycle = assembly.timeline.cycle(term.cycle).ok();
    let begun = cycle.filter(|cycle| cycle.first_position == position);
    let committed = begun.and_then(|cycle| Some(&assembly.sealed_cycle(cycle).ok()?.view));
    let views = [
        (position.checked_sub(1).and_then(view_at), false),
        (committed, false),
        (view_at(position + 1).or(Some(today)), true),
    ];

    // Under the term's own rules and on its own day, nobody differs by a birthday.
    let own = &term.view;
    let comparable = |other: &View| match other.moment.is_read_like(own.moment) {
        true => View::new(own.rules.clone(), other.moment, own.day()),
        false => other.clone(),
    };
    let differing = |(view, is_later): (Option<&View>, bool)| {
        let view = view.filter(|view| view.moment != own.moment)?;
        Some((comparable(view), is_later))
    };
    views.into_iter().filter_map(differing).collect()
}

fn greatest(raises: impl Iterator<Item = Raise>) -> Option<Raise> {
    raises.max_by_key(|raise| raise.tenths())
}

impl Raise {
    fn tenths(self) -> u64 {
        10 * self.usual / self.rivals.max(1)
    }

    fn is_beyond_turnover(self) -> bool {
        self.usual >= TIMES_THE_RIVALS * self.rivals + MORE_RIVALS
    }
}

impl<'a> Field<'a> {
    fn new(assembly: &'a Assembly, view: &View) -> Self {
        let register = &*assembly.register;
        let snapshot = assembly.snapshot(view);

        let mut addresses = Vec::new();
        for record in register.present_at(view.moment) {
            if let Some(household) = record.household().filter(|_| view.eligible_in(record) > 0) {
                let site = snapshot.population.site_of(snapshot.profile_of(record));
                addresses.extend(site.map(|site| (site.to_usize(), household)));
            }
        }

        addresses.sort_unstable();
        let mut rivals = snapshot.population.people().to_vec();
        for pair in addresses.windows(2).filter(|pair| pair[0] == pair[1]) {
            rivals[pair[0].0] -= 1;
        }

        Self {
            register,
            snapshot,
            rivals,
        }
    }

    fn rivals_with(&self, profile: ProfileId) -> u64 {
        let site = self.snapshot.population.site_of(profile);
        site.map_or(0, |site| self.rivals[site.to_usize()])
    }

    fn place_of(&self, row: RowIndex) -> Option<Place> {
        let view = &self.snapshot.view;
        let record = self.register.at(row, view.moment)?;
        let people = view.eligible_in(record);
        let profile = self.snapshot.profile_of(record);

        (people > 0).then(|| Place {
            people,
            profile,
            household: record.household(),
            rivals: self.rivals_with(profile),
        })
    }

    /// For each member who was drawn from this field.
    fn raises(&self, other: &Self, term: &Term, id: TermId) -> Vec<Raise> {
        if !other.snapshot.view.moment.is_read_like(term.view.moment) {
            return Vec::new();
        }

        let places = term.drawn.iter().filter_map(|it| self.place_of(it.row));
        let raises = places.map(|place| Raise {
            term: id,
            usual: other.rivals_with(place.profile),
            rivals: place.rivals,
        });
        raises.filter(|raise| raise.usual > raise.rivals).collect()
    }

    /// The groups that have far more of those drawn than their share of both fields together.
    fn favoured(&self, other: &Self, term: &Term, is_later: bool) -> Vec<(Treatment, Picks)> {
        let mut groups = [(Treatment::LeftIn, 0); TREATMENTS];
        let mut people = 0;
        for row in self.register.rows() {
            let own = self.place_of(row);
            let theirs = other.place_of(row);
            let usual = theirs.or(own).map_or(0, |place| place.people);

            people += usual;
            if let Some(own) = own {
                count(&mut groups, Treatment::all(own, theirs, is_later), usual);
            }
        }

        let mut hits = [(Treatment::LeftIn, 0); TREATMENTS];
        let mut picked = 0;
        for row in term.drawn.iter().map(|member| member.row) {
            if let Some(own) = self.place_of(row) {
                picked += 1;
                count(
                    &mut hits,
                    Treatment::all(own, other.place_of(row), is_later),
                    1,
                );
            }
        }

        let all_picks = groups
            .into_iter()
            .zip(hits)
            .map(|((treatment, group), (_, hits))| {
                (
                    treatment,
                    Picks {
                        hits,
                        picked,
                        group,
                        people,
                    },
                )
            });
        all_picks
            .filter(|(_, picks)| picks.is_beyond_luck())
            .collect()
    }
}

/// Adds so many people to each group that they are in.
fn count(
    groups: &mut [(Treatment, u64); TREATMENTS],
    own: [(Treatment, bool); TREATMENTS],
    people: u64,
) {
    for (group, (treatment, holds)) in groups.iter_mut().zip(own) {
        *group = (treatment, group.1 + people * u64::from(holds));
    }
}

impl Treatment {
    /// Each with whether it holds.
    fn all(own: Place, other: Option<Place>, is_later: bool) -> [(Self, bool); TREATMENTS] {
        let both = |holds: fn(Place, Place) -> bool| other.is_some_and(|other| holds(own, other));

        // A council honestly mends or bars its members' rows after a draw, so a later register
        // tells only by what it does to everybody else.
        let earlier = |holds: bool| holds && !is_later;

        [
            (Self::LeftIn, true),
            (Self::KeptValues, both(|a, b| a.profile == b.profile)),
            (Self::KeptAddress, both(|a, b| a.household == b.household)),
            (
                Self::KeptRivals,
                both(|a, b| a.rivals <= MANY_MORE * b.rivals),
            ),
            (
                Self::CountedForMore,
                both(|a, b| a.people > MANY_MORE * b.people),
            ),
            (Self::LetIn, earlier(other.is_none())),
            (
                Self::OtherValues,
                earlier(both(|a, b| a.profile != b.profile)),
            ),
            (
                Self::OtherAddress,
                earlier(both(|a, b| a.household != b.household)),
            ),
            (
                Self::FewerRivals,
                earlier(both(|a, b| FEW * a.rivals <= b.rivals)),
            ),
        ]
    }
}
