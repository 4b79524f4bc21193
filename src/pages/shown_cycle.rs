//! The cycle that a page shows, and the look-ups that its sections share.

use jiff::tz::TimeZone;
use maud::{Markup, html};

use super::times;
use super::view::AssemblyView;
use crate::api::proto::{
    Account, Body, BodyKind, Entropy, Method, Report, Stage, Status, TermState, TermStatus,
};
use crate::convert::Convert;
use crate::numbering::TermNumber;

const FIRST_TERM: TermNumber = TermNumber(1);

pub struct ShownCycle<'a> {
    pub view: &'a AssemblyView,
    /// That of the whole assembly, whose latest cycle may be a later one.
    pub status: &'a Status,
    pub report: &'a Report,
    pub medium: Medium,
    pub zone: TimeZone,
    /// This cycle's part of the calendar.
    pub terms: Vec<&'a TermStatus>,
}

/// Where the page will be read, and so whether there is a daemon to link to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    Served,
    Minutes,
}

/// One set of seats: who was drawn for them, and who holds them if that is known.
#[derive(Clone, Copy)]
pub struct Membership<'a> {
    /// If the report has only the seated, they stand here.
    pub drawn: &'a Body,
    pub seated: Option<&'a Body>,
}

impl<'a> ShownCycle<'a> {
    pub fn new(view: &'a AssemblyView, medium: Medium) -> Self {
        let AssemblyView { status, report, .. } = view;

        // A draft is cycle 0 on the wire, and its calendar is that of the first cycle.
        let terms = status
            .terms
            .iter()
            .filter(|term| term.cycle.max(1) == report.cycle.max(1))
            .collect();

        Self {
            view,
            status,
            report,
            medium,
            zone: times::zone_of(status),
            terms,
        }
    }

    pub fn is_latest(&self) -> bool {
        self.report.cycle >= self.status.cycle
    }

    pub fn has_ended(&self) -> bool {
        !self.is_latest() || matches!(self.status.stage(), Stage::Complete | Stage::Abandoned)
    }

    /// How many of its terms have been released.
    pub fn released(&self) -> u32 {
        let states = self.terms.iter().map(|term| term.state());
        let released = states.filter(|&state| state == TermState::Released);
        released.count().to_u32()
    }

    /// How many terms it has, drawn or not, if it has a last one.
    pub fn length(&self) -> Option<u32> {
        let terms = self.report.terms.max(self.terms.len().to_u32());
        (!self.report.endless).then_some(terms)
    }

    /// The committed method, or else the draft's.
    pub fn method(&self) -> Method {
        match (self.report.method(), &self.status.settings) {
            (Method::Unspecified, Some(settings)) => settings.method(),
            (method, _) => method,
        }
    }

    /// The committed source of randomness, or else the draft's.
    pub fn entropy(&self) -> Entropy {
        match (self.report.entropy(), &self.status.settings) {
            (Entropy::Unspecified, Some(settings)) => settings.entropy(),
            (entropy, _) => entropy,
        }
    }

    /// Every released panel, in order of term.
    pub fn panels(&self) -> Vec<Membership<'a>> {
        self.report
            .bodies
            .iter()
            .filter(|body| body.kind() == BodyKind::Panel && !body.seated)
            .filter_map(|body| self.membership(BodyKind::Panel, TermNumber(body.term)))
            .collect()
    }

    /// The account, if it has any groups.
    pub fn account(&self) -> Option<&'a Account> {
        let account = self.report.account.as_ref();
        account.filter(|account| !account.balances.is_empty())
    }

    /// Under `rolling`, those who were eligible for its last released term.
    pub fn people_of_rolling_term(&self) -> Option<u64> {
        let has_rolling_term = self.method() == Method::Rolling && self.released() > 0;
        let account = self.report.account.as_ref().filter(|_| has_rolling_term)?;
        Some(account.people)
    }

    /// The panels up to a term together, if that is more than its own panel.
    pub fn several_so_far(&self, term: TermNumber) -> Option<Membership<'a>> {
        self.membership(BodyKind::Prefix, term)
            .filter(|_| term > FIRST_TERM)
    }

    /// All who sit during a term, if that is more than its own panel.
    pub fn sitting(&self, term: TermNumber) -> Option<Membership<'a>> {
        let panel = self.membership(BodyKind::Panel, term)?.holders();
        let sitting = self.membership(BodyKind::Sitting, term)?;

        let holders = sitting.holders();
        let is_just_the_panel = holders.members == panel.members && holders.shares == panel.shares;
        (!is_just_the_panel).then_some(sitting)
    }

    fn membership(&self, kind: BodyKind, term: TermNumber) -> Option<Membership<'a>> {
        let bodies = self.report.bodies.iter();
        let mut bodies = bodies.filter(|body| body.term == term.0 && body.kind() == kind);

        let drawn = bodies.clone().find(|body| !body.seated);
        // A body that nobody has joined yet has nothing to compare.
        let seated = bodies
            .find(|body| body.seated)
            .filter(|body| body.members > 0);

        match drawn {
            Some(drawn) => Some(Membership { drawn, seated }),
            None => Some(Membership {
                drawn: seated?,
                seated: None,
            }),
        }
    }

    /// The address of one of the assembly's downloads, such as its `bundle`.
    pub fn download_address(&self, what: &str) -> String {
        format!("/api/v1/assemblies/{}/{what}", self.status.name)
    }

    /// Where to find the groups that a chart leaves out.
    pub fn link_to_all_figures(&self) -> Markup {
        html! {
            @if self.medium == Medium::Served {
                a href={ (self.download_address("report")) "?cycle=" (self.report.cycle) } {
                    "The full report (JSON)"
                }
            } @else {
                code { "allot report " (self.status.name) " --format json" }
            }
            " has them all."
        }
    }
}

impl<'a> Membership<'a> {
    pub fn term(&self) -> TermNumber {
        TermNumber(self.drawn.term)
    }

    /// Those who hold the seats.
    pub fn holders(&self) -> &'a Body {
        self.seated.unwrap_or(self.drawn)
    }

    /// The seated, unless they fill every category just as the drawn did. A chart would then show
    /// the same twice.
    pub fn seated_if_different(&self) -> Option<&'a Body> {
        self.seated
            .filter(|seated| seated.shares != self.drawn.shares)
    }
}
