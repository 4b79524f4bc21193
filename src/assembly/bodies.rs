//! The sets of members that reports measure. Only released terms are ever among them.

use std::ops::RangeInclusive;

use super::member::Member;
use super::register::View;
use super::state::Assembly;
use super::timeline::Cycle;
use crate::convert::Convert;
use crate::numbering::TermNumber;
use crate::population::ProfileId;

/// How many of a planless cycle's terms are measured. The account covers all of them.
pub const PLANLESS_TERMS: usize = 20;

/// Which terms a body is made of. Reports list bodies in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Span {
    /// One term.
    Panel,
    /// The cycle's terms up to this one.
    Prefix,
    /// The terms whose members sit together during this one.
    Sitting,
}

/// Which of a term's people count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Members {
    Drawn,
    Seated,
}

#[derive(Clone, PartialEq)]
pub struct Body {
    pub span: Span,
    pub term: TermNumber,
    pub members: Members,
    /// The register of the term's day, against which it is measured.
    pub view: View,
    /// Each member as they were when drawn, in ascending order. If the features have changed since,
    /// it is as the new ones first found them, and whoever had left by then is missing.
    pub profiles: Vec<ProfileId>,
}

impl Assembly {
    /// Every body of a cycle that has a member, term by term.
    ///
    /// A rolling cycle can grow without end. So a long one has only its last terms, and no prefixes.
    pub fn bodies(&self, cycle: &Cycle) -> Vec<Body> {
        let mut measured = cycle.positions();
        let is_long = cycle.is_planless() && measured.len() > PLANLESS_TERMS;
        if is_long {
            measured.start = measured.end - PLANLESS_TERMS;
        }

        let mut bodies = Vec::new();
        for position in measured {
            let panel = Some((Span::Panel, position));
            let prefix = (!is_long).then_some((Span::Prefix, cycle.first_position));

            for (span, first) in panel.into_iter().chain(prefix) {
                let positions = first..=position;
                bodies.push(self.body(span, Members::Drawn, positions.clone()));

                let terms = &self.terms[positions.clone()];
                if terms.iter().any(|term| term.has_changed_seats()) {
                    bodies.push(self.body(span, Members::Seated, positions));
                }
            }

            let first_sitting = self.first_still_sitting(position);
            if first_sitting < position || self.timeline.terms[position].serves > 1 {
                bodies.push(self.body(Span::Sitting, Members::Seated, first_sitting..=position));
            }
        }

        bodies.retain(|body| !body.profiles.is_empty());
        bodies
    }

    /// The earliest term whose members still sit during the term at `position`.
    pub fn first_still_sitting(&self, position: usize) -> usize {
        let still_sits =
            |&earlier: &usize| position - earlier < self.timeline.terms[earlier].serves.to_usize();
        (0..position).find(still_sits).unwrap_or(position)
    }

    fn body(&self, span: Span, members: Members, positions: RangeInclusive<usize>) -> Body {
        let last = *positions.end();

        let view = &self.terms[last].view;

        let mut records = Vec::new();
        for position in positions {
            let term = &self.terms[position];
            let day = self.timeline.terms[position].register.day;
            let people: Vec<Member> = match members {
                Members::Drawn => term.drawn.clone(),
                Members::Seated => term.holders().map(|(_, member)| member).collect(),
            };

            for member in people {
                let record = self
                    .register
                    .as_read_for(view, member.row, term.view.moment);
                records.extend(record.map(|record| (record, day)));
            }
        }

        let mut profiles = self.register.profiles_in(view, records.into_iter());
        profiles.sort_unstable();

        Body {
            span,
            term: self.timeline.terms[last].id.term,
            members,
            view: view.clone(),
            profiles,
        }
    }
}
