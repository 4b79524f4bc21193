//! Ten years of a council like Ostbelgien's: 8 new members every six months, each serving three terms.

use std::collections::{BTreeMap, BTreeSet};

use super::live::{Live, people, town};
use super::{at, resident};
use crate::api::proto::substitute_request::Leaver;
use crate::api::proto::*;
use crate::assembly::register::Fields;
use crate::sortition::Stream;

const SETTINGS: &str = "panel_size = 8\nterms = 10\nserves = 3\ncooling_off = 1\nhousehold_columns = ['address']
[schedule]\nfirst = '2027-08-31T09:00'\ntime_zone = 'Europe/Brussels'\nevery = '6 months'\nlead = '8 weeks'
[eligibility]\nbirth_date_column = 'born'\nmin_age = 16\nexclude = ['office']";

struct Council {
    live: Live,
    luck: Stream,
    register: BTreeMap<String, Fields>,
    newest: u32,
    served: BTreeSet<String>,
}

impl Council {
    /// Some leave, some take office, and some arrive, of whom a few live in a district that is new.
    async fn half_a_year_passes(&mut self) {
        self.register.retain(|_, _| self.luck.below(40) != 0);
        for fields in self
            .register
            .values_mut()
            .filter(|_| self.luck.below(100) == 0)
        {
            fields.insert("office".into(), "yes".into());
        }
        for (id, mut fields) in (self.newest + 1..=self.newest + 75).map(resident) {
            if self.luck.below(3) == 0 {
                fields.insert("district".into(), "Newtown".into());
            }
            self.register.insert(id, fields);
        }
        self.newest += 75;
        self.live.replace(people(self.register.clone())).await;
    }

    fn assert_may_be_called(&self, member: &Member, first_day: &str) {
        let fields = self
            .register
            .get(&member.id)
            .expect("somebody who has left is called");
        let sixteenth_birthday = format!(
            "{}{}",
            fields["born"][..4].parse::<u32>().unwrap() + 16,
            &fields["born"][4..]
        );
        assert!(
            fields["office"] == "no" && sixteenth_birthday.as_str() <= first_day,
            "{fields:?} on {first_day}"
        );
        assert!(
            !self.served.contains(&member.id),
            "{} has served already",
            member.id
        );
    }

    /// Holds waves, in which one in eight accepts, until no seat is vacant.
    async fn fill(&mut self, cycle: u32, term: u32, first_day: &str) -> Panel {
        let mut draw = self.live.client().draw();
        loop {
            let size = Some(open_wave_request::Size::AcceptanceRate(0.125));
            let wave = draw
                .open_wave(OpenWaveRequest {
                    assembly: town(),
                    cycle,
                    term,
                    size,
                })
                .await
                .unwrap()
                .get_ref()
                .wave;
            let request = ListInvitationsRequest {
                assembly: town(),
                cycle,
                term,
                wave,
                page_token: String::new(),
            };
            let mut replies = Vec::new();
            for member in draw
                .list_invitations(request)
                .await
                .unwrap()
                .into_inner()
                .invitations
                .into_iter()
                .filter_map(|it| it.member)
            {
                self.assert_may_be_called(&member, first_day);
                let reply = [
                    Reply::Accepted,
                    Reply::Declined,
                    Reply::Declined,
                    Reply::Ineligible,
                ]
                .get(self.luck.below(8) as usize);
                replies.extend(reply.map(|&reply| PersonReply {
                    id: member.id,
                    reply: reply.into(),
                }));
            }
            draw.record_replies(RecordRepliesRequest {
                assembly: town(),
                cycle,
                term,
                replies,
            })
            .await
            .unwrap();
            let closed = draw
                .close_wave(CloseWaveRequest {
                    assembly: town(),
                    cycle,
                    term,
                    allow_no_replies: true,
                })
                .await
                .unwrap()
                .into_inner();
            if closed.vacant_seats == 0 {
                return closed.panel.unwrap();
            }
        }
    }

    async fn sitting(&self, time: i64) -> Vec<Member> {
        self.live
            .client()
            .draw()
            .get_sitting_body(GetSittingBodyRequest {
                assembly: town(),
                time: Some(time),
            })
            .await
            .unwrap()
            .into_inner()
            .members
    }

    async fn somebody_resigns(&mut self, cycle: u32, term: u32, id: String, first_day: &str) {
        let request = SubstituteRequest {
            assembly: town(),
            leaver: Some(Leaver::Id(id)),
            reason: DepartureReason::Resigned.into(),
            ..Default::default()
        };
        match self
            .live
            .client()
            .draw()
            .substitute(request)
            .await
            .unwrap()
            .into_inner()
            .successor
        {
            Some(successor) => {
                self.assert_may_be_called(&successor, first_day);
                self.served.insert(successor.id);
            }
            None => {
                let panel = self.fill(cycle, term, first_day).await;
                self.served
                    .extend(panel.seated.into_iter().map(|member| member.id));
            }
        }
    }

    /// Gives the panel as drawn.
    async fn hold_term(&mut self, position: u32) -> Vec<Member> {
        let (cycle, term, year) = (
            position / 10 + 1,
            position % 10 + 1,
            2027 + position.div_ceil(2),
        );
        let first_day = format!(
            "{year}-{}",
            if position.is_multiple_of(2) {
                "08-31"
            } else if year % 4 == 0 {
                "02-29"
            } else {
                "02-28"
            }
        );
        let starts = at(&format!("{first_day}T09:00+0{}:00", 2 - position % 2));
        self.live.turn_to(starts - 55 * 86_400);
        let status = self
            .live
            .until(|status| (status.cycle, status.terms_released) == (cycle, term))
            .await;
        assert_eq!(status.terms[position as usize].start_time, Some(starts));

        let panel = self.fill(cycle, term, &first_day).await;
        panel
            .drawn
            .iter()
            .for_each(|member| self.assert_may_be_called(member, &first_day));
        assert!(
            panel
                .seated
                .iter()
                .all(|member| self.served.insert(member.id.clone()))
        );
        assert_eq!(
            self.sitting(starts - 1).await.len() as u32,
            8 * position.min(3)
        );
        let at_the_start = self.sitting(starts).await;

        self.live.turn_to(starts + 30 * 86_400);
        self.somebody_resigns(
            cycle,
            term,
            panel.seated[position as usize % 8].id.clone(),
            &first_day,
        )
        .await;
        assert_eq!(
            self.sitting(starts).await,
            at_the_start,
            "the past has changed"
        );
        for body in [at_the_start, self.sitting(starts + 31 * 86_400).await] {
            let homes: Vec<_> = body
                .iter()
                .map(|member| &member.fields["address"])
                .filter(|address| !address.is_empty())
                .collect();
            assert_eq!(
                (
                    body.len() as u32,
                    homes.iter().collect::<BTreeSet<_>>().len()
                ),
                (8 * (position + 1).min(3), homes.len())
            );
        }
        panel.drawn
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_council_runs_for_ten_years_and_verifies() {
    let live = Live::found(SETTINGS, 3_000, at("2027-03-01T00:00Z"), Vec::new()).await;
    live.commit().await;
    let mut council = Council {
        live,
        luck: Stream::new([0; 32]),
        register: (1..=3_000).map(resident).collect(),
        newest: 3_000,
        served: BTreeSet::new(),
    };
    let mut drawn = Vec::new();
    for position in 0..20 {
        council.half_a_year_passes().await;
        if position == 10 {
            council
                .live
                .client()
                .draw()
                .renew(RenewRequest {
                    assembly: town(),
                    ..Default::default()
                })
                .await
                .unwrap();
        }
        drawn.push(council.hold_term(position).await);
        if position % 3 == 0 {
            council.live.stop().await;
            council.live.start().await;
        }
    }

    let (client, mut on_record) = (council.live.client(), Vec::new());
    for cycle in [1, 2] {
        let panels = client
            .draw()
            .list_panels(ListPanelsRequest {
                assembly: town(),
                cycle,
                page_token: String::new(),
            })
            .await
            .unwrap();
        on_record.extend(
            panels
                .into_inner()
                .panels
                .into_iter()
                .map(|panel| panel.drawn),
        );
        let report = client
            .audit()
            .get_report(GetReportRequest {
                assembly: town(),
                cycle,
            })
            .await
            .unwrap()
            .into_inner()
            .report
            .unwrap();
        let kinds: Vec<_> = report
            .bodies
            .iter()
            .filter(|body| body.term == 10)
            .map(|body| (body.kind(), body.seated, body.members))
            .collect();
        let (panel, prefix) = (BodyKind::Panel, BodyKind::Prefix);
        assert_eq!(
            kinds,
            [
                (panel, false, 8),
                (panel, true, 8),
                (prefix, false, 80),
                (prefix, true, 80),
                (BodyKind::Sitting, true, 24)
            ]
        );
        let chances = report.chances.unwrap();
        assert!(
            report.drift.unwrap().moved > 0.01
                && 0.0 < chances.lowest
                && chances.lowest < chances.highest
        );
    }
    assert_eq!(on_record, drawn);
    assert!(
        council.served.iter().any(|id| *id > super::id(3_000)),
        "no newcomer ever sat"
    );
    let verdict = council.live.verified().await;
    assert!(
        verdict.checked.join(" ").contains("2 plans, 20 panels")
            && verdict.checked.join(" ").contains("20 substitutions")
    );
}
