//! The sets of members that reports measure. Only released terms are ever among them.

use std::ops::RangeInclusive;

use super::part::Member;
use super::register::View;
use super::state::Assembly;
use crate::error::Result;
use crate::population::ProfileId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Span {
    Panel,
    Prefix,
    Sitting,
}

#[derive(Clone, PartialEq)]
pub struct Body {
    pub span: Span,
    pub term: u32,
    pub seated: bool,
    /// The register of the term's day, against which it is measured.
    pub view: View,
    /// Each member as they were when drawn, in ascending order.
    pub profiles: Vec<ProfileId>,
}

impl Assembly {
    pub fn bodies(&self, cycle: u32) -> Result<Vec<Body>> {
        let cycle = self.timeline.cycle(cycle)?;
        let mut bodies = Vec::new();
        for (term, position) in (1..=cycle.released).zip(cycle.first_position..) {
            let mut add = |span, seated, profiles| {
                bodies.push(Body {
                    span,
                    term,
                    seated,
                    view: self.terms[position].view.clone(),
                    profiles,
                })
            };
            for (span, first) in [
                (Span::Panel, position),
                (Span::Prefix, cycle.first_position),
            ] {
                add(span, false, self.profiles(first..=position, false));
                if self.terms[first..=position]
                    .iter()
                    .any(|term| term.waves > 0 || !term.departures.is_empty())
                {
                    add(span, true, self.profiles(first..=position, true));
                }
            }
            let sits =
                |&other: &usize| position - other < self.timeline.terms[other].serves as usize;
            if let Some(first) = (0..=position)
                .find(sits)
                .filter(|&first| first < position || cycle.settings.serves > 1)
            {
                add(Span::Sitting, true, self.profiles(first..=position, true));
            }
        }
        bodies.retain(|body| !body.profiles.is_empty());
        Ok(bodies)
    }

    fn profiles(&self, positions: RangeInclusive<usize>, seated: bool) -> Vec<ProfileId> {
        let mut profiles = Vec::new();
        for term in &self.terms[positions] {
            let members: Vec<Member> = if seated {
                term.holders().map(|(_, member)| member).collect()
            } else {
                term.drawn.clone()
            };
            profiles.extend(
                members
                    .iter()
                    .filter_map(|member| self.register.at(member.row, term.view.moment))
                    .map(|record| record.profile),
            );
        }
        profiles.sort_unstable();
        profiles
    }
}
