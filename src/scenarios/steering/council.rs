//! What the town's council has decided, as a file of settings.

use jiff::civil::{Date, date};

use crate::assembly::settings::Settings;
use crate::files;

pub const LEAD_DAYS: u32 = 70;
pub const REPLY_DAYS: u32 = 14;
pub const POOL_DAYS: u32 = 21;
pub const LARGEST_WAVE: u32 = 50;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Planned,
    Rolling,
    Volunteers,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Planned, Self::Rolling, Self::Volunteers];
}

#[derive(Clone)]
pub struct Council {
    pub kind: Kind,
    pub seats: u32,
    /// Of a cycle, if it is planned.
    pub terms: u32,
    pub months_a_term: u32,
    /// With it there is a schedule.
    pub first_day: Option<Date>,
    /// How long waves and pools stay open at least. With it there is a largest wave too.
    pub periods: Option<(u32, u32)>,
    pub ages: (u32, u32),
    /// Rows are counted, and so there are no households.
    pub is_counted: bool,
    /// Otherwise, the column that says who lives together.
    pub household_column: &'static str,
    pub requires_club: bool,
    pub has_club_feature: bool,
    /// Of a first mailing.
    pub letters: u32,
    pub tickets: u32,
    /// In per cent.
    pub graduates: u32,
    /// The least number of seats for members of the club.
    pub club_quota: Option<u32>,
    /// Further tables, as they are written.
    pub quotas: &'static str,
}

impl Council {
    /// With bounds it has a schedule, and every setting that narrows what a clerk may choose.
    pub fn new(kind: Kind, seats: u32, letters: u32, has_bounds: bool) -> Self {
        Self {
            kind,
            seats,
            terms: 1,
            months_a_term: 6,
            first_day: has_bounds.then(|| date(2030, 4, 1)),
            periods: has_bounds.then_some((REPLY_DAYS, POOL_DAYS)),
            ages: (18, 120),
            is_counted: false,
            household_column: "address",
            requires_club: false,
            has_club_feature: false,
            letters,
            tickets: 100,
            graduates: 15,
            club_quota: None,
            quotas: "",
        }
    }

    pub fn days_a_term(&self) -> u32 {
        self.months_a_term * 365 / 12
    }

    pub fn settings(&self) -> Settings {
        let text = [
            self.top(),
            self.tables(),
            self.features(),
            self.quotas.into(),
        ]
        .join("\n");
        files::settings::parse("town.toml", &text).unwrap()
    }

    fn top(&self) -> String {
        let method = match self.kind {
            Kind::Planned => format!("method = 'steady'\nterms = {}", self.terms),
            Kind::Rolling => "method = 'rolling'".into(),
            Kind::Volunteers => String::new(),
        };
        let rows = match self.is_counted {
            true => "count_column = 'count'".into(),
            false => format!("household_columns = ['{}']", self.household_column),
        };
        format!(
            "name = 'town'\nid_column = 'id'\nentropy = 'ceremony'\npanel_size = {}\n{method}\n{rows}",
            self.seats
        )
    }

    fn tables(&self) -> String {
        let (youngest, oldest) = self.ages;
        let mut text = format!(
            "[eligibility]\nmin_age = {youngest}\nmax_age = {oldest}\nexclude = ['office']\n"
        );
        if self.requires_club {
            text += "require = ['club']\n";
        }

        if let Some(day) = self.first_day {
            text += &format!(
                "[schedule]\nfirst = '{day}T09:00'\ntime_zone = 'Europe/Brussels'\n\
                 every = '{} months'\nlead = '{LEAD_DAYS} days'\n",
                self.months_a_term
            );
        }
        if let Some((days, _)) = self.periods {
            text += &format!(
                "[invitations]\nreply_period = '{days} days'\nlargest_wave = {LARGEST_WAVE}\n"
            );
        }

        if self.kind == Kind::Volunteers {
            let (letters, tickets) = (self.letters, self.tickets);
            text += &format!("[volunteers]\nletters = {letters}\ntickets = {tickets}\n");
            if let Some((_, days)) = self.periods {
                text += &format!("open_for = '{days} days'\n");
            }
        }
        text
    }

    fn features(&self) -> String {
        let category = |column| format!("[[feature]]\ncolumn = '{column}'\nkind = 'category'\n");
        let mut text = category("district") + &category("gender");
        text += "[[feature]]\ncolumn = 'born'\nkind = 'age'\nbands = [40, 60]\n";

        let club_quota = self.club_quota.filter(|_| self.kind == Kind::Volunteers);
        if self.has_club_feature || club_quota.is_some() {
            text += &category("club");
        }

        if self.kind == Kind::Volunteers {
            let degree = self.graduates;
            let school = (100 - degree) * 10 / 17;
            let trade = 100 - degree - school;
            text += &category("education");
            text += &format!(
                "declared = true\nshares = {{ school = {school}, trade = {trade}, degree = {degree} }}\n"
            );
        }
        if let Some(least) = club_quota {
            text += &format!("[[quota]]\nwhere = {{ club = 'yes' }}\nmin = {least}\n");
        }
        text
    }
}
