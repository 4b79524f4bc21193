//! Ten years through a real daemon, in which the council changes its mind every year.

use std::collections::BTreeMap;

use super::{AGE, DISTRICT, GENDER, settings};
use crate::api::proto::substitute_request::Leaver;
use crate::api::proto::{
    BodyKind, DepartureReason, EraseRequest, GetReceiptRequest, GetReportRequest, Member, Share,
    SubstituteRequest, UpdateSettingsRequest, release_term_response,
};
use crate::api::settings::to_wire;
use crate::assembly::register::Fields;
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::scenarios::assert_contains;
use crate::scenarios::disk::verify;
use crate::scenarios::live::{Live, people};
use crate::scenarios::town::{TOWN, at, id, resident};

const YEARS: u32 = 10;
const TERMS_A_YEAR: u32 = 2;

#[tokio::test(flavor = "multi_thread")]
async fn rolling_takes_changes_between_terms_for_ten_years() {
    Council::found(true).await.run().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn steady_takes_changes_at_each_renewal_for_ten_years() {
    Council::found(false).await.run().await;
}

/// Each year's settings differ from those of the year before in another way.
fn settings_of(year: u32, is_rolling: bool) -> Settings {
    let size = format!("panel_size = {}\nserves = 2", panel_size(year));
    let method = if is_rolling {
        "method = 'rolling'"
    } else {
        "terms = 2"
    };
    let households = if (4..9).contains(&year) {
        "household_columns = ['address']"
    } else {
        ""
    };

    let first = if year < 7 { 0 } else { 7 * TERMS_A_YEAR };
    let schedule = format!(
        "[schedule]\nfirst = '{}T09:00'\ntime_zone = 'UTC'\nevery = '6 months'",
        first_day(first)
    );
    let rules = match year {
        0 => String::new(),
        _ => format!(
            "[eligibility]\nbirth_date_column = 'born'\nmin_age = {}",
            min_age(year)
        ),
    };
    let exclusion = if year >= 5 {
        "exclude = ['office']"
    } else {
        ""
    };

    let age = match year {
        0 => String::new(),
        1 => "[[feature]]\ncolumn = 'born'\nkind = 'date'\nbands = [1980]".into(),
        2..=5 => AGE.into(),
        _ => AGE.replace("45, 65", "50"),
    };
    let gender = match year {
        0..=2 => GENDER.into(),
        3..=7 => format!("{GENDER}weight = 3"),
        _ => String::new(),
    };

    let top = [&size, method, households].join("\n");
    settings(&[&top, &schedule, &rules, exclusion, DISTRICT, &age, &gender])
}

fn panel_size(year: u32) -> usize {
    if year < 3 { 6 } else { 9 }
}

fn min_age(year: u32) -> u32 {
    match year {
        0 => 0,
        1..=5 => 18,
        _ => 16,
    }
}

/// From the eighth year on, terms start a month later.
fn first_day(position: u32) -> String {
    let year = position / TERMS_A_YEAR;
    let month = 3 + 6 * (position % TERMS_A_YEAR) + u32::from(year >= 7);
    format!("{}-{month:02}-01", 2027 + year)
}

fn age_on(day: &str, fields: &Fields) -> u32 {
    let number = |date: &str| date.replace('-', "").parse::<u32>().unwrap();
    (number(day) - number(&fields["born"])) / 10_000
}

struct Council {
    live: Live,
    is_rolling: bool,
    register: BTreeMap<String, Fields>,
    held: Vec<HeldTerm>,
}

/// What was seen of a term when it was released.
struct HeldTerm {
    cycle: u32,
    term: u32,
    members: Vec<Member>,
    shares: Vec<Share>,
}

impl Council {
    async fn found(is_rolling: bool) -> Self {
        let start = at("2027-01-01T00:00Z");
        let mut council = Self {
            live: Live::found("panel_size = 1\nterms = 1", 600, start).await,
            is_rolling,
            register: (1..=600).map(resident).collect(),
            held: Vec::new(),
        };

        council.take_extract(0).await;
        council.configure(0).await;
        council.live.commit().await;
        council
    }

    async fn run(mut self) {
        for year in 0..YEARS {
            if year > 0 {
                self.change_settings(year).await;
                self.substitute_into_last_term(year).await;
            }
            for half in 0..TERMS_A_YEAR {
                self.hold_term(year * TERMS_A_YEAR + half).await;
            }
            self.take_extract(year).await;

            if year % 3 == 1 {
                self.erase_a_member().await;
                self.live.restart().await;
            }
        }

        self.live.restart().await;
        for held in &self.held {
            assert_eq!(self.shares(held.cycle, held.term).await, held.shares);
            self.check_receipt(held).await;
        }
        self.check_log().await;

        let checked = self.live.verified().await.checked.join(" ");
        assert_contains(&checked, "20 panels");
        assert_contains(&checked, "9 substitutions");
    }

    /// Some leave, some join, and some take office.
    async fn take_extract(&mut self, year: u32) {
        let newcomers = 601 + 20 * year..621 + 20 * year;
        self.register.extend(newcomers.map(resident));
        for number in (1 + year..600).step_by(50) {
            self.register.remove(&id(number));
            if let Some(fields) = self.register.get_mut(&id(number + 20)) {
                fields.insert("office".into(), "yes".into());
            }
        }

        self.live.replace(people(self.register.clone())).await;
    }

    async fn configure(&self, year: u32) {
        let request = UpdateSettingsRequest {
            settings: Some(to_wire(&settings_of(year, self.is_rolling))),
            ..Default::default()
        };
        let answer = self
            .live
            .client()
            .enrollment()
            .update_settings(request)
            .await;

        let change = answer.unwrap().into_inner().change.unwrap();
        let eligible = self.eligible(year * TERMS_A_YEAR).count();
        assert_eq!(change.eligible_after, eligible.to_u64(), "year {year}");
    }

    async fn change_settings(&self, year: u32) {
        if self.is_rolling {
            self.configure(year).await;
        } else {
            let settings = to_wire(&settings_of(year, false));
            self.live.renew(Some(settings)).await.unwrap();
        }
    }

    /// The ages of all who are eligible for a term, worked out apart from the daemon.
    fn eligible(&self, position: u32) -> impl Iterator<Item = u32> {
        let year = position / TERMS_A_YEAR;
        let fields = self.register.values();

        fields
            .filter(move |fields| year < 5 || fields["office"] == "no")
            .map(move |fields| age_on(&first_day(position), fields))
            .filter(move |&age| age >= min_age(year))
    }

    async fn hold_term(&mut self, position: u32) {
        let year = position / TERMS_A_YEAR;
        let (cycle, term) = if self.is_rolling {
            (1, position + 1)
        } else {
            (year + 1, position % TERMS_A_YEAR + 1)
        };

        let day = first_day(position);
        self.live.turn_to(at(&format!("{day}T09:00Z")));
        let release_term_response::Result::Panel(panel) = self.live.release(term).await.unwrap()
        else {
            panic!("term {term} is not released");
        };

        assert_eq!(panel.drawn.len(), panel_size(year));
        for member in &panel.drawn {
            assert!(age_on(&day, &member.fields) >= min_age(year));
            assert!(year < 5 || member.fields["office"] == "no");
        }

        let shares = self.shares(cycle, term).await;
        let young = shares.iter().find(|share| share.value == "under 25");
        assert_eq!(young.is_some(), year >= 2);
        if let Some(young) = young {
            let people = self.eligible(position).filter(|&age| age < 25);
            let members = panel
                .drawn
                .iter()
                .filter(|member| age_on(&day, &member.fields) < 25);
            assert_eq!(young.people, people.count().to_u64());
            assert_eq!(young.seats, members.count().to_u32());
        }

        self.held.push(HeldTerm {
            cycle,
            term,
            members: panel.drawn,
            shares,
        });
    }

    /// The report's table for a panel as drawn.
    async fn shares(&self, cycle: u32, term: u32) -> Vec<Share> {
        let request = GetReportRequest {
            assembly: TOWN.into(),
            cycle,
            ..Default::default()
        };
        let answer = self.live.client().audit().get_report(request).await;

        let mut bodies = answer
            .unwrap()
            .into_inner()
            .report
            .unwrap()
            .bodies
            .into_iter();
        let panel =
            bodies.find(|body| body.kind() == BodyKind::Panel && body.term == term && !body.seated);
        panel.unwrap().shares
    }

    /// That term was drawn under the settings of the year before, and they find the substitute.
    async fn substitute_into_last_term(&self, year: u32) {
        let held = self.held.last().unwrap();
        let request = SubstituteRequest {
            assembly: TOWN.into(),
            cycle: held.cycle,
            term: held.term,
            leaver: Some(Leaver::Id(held.members[0].id.clone())),
            reason: DepartureReason::Resigned.into(),
            ..Default::default()
        };
        let answer = self.live.client().draw().substitute(request).await;

        let substitute = answer.unwrap().into_inner().successor.unwrap();
        let day = first_day(year * TERMS_A_YEAR - 1);
        assert!(age_on(&day, &substitute.fields) >= min_age(year - 1));
    }

    async fn erase_a_member(&mut self) {
        let id = self.held[self.held.len() - 3].members[2].id.clone();
        self.register.remove(&id);

        let request = EraseRequest {
            assembly: TOWN.into(),
            ids: vec![id],
        };
        self.live
            .client()
            .enrollment()
            .erase(request)
            .await
            .unwrap();
    }

    async fn check_receipt(&self, held: &HeldTerm) {
        let mut members = held.members.iter();
        let member = members
            .find(|member| self.register.contains_key(&member.id))
            .unwrap();
        let request = GetReceiptRequest {
            assembly: TOWN.into(),
            id: member.id.clone(),
            cycle: held.cycle,
            term: held.term,
            reply: false,
        };
        let answer = self.live.client().enrollment().get_receipt(request).await;

        let verdict = verify(answer.unwrap().into_inner().receipt.as_bytes()).unwrap();
        assert_contains(&verdict.checked.join(" "), &member.fields["district"]);
    }

    async fn check_log(&self) {
        let log = self.live.log().await;
        let changes = log.iter().filter(|entry| entry.kind == "configured");
        let summaries: Vec<_> = changes.map(|entry| entry.summary.as_str()).collect();

        let expected = [
            "\"born\" is added, as a date with bands [1980]",
            "to an age with bands [25, 45, 65]",
            "a category to a category with weight 3",
            "household_columns goes from nothing to [\"address\"]",
            "eligibility.exclude goes from nothing to [\"office\"]",
            "eligibility.min_age goes from 18 to 16",
            "schedule.first goes from",
            "\"gender\" is removed",
            "household_columns goes from [\"address\"] to nothing",
        ];
        assert_eq!(summaries.len(), 1 + expected.len());
        for (summary, says) in summaries[1..].iter().zip(expected) {
            assert_contains(summary, says);
        }
    }
}
