//! Ten years of a council like Ostbelgien's: 8 new members every six months, each serving three
//! terms.

use std::collections::{BTreeMap, BTreeSet};

use super::assert_contains;
use super::live::{Live, people};
use super::town::{TOWN, at, id, resident};
use crate::api::proto::open_wave_request::Size;
use crate::api::proto::substitute_request::Leaver;
use crate::api::proto::{
    BodyKind, CloseWaveRequest, CloseWaveResponse, DepartureReason, GetReportRequest,
    GetSittingBodyRequest, ListInvitationsRequest, ListPanelsRequest, Member, Panel, PersonReply,
    RecordRepliesRequest, Reply, SubstituteRequest,
};
use crate::assembly::register::Fields;
use crate::convert::Convert;
use crate::sortition::Stream;

const SETTINGS: &str = "
panel_size = 8
terms = 10
serves = 3
cooling_off = 1
household_columns = ['address']

[schedule]
first = '2027-08-31T09:00'
time_zone = 'Europe/Brussels'
every = '6 months'
lead = '8 weeks'

[eligibility]
birth_date_column = 'born'
min_age = 16
exclude = ['office']";

const SEATS: usize = 8;
const TERMS_A_CYCLE: u32 = 10;
const TERMS_SERVED: u32 = 3;
const FIRST_RESIDENTS: u32 = 3_000;
const NEWCOMERS_A_TERM: u32 = 75;
const DAY: i64 = 86_400;

#[tokio::test(flavor = "multi_thread")]
async fn a_council_runs_for_ten_years_and_verifies() {
    let mut council = Council::found().await;

    let mut drawn = Vec::new();
    for position in 0..2 * TERMS_A_CYCLE {
        council.half_a_year_passes().await;
        if position == TERMS_A_CYCLE {
            council.live.renew(None).await.unwrap();
        }
        drawn.push(council.hold_term(&HalfYear::at(position)).await);
        if position % 3 == 0 {
            council.live.restart().await;
        }
    }

    let mut on_record = Vec::new();
    for cycle in [1, 2] {
        on_record.extend(panels_drawn(&council.live, cycle).await);
        assert_report_is_complete(&council.live, cycle).await;
    }
    assert_eq!(on_record, drawn);

    let newest_member = council.served.last().unwrap();
    assert!(*newest_member > id(FIRST_RESIDENTS), "no newcomer ever sat");

    let checked = council.live.verified().await.checked.join(" ");
    assert_contains(&checked, "2 plans, 20 panels");
    assert_contains(&checked, "20 substitutions");
}

/// One of the twenty terms, with its dates worked out apart from the daemon's calendar.
struct HalfYear {
    /// How many terms come before it, in both cycles.
    position: u32,
    cycle: u32,
    term: u32,
    first_day: String,
    starts: i64,
}

impl HalfYear {
    fn at(position: u32) -> Self {
        let year = 2027 + position.div_ceil(2);
        let (day, offset) = if position.is_multiple_of(2) {
            ("08-31", "+02:00")
        } else if year.is_multiple_of(4) {
            ("02-29", "+01:00")
        } else {
            ("02-28", "+01:00")
        };

        Self {
            position,
            cycle: position / TERMS_A_CYCLE + 1,
            term: position % TERMS_A_CYCLE + 1,
            first_day: format!("{year}-{day}"),
            starts: at(&format!("{year}-{day}T09:00{offset}")),
        }
    }
}

/// The daemon, and what the test itself knows of the town.
struct Council {
    live: Live,
    random: Stream,
    register: BTreeMap<String, Fields>,
    newest_resident: u32,
    served: BTreeSet<String>,
}

impl Council {
    async fn found() -> Self {
        let live = Live::found(SETTINGS, FIRST_RESIDENTS, at("2027-03-01T00:00Z")).await;
        live.commit().await;

        Self {
            live,
            random: Stream::new([0; 32]),
            register: (1..=FIRST_RESIDENTS).map(resident).collect(),
            newest_resident: FIRST_RESIDENTS,
            served: BTreeSet::new(),
        }
    }

    /// Some leave, some take office, and some arrive, of whom a few live in a district that is new.
    async fn half_a_year_passes(&mut self) {
        self.register.retain(|_, _| self.random.below(40) != 0);

        for fields in self.register.values_mut() {
            if self.random.below(100) == 0 {
                fields.insert("office".into(), "yes".into());
            }
        }

        for _ in 0..NEWCOMERS_A_TERM {
            self.newest_resident += 1;
            let (id, mut fields) = resident(self.newest_resident);
            if self.random.below(3) == 0 {
                fields.insert("district".into(), "Newtown".into());
            }
            self.register.insert(id, fields);
        }

        self.live.replace(people(self.register.clone())).await;
    }

    /// Lets the daemon release a term, fills its seats, and has one member resign after a month.
    /// Gives the panel as drawn.
    async fn hold_term(&mut self, half_year: &HalfYear) -> Vec<Member> {
        let starts = half_year.starts;
        let position = half_year.position;
        self.await_release(half_year).await;

        let panel = self.fill_seats(half_year).await;
        for member in &panel.drawn {
            self.assert_may_be_called(member, half_year);
        }
        for member in &panel.seated {
            assert!(self.served.insert(member.id.clone()), "{}", member.id);
        }
        assert_eq!(self.sitting(starts - 1).await.len(), body_size(position));
        let at_the_start = self.sitting(starts).await;

        self.live.turn_to(starts + 30 * DAY);
        let leaver = &panel.seated[position.to_usize() % SEATS];
        self.resign(leaver, half_year).await;

        let in_retrospect = self.sitting(starts).await;
        assert_eq!(in_retrospect, at_the_start, "the past has changed");
        for body in [at_the_start, self.sitting(starts + 31 * DAY).await] {
            assert_eq!(body.len(), body_size(position + 1));
            assert_no_shared_household(&body);
        }
        panel.drawn
    }

    /// Turns the clock to a day after the term has fallen due.
    async fn await_release(&self, half_year: &HalfYear) {
        self.live.turn_to(half_year.starts - 55 * DAY);

        let status = self
            .live
            .until(|status| {
                status.cycle == half_year.cycle && status.terms_released == half_year.term
            })
            .await;
        let term = &status.terms[half_year.position.to_usize()];
        assert_eq!(term.start_time, Some(half_year.starts));
    }

    /// Holds waves until no seat is vacant.
    async fn fill_seats(&mut self, half_year: &HalfYear) -> Panel {
        loop {
            let mut replies = Vec::new();
            for member in self.invite(half_year).await {
                self.assert_may_be_called(&member, half_year);
                if let Some(reply) = self.random_reply() {
                    replies.push(PersonReply {
                        id: member.id,
                        reply: reply.into(),
                    });
                }
            }

            let closed = self.close_wave(half_year, replies).await;
            if closed.vacant_seats == 0 {
                return closed.panel.unwrap();
            }
        }
    }

    /// One in eight accepts, and half never answer.
    fn random_reply(&mut self) -> Option<Reply> {
        match self.random.below(8) {
            0 => Some(Reply::Accepted),
            1 | 2 => Some(Reply::Declined),
            3 => Some(Reply::Ineligible),
            _ => None,
        }
    }

    /// Opens a wave, and gives those who get a letter.
    async fn invite(&self, &HalfYear { cycle, term, .. }: &HalfYear) -> Vec<Member> {
        let size = Size::AcceptanceRate(0.125);
        let wave = self.live.open_wave(cycle, term, size).await.unwrap();

        let request = ListInvitationsRequest {
            assembly: TOWN.into(),
            cycle,
            term,
            wave,
            page_token: String::new(),
        };
        let response = self.live.client().draw().list_invitations(request).await;
        let invitations = response.unwrap().into_inner().invitations;
        invitations
            .into_iter()
            .map(|invitation| invitation.member.unwrap())
            .collect()
    }

    async fn close_wave(
        &self,
        &HalfYear { cycle, term, .. }: &HalfYear,
        replies: Vec<PersonReply>,
    ) -> CloseWaveResponse {
        let mut draw = self.live.client().draw();
        let record = RecordRepliesRequest {
            assembly: TOWN.into(),
            cycle,
            term,
            replies,
            ..Default::default()
        };
        draw.record_replies(record).await.unwrap();

        let close = CloseWaveRequest {
            assembly: TOWN.into(),
            cycle,
            term,
            allow_no_replies: true,
            ..Default::default()
        };
        draw.close_wave(close).await.unwrap().into_inner()
    }

    /// If nobody on the seat's list has accepted, further waves find the successor.
    async fn resign(&mut self, leaver: &Member, half_year: &HalfYear) {
        let request = SubstituteRequest {
            assembly: TOWN.into(),
            leaver: Some(Leaver::Id(leaver.id.clone())),
            reason: DepartureReason::Resigned.into(),
            ..Default::default()
        };
        let response = self.live.client().draw().substitute(request).await;

        if let Some(successor) = response.unwrap().into_inner().successor {
            self.assert_may_be_called(&successor, half_year);
            self.served.insert(successor.id);
        } else {
            let seated = self.fill_seats(half_year).await.seated;
            self.served
                .extend(seated.into_iter().map(|member| member.id));
        }
    }

    async fn sitting(&self, time: i64) -> Vec<Member> {
        let request = GetSittingBodyRequest {
            assembly: TOWN.into(),
            time: Some(time),
            ..Default::default()
        };
        let response = self.live.client().draw().get_sitting_body(request).await;
        response.unwrap().into_inner().members
    }

    fn assert_may_be_called(&self, Member { id, .. }: &Member, half_year: &HalfYear) {
        let Some(fields) = self.register.get(id) else {
            panic!("{id} has left");
        };
        assert_eq!(fields["office"], "no", "{id} holds an office");
        assert!(!self.served.contains(id), "{id} has served already");

        let (year, day) = fields["born"].split_once('-').unwrap();
        let sixteenth_birthday = format!("{}-{day}", year.parse::<u32>().unwrap() + 16);
        let first_day = &half_year.first_day;
        assert!(
            sixteenth_birthday <= *first_day,
            "{id} is too young on {first_day}"
        );
    }
}

/// How many sit once so many terms have started.
fn body_size(terms_started: u32) -> usize {
    SEATS * terms_started.min(TERMS_SERVED).to_usize()
}

fn assert_no_shared_household(body: &[Member]) {
    let mut addresses = BTreeSet::new();
    for member in body {
        let address = &member.fields["address"];
        assert!(address.is_empty() || addresses.insert(address), "{address}");
    }
}

async fn panels_drawn(live: &Live, cycle: u32) -> Vec<Vec<Member>> {
    let request = ListPanelsRequest {
        assembly: TOWN.into(),
        cycle,
        page_token: String::new(),
        ..Default::default()
    };
    let response = live.client().draw().list_panels(request).await;
    let panels = response.unwrap().into_inner().panels;
    panels.into_iter().map(|panel| panel.drawn).collect()
}

/// The report measures every body of the last term, and shows that the register has changed.
async fn assert_report_is_complete(live: &Live, cycle: u32) {
    let request = GetReportRequest {
        assembly: TOWN.into(),
        cycle,
        ..Default::default()
    };
    let response = live.client().audit().get_report(request).await;
    let report = response.unwrap().into_inner().report.unwrap();

    let bodies: Vec<_> = report
        .bodies
        .iter()
        .filter(|body| body.term == TERMS_A_CYCLE)
        .map(|body| (body.kind(), body.seated, body.members))
        .collect();
    let expected = [
        (BodyKind::Panel, false, 8),
        (BodyKind::Panel, true, 8),
        (BodyKind::Prefix, false, 80),
        (BodyKind::Prefix, true, 80),
        (BodyKind::Sitting, true, 24),
    ];
    assert_eq!(bodies, expected);

    let chances = report.chances.unwrap();
    assert!(report.drift.unwrap().moved > 0.01);
    assert!(0.0 < chances.lowest && chances.lowest < chances.highest);
}
