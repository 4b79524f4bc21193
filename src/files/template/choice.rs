//! Decides which columns are the id, the count and the features.

use super::names::{Topic, id_rank, is_code};
use super::survey::Column;
use crate::assembly::columns::column_key;
use crate::files::notation::Kind;
use crate::files::options::ReadOptions;
use crate::limits;
use crate::population::FeatureKind;
use crate::population::text::{plain, quoted};

/// Beyond these, further features are only suggested: a small panel cannot mirror many, and planning slows down.
const FEATURES: usize = 6;
const COMBINATIONS: usize = 20_000;
/// A category with more values than this is only suggested, and beyond the second number not even that.
const FEW_VALUES: usize = 25;
const MANY_VALUES: usize = 200;
/// Numbers with no more values than this are codes or grades.
const GRADES: usize = 6;

#[derive(Default)]
pub struct Choice {
    pub id: Option<String>,
    pub count: Option<String>,
    pub people: u64,
    pub proposals: Vec<Proposal>,
    pub birth_date: Option<String>,
    /// The reason, for each column that is no feature.
    pub left_out: Vec<&'static str>,
}

pub struct Proposal {
    pub kind: FeatureKind,
    /// What the column holds.
    pub about: String,
    /// Why it is only suggested; `None` if it is in use.
    pub held_back: Option<String>,
    topic: Topic,
    values: usize,
    partition: u64,
}

pub fn choose(mut columns: Vec<Column>, rows: u64, options: &ReadOptions) -> Choice {
    let mut choice = Choice {
        people: rows,
        ..Choice::default()
    };
    // Settings cannot tell namesakes apart.
    let keys: Vec<String> = columns
        .iter()
        .map(|column| column_key(&column.name))
        .collect();
    let mut unique = keys
        .iter()
        .map(|key| keys.iter().filter(|&other| other == key).count() == 1);
    columns.retain(|_| unique.next() == Some(true));
    choice.left_out = vec!["the same name"; keys.len() - columns.len()];
    if let Some(at) = id_column(&columns, rows) {
        let id = columns.remove(at);
        (choice.id, choice.people) = (Some(id.name), id.filled);
    }
    if let Some((at, people)) = count_column(&columns, rows, options) {
        (choice.count, choice.people) = (Some(columns.remove(at).name), people);
    }
    choice.proposals.extend(take_place(&mut columns, options));
    for column in &columns {
        match propose(column, options) {
            Ok(proposal) => choice.proposals.push(proposal),
            Err(reason) => choice.left_out.push(reason),
        }
    }
    choice.birth_date = choice
        .proposals
        .iter()
        .find_map(|proposal| match &proposal.kind {
            FeatureKind::Date { column, .. } if proposal.topic == Topic::Age => {
                Some(column.clone())
            }
            _ => None,
        });
    hold_back_surplus(&mut choice.proposals);
    choice
}

fn id_column(columns: &[Column], rows: u64) -> Option<usize> {
    let rank = |at: usize| {
        let column = &columns[at];
        let all =
            |test: fn(&str) -> bool| column.values.iter().take(20).all(|(value, _)| test(value));
        let coded = all(|value| {
            value.contains(|letter: char| letter.is_ascii_digit())
                && !value.contains([' ', '.', ',', '@'])
        });
        // Without a telling name, only a first column of codes that never repeat will do.
        let unnamed = at == 0
            && column.topic == Topic::Other
            && coded
            && column.values.iter().all(|&(_, rows)| rows == 1);
        let rank = if column.is_unique() && 2 * column.filled > rows {
            2 * id_rank(&column.name) + u8::from(unnamed)
        } else {
            0
        };
        // A column called just "id" is the id even if it has faults, which the clerk should then hear of.
        if plain(&column.name) == "id" && column.filled > 0 {
            u8::MAX
        } else {
            rank
        }
    };
    (0..columns.len())
        .rev()
        .max_by_key(|&at| rank(at))
        .filter(|&at| rank(at) > 0)
}

/// A wrong guess here would change everybody's chance, so the rows must not look like single people.
fn count_column(columns: &[Column], rows: u64, options: &ReadOptions) -> Option<(usize, u64)> {
    let has = |topics: &[Topic]| columns.iter().any(|column| topics.contains(&column.topic));
    let of_people = has(&[Topic::Sex, Topic::Age, Topic::Education]);
    columns
        .iter()
        .enumerate()
        .filter(|(_, column)| column.topic == Topic::Count)
        .find_map(|(at, column)| {
            let counts = column.measured(Kind::Count, options)?;
            let whole = counts.is_within(0.0, limits::PEOPLE as f64)
                && counts.values.iter().all(|(count, _)| count.fract() == 0.0);
            let varied = if of_people {
                column.is_unique() && !has(&[Topic::Personal])
            } else {
                50 * column.values.len() as u64 >= rows
            };
            let people: f64 = counts
                .values
                .iter()
                .map(|&(count, rows)| count * rows as f64)
                .sum();
            (whole && varied && column.filled == rows && people >= 10.0 * rows as f64)
                .then_some((at, people as u64))
        })
}

fn take_place(columns: &mut Vec<Column>, options: &ReadOptions) -> Option<Proposal> {
    let find = |topic, most: f64| {
        let fits = |column: &Column| {
            column
                .measured(Kind::Angle, options)
                .is_some_and(|angles| angles.is_within(-most, most))
        };
        columns
            .iter()
            .find(|column| column.topic == topic && fits(column))
            .map(|column| column.name.clone())
    };
    let (latitude, longitude) = (find(Topic::Latitude, 90.0)?, find(Topic::Longitude, 180.0)?);
    columns.retain(|column| column.name != latitude && column.name != longitude);
    let (kind, about) = (
        FeatureKind::Place {
            latitude,
            longitude,
            span_km: None,
        },
        "Where people live".into(),
    );
    Some(Proposal {
        kind,
        about,
        held_back: None,
        topic: Topic::Area,
        values: 1,
        partition: 0,
    })
}

fn propose(column: &Column, options: &ReadOptions) -> Result<Proposal, &'static str> {
    let (name, categories) = (column.name.clone(), column.categories());
    if column.topic == Topic::Personal || column.values.iter().any(|(value, _)| value.contains('@'))
    {
        return Err("names, addresses or contact details");
    } else if column.topic == Topic::Weight {
        return Err("survey weights");
    } else if categories == 0 {
        return Err("no values");
    }
    let proposal = |kind, about, values, held_back| {
        Ok(Proposal {
            kind,
            about,
            held_back,
            topic: column.topic,
            values,
            partition: column.partition,
        })
    };
    if let Some(dates) = column.measured(Kind::Date, options) {
        let bands = dates.bands(1.0);
        let held_back = dates
            .doubt
            .or((column.topic != Topic::Age).then(|| "it is no date of birth".into()));
        let values = bands.len() + 1;
        return proposal(
            FeatureKind::Date {
                column: name,
                bands,
            },
            "Dates, in bands of years".into(),
            values,
            held_back,
        );
    }
    let padded = column
        .values
        .iter()
        .any(|(value, _)| matches!(value.as_bytes(), [b'0', b'0'..=b'9', ..]));
    let is_label =
        padded || column.topic == Topic::Area || column.topic != Topic::Age && categories <= GRADES;
    if let Some(numbers) = column.measured(Kind::Number, options).filter(|_| !is_label) {
        let (bands, about) = (
            numbers.bands(1e-6),
            "Numbers; a value on a bound starts the next band".into(),
        );
        let values = bands.len() + 1;
        return proposal(
            FeatureKind::Number {
                column: name,
                bands,
            },
            about,
            values,
            numbers.doubt,
        );
    }
    if categories > MANY_VALUES || categories > GRADES && column.is_unique() {
        return Err("too many different values");
    }
    let held_back = (categories > FEW_VALUES).then(|| "it has many values".into());
    proposal(
        FeatureKind::Category { column: name },
        examples(column, categories),
        categories,
        held_back,
    )
}

fn examples(column: &Column, categories: usize) -> String {
    const SHOWN: usize = 3;
    let mut values: Vec<_> = column.values.iter().collect();
    values.sort_by_key(|&(_, rows)| std::cmp::Reverse(rows));
    let shown: Vec<String> = values
        .iter()
        .take(SHOWN.min(categories))
        .map(|(value, _)| quoted(value))
        .collect();
    let more = if categories > SHOWN {
        format!(" and {} more", categories - SHOWN)
    } else {
        String::new()
    };
    format!("{}{more}", shown.join(", "))
}

/// Keeps the usual features first, one for each topic, and then other categories while there is room.
fn hold_back_surplus(proposals: &mut [Proposal]) {
    proposals.sort_by_key(|proposal| {
        let coded = matches!(&proposal.kind, FeatureKind::Category { column } if is_code(column));
        let topic = proposal.topic.min(Topic::Other);
        (
            proposal.is_uniform(),
            topic,
            proposal.is_measure() && topic == Topic::Other,
            coded,
        )
    });
    let (mut used, mut combinations) = (Vec::<(Topic, u64)>::new(), 1);
    for proposal in proposals
        .iter_mut()
        .filter(|proposal| proposal.held_back.is_none())
    {
        let usual = proposal.topic < Topic::Other;
        let repeats = |&(topic, partition): &(Topic, u64)| {
            if usual {
                topic == proposal.topic
            } else {
                partition == proposal.partition
            }
        };
        let reason = if used.is_empty() {
            None
        } else if proposal.is_uniform() {
            Some("it has one value")
        } else if used.iter().any(repeats) {
            Some("another feature says much the same")
        } else if used.len() == FEATURES
            || combinations * proposal.values > COMBINATIONS
            || !usual && proposal.is_measure() && used.len() > 2
        {
            Some("there are features enough")
        } else {
            None
        };
        proposal.held_back = reason.map(Into::into);
        if reason.is_none() {
            used.push((proposal.topic, proposal.partition));
            combinations *= proposal.values;
        }
    }
}

impl Proposal {
    fn is_uniform(&self) -> bool {
        self.values == 1 && !matches!(self.kind, FeatureKind::Place { .. })
    }

    fn is_measure(&self) -> bool {
        !matches!(self.kind, FeatureKind::Category { .. })
    }
}
