//! The cycle on show, and the look-ups that its sections share.

use super::AssemblyView;
use super::words::Zone;
use crate::api::proto::{
    Body, BodyKind, Entropy, Method, Report, Stage, Status, TermState, TermStatus,
};

/// Whether the daemon is there to be linked to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    Served,
    Minutes,
}

pub struct Cycle<'a> {
    pub view: &'a AssemblyView,
    pub status: &'a Status,
    pub report: &'a Report,
    pub medium: Medium,
    pub zone: Zone,
    /// This cycle's part of the calendar.
    pub terms: Vec<&'a TermStatus>,
}

/// One set of seats: who was drawn for them, and who holds them if that differs.
#[derive(Clone, Copy)]
pub struct Members<'a> {
    pub drawn: &'a Body,
    pub seated: Option<&'a Body>,
}

impl<'a> Cycle<'a> {
    pub fn new(view: &'a AssemblyView, medium: Medium) -> Self {
        let (status, report) = (&view.status, &view.report);
        // A draft's calendar is that of the first cycle.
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
            zone: Zone::of(status),
            terms,
        }
    }

    pub fn is_latest(&self) -> bool {
        self.report.cycle >= self.status.cycle
    }

    pub fn has_ended(&self) -> bool {
        !self.is_latest() || matches!(self.status.stage(), Stage::Complete | Stage::Abandoned)
    }

    pub fn released(&self) -> u32 {
        self.terms
            .iter()
            .filter(|term| term.state() == TermState::Released)
            .count() as u32
    }

    /// Terms in the whole cycle, drawn or not.
    pub fn length(&self) -> u32 {
        self.report.terms.max(self.terms.len() as u32)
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
    pub fn panels(&self) -> Vec<Members<'a>> {
        let drawn = self
            .report
            .bodies
            .iter()
            .filter(|body| body.kind() == BodyKind::Panel && !body.seated);
        drawn
            .filter_map(|body| self.members(BodyKind::Panel, body.term))
            .collect()
    }

    pub fn members(&self, kind: BodyKind, term: u32) -> Option<Members<'a>> {
        let find = |seated| {
            self.report
                .bodies
                .iter()
                .find(|body| body.kind() == kind && body.term == term && body.seated == seated)
        };
        // A body that nobody has joined yet has nothing to compare.
        let seated = find(true).filter(|body| body.members > 0);
        match find(false) {
            Some(drawn) => Some(Members { drawn, seated }),
            None => seated.map(|drawn| Members {
                drawn,
                seated: None,
            }),
        }
    }

    /// The panels up to a term together. The first panel is its own prefix.
    pub fn so_far(&self, term: u32) -> Option<Members<'a>> {
        self.members(BodyKind::Prefix, term)
            .or_else(|| self.members(BodyKind::Panel, term).filter(|_| term == 1))
    }

    /// All who sit during a term, if that is not just its own panel.
    pub fn sitting(&self, term: u32) -> Option<Members<'a>> {
        let panel = self.members(BodyKind::Panel, term)?.holders();
        let differs = |body: &Body| (body.members, &body.shares) != (panel.members, &panel.shares);
        self.members(BodyKind::Sitting, term)
            .filter(|sitting| differs(sitting.holders()))
    }

    /// The address of one of the assembly's downloads.
    pub fn download(&self, what: &str) -> String {
        format!("/api/v1/assemblies/{}/{what}", self.status.name)
    }
}

impl<'a> Members<'a> {
    /// Without the seated if they fill every category just as the drawn did, since a chart would show them twice.
    pub fn charted(self) -> Self {
        Self {
            seated: self
                .seated
                .filter(|seated| seated.shares != self.drawn.shares),
            ..self
        }
    }

    /// Those who hold the seats.
    pub fn holders(&self) -> &'a Body {
        self.seated.unwrap_or(self.drawn)
    }
}
