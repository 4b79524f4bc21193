//! Takes typed values out of a TOML table, noting where each stands and what is wrong with it.

use std::cell::RefCell;
use std::collections::BTreeMap;

use toml::de::{DeTable, DeValue};

use crate::error::Problem;
use crate::files::output::printable;
use crate::population::text::{fold, nearest, quoted, tidy};

const TOP_KEYS: [&str; 11] = [
    "name",
    "id_column",
    "panel_size",
    "panel_sizes",
    "terms",
    "method",
    "entropy",
    "count_column",
    "serves",
    "household_columns",
    "cooling_off",
];

/// What all sections of one file have found. Keys are written out, as in `feature[2].bands`.
#[derive(Default)]
pub struct Notes {
    /// Each key's offset in the text, and the key that the file uses for it.
    places: RefCell<BTreeMap<String, (usize, String)>>,
    problems: RefCell<Vec<Problem>>,
}

pub struct Section<'a> {
    key: String,
    table: &'a DeTable<'a>,
    notes: &'a Notes,
    /// The keys that have been asked for. Any other is unknown.
    known: Vec<&'static str>,
    absent: Vec<&'static str>,
}

impl Notes {
    /// All problems in the order of the text, with their offsets. Of `later` ones, those that only follow from a
    /// value that could not be read are dropped.
    pub fn into_problems(self, later: Vec<Problem>) -> Vec<(Option<usize>, Problem)> {
        let places = self.places.into_inner();
        let locate = |problem: Problem| match places.get(&problem.place()) {
            Some((offset, key)) => (
                Some(*offset),
                Problem {
                    place: vec![crate::error::Place::Worded(key.clone())],
                    ..problem
                },
            ),
            None => (
                problem
                    .place()
                    .split_once('.')
                    .and_then(|(section, _)| Some(places.get(section)?.0)),
                problem,
            ),
        };
        let mut problems: Vec<_> = self.problems.into_inner().into_iter().map(locate).collect();
        let misspelt = problems
            .iter()
            .any(|(_, problem)| problem.cause() == UNKNOWN);
        let is_news = |(offset, later): &(Option<usize>, Problem)| {
            !(misspelt && (offset.is_none() || later.cause().starts_with("\"\"")))
                && problems
                    .iter()
                    .all(|(_, earlier)| earlier.place != later.place)
        };
        let later: Vec<_> = later.into_iter().map(locate).filter(is_news).collect();
        problems.extend(later);
        problems.sort_by_key(|&(offset, _)| offset);
        problems
    }
}

const UNKNOWN: &str = "there is no such key here";

impl<'a> Section<'a> {
    pub fn top(table: &'a DeTable<'a>, notes: &'a Notes) -> Self {
        Self::new(String::new(), table, notes)
    }

    fn new(key: String, table: &'a DeTable<'a>, notes: &'a Notes) -> Self {
        let section = Self {
            key,
            table,
            notes,
            known: Vec::new(),
            absent: Vec::new(),
        };
        for key in table.keys() {
            section.note(section.path(key.get_ref()), key.span().start);
        }
        section
    }

    fn note(&self, path: String, offset: usize) {
        self.notes
            .places
            .borrow_mut()
            .insert(path.clone(), (offset, path));
    }

    fn path(&self, key: &str) -> String {
        let key: String = printable(key).chars().take(60).collect();
        if self.key.is_empty() {
            key
        } else {
            format!("{}.{key}", self.key)
        }
    }

    /// Problems with `other` are to point at `key`.
    pub fn stands_for(&mut self, key: &str, other: &'static str) {
        self.known.push(other);
        let mut places = self.notes.places.borrow_mut();
        if let Some(place) = places.get(&self.path(key)).cloned() {
            places.insert(self.path(other), place);
        }
    }

    pub fn has(&self, key: &str) -> bool {
        self.table.contains_key(key)
    }

    pub fn refuse(&self, key: &str, cause: impl Into<String>, cure: impl Into<String>) {
        self.notes
            .problems
            .borrow_mut()
            .push(Problem::worded(self.path(key), cause, cure));
    }

    pub fn require(&mut self, key: &'static str) {
        if !self.has(key) {
            self.absent.push(key);
        }
    }

    pub fn required(
        &mut self,
        key: &'static str,
        take: fn(&mut Self, &'static str) -> Option<String>,
    ) -> String {
        self.require(key);
        take(self, key).unwrap_or_default()
    }

    fn take<T>(
        &mut self,
        key: &'static str,
        wanted: &str,
        read: impl Fn(&'a DeValue<'a>) -> Option<T>,
    ) -> Option<T> {
        self.known.push(key);
        let value = self.table.get(key)?.get_ref();
        read(value).or_else(|| {
            self.refuse(
                key,
                format!("{} cannot be used here", shown(value)),
                format!("write {wanted}"),
            );
            None
        })
    }

    pub fn text(&mut self, key: &'static str) -> Option<String> {
        self.take(key, "text in quotes", text)
    }

    pub fn whole(&mut self, key: &'static str) -> Option<u32> {
        self.take(
            key,
            "a whole number that is neither negative nor huge, without quotes",
            whole,
        )
    }

    pub fn number(&mut self, key: &'static str) -> Option<f64> {
        self.take(key, "a number such as 1.5, without quotes", number)
    }

    pub fn texts(&mut self, key: &'static str) -> Option<Vec<String>> {
        self.take(key, "a list such as [\"street\", \"number\"]", |value| {
            text(value)
                .map(|one| vec![one])
                .or_else(|| list(value, text))
        })
    }

    pub fn wholes(&mut self, key: &'static str) -> Option<Vec<u32>> {
        self.take(
            key,
            "a list of whole numbers above 0, such as [30, 24, 50]",
            |value| list(value, whole),
        )
    }

    pub fn numbers(&mut self, key: &'static str) -> Option<Vec<f64>> {
        self.take(key, "a list of numbers such as [30, 45, 60]", |value| {
            list(value, number)
        })
    }

    pub fn local_time(&mut self, key: &'static str) -> Option<String> {
        self.take(
            key,
            "a date and time without an offset, such as \"2027-03-01T09:00\"",
            |value| match value {
                DeValue::Datetime(time) if time.offset.is_none() => Some(time.to_string()),
                _ => text(value),
            },
        )
    }

    pub fn choice<T: Copy>(&mut self, key: &'static str, choices: &[(&str, T)]) -> Option<T> {
        let word = self.text(key)?;
        let chosen = choices
            .iter()
            .find(|(name, _)| *name == fold(&word))
            .map(|&(_, choice)| choice);
        if chosen.is_none() {
            let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
            self.refuse(
                key,
                format!("{} is not known", quoted(&word)),
                suggestion(&word, &names),
            );
        }
        chosen
    }

    pub fn section(&mut self, key: &'static str) -> Option<Self> {
        let table = self.take(
            key,
            &format!("[{key}] on a line of its own, with its keys below"),
            DeValue::as_table,
        )?;
        Some(Self::new(self.path(key), table, self.notes))
    }

    pub fn sections(&mut self, key: &'static str) -> Vec<Self> {
        let tables = self.take(
            key,
            &format!("[[{key}]], in double brackets, above each one"),
            |value| {
                let items = value.as_array()?.iter();
                items
                    .map(|item| Some((item.span().start, item.get_ref().as_table()?)))
                    .collect::<Option<Vec<_>>>()
            },
        );
        let section = |(number, (offset, table))| {
            let path = format!("{key}[{number}]");
            self.note(path.clone(), offset);
            Self::new(path, table, self.notes)
        };
        (1..).zip(tables.unwrap_or_default()).map(section).collect()
    }

    /// Refuses unknown keys, and absent ones that no unknown key was meant to be.
    pub fn finish(mut self) {
        for key in self
            .table
            .keys()
            .map(|key| &**key.get_ref())
            .filter(|key| !self.known.contains(key))
        {
            if let Some(meant) = nearest(key, self.known.iter().copied()) {
                self.absent.retain(|&absent| absent != meant);
            }
            let cure = match key {
                _ if TOP_KEYS.contains(&key) => {
                    "move it to the top, above the first line in [brackets]".into()
                }
                "bands" if self.has("kind") => "remove it, or use kind = \"number\"".into(),
                _ => suggestion(key, &self.known),
            };
            self.refuse(key, UNKNOWN, cure);
        }
        for key in &self.absent {
            self.refuse(key, "it is missing", format!("add a line {key} = …"));
        }
    }
}

fn suggestion(word: &str, names: &[&str]) -> String {
    match nearest(word, names.iter().copied()) {
        Some(near) => format!("did you mean {}?", quoted(near)),
        None => format!("use one of {}", names.join(", ")),
    }
}

fn shown(value: &DeValue) -> String {
    match value {
        DeValue::String(text) => quoted(text),
        DeValue::Integer(whole) => whole.to_string(),
        DeValue::Float(real) => real.to_string(),
        DeValue::Boolean(truth) => truth.to_string(),
        DeValue::Datetime(time) => time.to_string(),
        DeValue::Array(_) => "this list".into(),
        DeValue::Table(_) => "a section".into(),
    }
}

fn text(value: &DeValue) -> Option<String> {
    value.as_str().map(|text| tidy(text).into_owned())
}

fn integer(value: &DeValue) -> Option<i64> {
    value
        .as_integer()
        .and_then(|whole| i64::from_str_radix(whole.as_str(), whole.radix()).ok())
}

fn whole(value: &DeValue) -> Option<u32> {
    integer(value)?.try_into().ok()
}

fn number(value: &DeValue) -> Option<f64> {
    integer(value)
        .map(|whole| whole as f64)
        .or_else(|| value.as_float()?.as_str().parse().ok())
}

fn list<T>(value: &DeValue, item: fn(&DeValue) -> Option<T>) -> Option<Vec<T>> {
    value
        .as_array()?
        .iter()
        .map(|value| item(value.get_ref()))
        .collect()
}
