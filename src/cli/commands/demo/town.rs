//! A made-up town that changes over the years, in the same way every time.

use jiff::ToSpan;
use jiff::civil::Date;

use crate::api::proto::Person;
use crate::assembly::invitations::Invitations;
use crate::assembly::retention::Retention;
use crate::assembly::schedule::Schedule;
use crate::assembly::settings::{Eligibility, Entropy, Settings};
use crate::convert::Convert;
use crate::population::{Feature, FeatureKind};
use crate::sortition::{Method, Stream};

pub const NAME: &str = "riverton";
pub const PEOPLE: u32 = 6_000;
pub const SEATS: u32 = 24;
pub const YEARS: u32 = 20;
pub const TERMS_A_YEAR: u32 = 2;
pub const TERMS: u32 = YEARS * TERMS_A_YEAR;
/// It is far too small for a seat in every panel.
pub const SMALL_DISTRICT: &str = "Island";
/// Most newcomers settle here.
pub const GROWING_DISTRICT: &str = "Harbour";

const FIRST_DISTRICTS: [(&str, u64); 5] = [
    ("Old Town", 390),
    (GROWING_DISTRICT, 100),
    ("Hillside", 280),
    ("Farmlands", 222),
    (SMALL_DISTRICT, 8),
];
const NEWCOMERS_DISTRICTS: [(&str, u64); 5] = [
    ("Old Town", 250),
    (GROWING_DISTRICT, 520),
    ("Hillside", 180),
    ("Farmlands", 42),
    (SMALL_DISTRICT, 8),
];
const GENDERS: [(&str, u64); 3] = [("Woman", 504), ("Man", 484), ("Non-binary", 12)];
const OLDEST_AGE: i64 = 90;

/// One in so many moves away each year.
const MOVERS_ONE_IN: u64 = 25;

/// The day on which the first term began, if today is in the middle of the last.
pub fn first_day(today: Date) -> Date {
    let months = i64::from(YEARS) * 12 - 3;
    today.first_of_month().saturating_sub(months.months())
}

/// A plain lot needs a last term, and `rolling` does not.
pub fn settings(name: &str, method: Method, first_day: Date) -> Settings {
    let category = |column: &str| FeatureKind::Category {
        column: column.into(),
    };
    let age = FeatureKind::Age {
        column: "born".into(),
        bands: vec![30.0, 45.0, 65.0],
    };
    let kinds = [
        category("gender"),
        age,
        category("district"),
        category("education"),
    ];

    let endless = method == Method::Rolling;
    let terms = if endless { 1 } else { TERMS };
    Settings {
        name: name.into(),
        id_column: Some("id".into()),
        panel_sizes: vec![SEATS; terms.to_usize()],
        endless,
        method,
        entropy: Entropy::Local,
        count_column: None,
        serves: 1,
        household_columns: Vec::new(),
        cooling_off: 0,
        once_in: None,
        schedule: Some(Schedule {
            first: format!("{first_day}T09:00"),
            time_zone: "UTC".into(),
            every: "6 months".into(),
            lead: None,
        }),
        eligibility: Eligibility {
            min_age: Some(16),
            ..Eligibility::default()
        },
        values: Default::default(),
        invitations: Invitations::default(),
        retention: Retention::default(),
        volunteers: None,
        features: kinds.map(|kind| Feature { kind, weight: 1.0 }).into(),
    }
}

pub struct Town {
    year: i64,
    residents: Vec<Resident>,
    ids_given: u32,
    stream: Stream,
}

struct Resident {
    person: Person,
    born: i64,
}

/// Who has come and gone in a year.
pub struct Turnover {
    pub newcomers: Vec<Person>,
    pub leavers: Vec<String>,
}

impl Town {
    pub fn new(first_day: Date) -> Self {
        let mut town = Self {
            year: first_day.year().into(),
            residents: Vec::new(),
            ids_given: 0,
            stream: Stream::derived(&[0; 32], NAME, 0),
        };
        for _ in 0..PEOPLE {
            town.add_resident(&FIRST_DISTRICTS, 85);
        }
        town
    }

    pub fn people(&self) -> Vec<Person> {
        people(&self.residents)
    }

    /// The oldest die and some move away. As many young people come, or are born.
    pub fn pass_a_year(&mut self) -> Turnover {
        self.year += 1;

        let mut leavers = Vec::new();
        self.residents.retain(|resident| {
            let moves = self.stream.below(MOVERS_ONE_IN) == 0;
            let leaves = moves || self.year - resident.born > OLDEST_AGE;
            if leaves {
                leavers.push(resident.person.id.clone());
            }
            !leaves
        });

        let stayed = self.residents.len();
        for _ in 0..leavers.len() {
            self.add_resident(&NEWCOMERS_DISTRICTS, 50);
        }
        let newcomers = people(&self.residents[stayed..]);
        Turnover { newcomers, leavers }
    }

    fn add_resident(&mut self, districts: &[(&'static str, u64)], younger_than: u64) {
        let stream = &mut self.stream;
        let district = pick(stream, districts);
        let born = self.year - 1 - stream.below(younger_than).cast_signed();
        let month = 1 + stream.below(12);

        let graduates = match district {
            "Hillside" | GROWING_DISTRICT => 55,
            _ => 22,
        };
        let educations = [
            ("School", 30),
            ("Vocational", 45),
            ("University", graduates),
        ];
        let fields = [
            ("gender", pick(stream, &GENDERS)),
            ("born", &format!("{born}-{month:02}-15")),
            ("district", district),
            ("education", pick(stream, &educations)),
        ];

        self.ids_given += 1;
        let person = Person {
            id: format!("R{:05}", self.ids_given),
            fields: fields
                .map(|(column, cell)| (column.to_owned(), cell.to_owned()))
                .into(),
        };
        self.residents.push(Resident { person, born });
    }
}

fn people(residents: &[Resident]) -> Vec<Person> {
    let people = residents.iter().map(|resident| resident.person.clone());
    people.collect()
}

/// Picks a value with a chance in proportion to its weight.
fn pick<'a>(stream: &mut Stream, weighted: &[(&'a str, u64)]) -> &'a str {
    let total = weighted.iter().map(|(_, weight)| weight).sum();
    let mut ticket = stream.below(total);

    for &(value, weight) in weighted {
        if ticket < weight {
            return value;
        }
        ticket -= weight;
    }
    ""
}
