//! Takes typed values out of a TOML table, noting where each stands and what is wrong with it.

use toml::de::{DeTable, DeValue};

use super::notes::Notes;
use crate::assembly::value_rules::ColumnWords;
use crate::convert::Convert;
use crate::error::settings::{ExpectedValue, FoundValue, KeyFault, SettingsFault, Suggestion};
use crate::error::{Place, Problem};
use crate::files::output::printable;
use crate::population::text::{fold, nearest, tidy};

/// The keys that belong above the first section. Added at the end of a file, they land in one.
const TOP_KEYS: [&str; 13] = [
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
    "once_in",
    "witness_quorum",
];

/// A longer key is cut short in messages.
const KEY_LETTERS: usize = 60;

/// One table of a settings file: its top, `[schedule]`, or one `[[feature]]`.
///
/// The methods that take a value give `None` both if the key is absent and if its value is at
/// fault. In the second case they have noted the fault.
pub struct Section<'a> {
    /// Such as `feature[2]`. It is empty for the top.
    own_key: String,
    table: &'a DeTable<'a>,
    notes: &'a Notes,
    /// The keys that have been asked for. Any other is unknown.
    known: Vec<&'static str>,
    /// The keys that are required and absent.
    missing: Vec<&'static str>,
}

impl<'a> Section<'a> {
    pub fn top(table: &'a DeTable<'a>, notes: &'a Notes) -> Self {
        Self::new(String::new(), table, notes)
    }

    fn new(own_key: String, table: &'a DeTable<'a>, notes: &'a Notes) -> Self {
        let section = Self {
            own_key,
            table,
            notes,
            known: Vec::new(),
            missing: Vec::new(),
        };

        for key in table.keys() {
            notes.add_key(section.full_key(key.get_ref()), key.span().start);
        }
        section
    }

    /// A key of this section as messages name it, such as `schedule.first`.
    fn full_key(&self, key: &str) -> String {
        let key: String = printable(key).chars().take(KEY_LETTERS).collect();
        if self.own_key.is_empty() {
            key
        } else {
            format!("{}.{key}", self.own_key)
        }
    }

    pub fn has(&self, key: &str) -> bool {
        self.table.contains_key(key)
    }

    pub fn refuse(&self, key: &str, fault: impl Into<SettingsFault>) {
        let problem = Problem::at_key(self.full_key(key), fault);
        self.notes.add_problem(problem);
    }

    /// For the problems of another file, which `key` names.
    pub fn refuse_all(&self, key: &str, problems: Vec<Problem>) {
        for problem in problems {
            let place = Place::Key(self.full_key(key));
            self.notes.add_problem(problem.within(place));
        }
    }

    /// The file gives `key` in place of `other`, so problems with `other` are to point at `key`.
    pub fn stands_for(&mut self, key: &str, other: &'static str) {
        self.known.push(other);
        self.notes
            .redirect(self.full_key(other), &self.full_key(key));
    }

    /// Makes [`Self::finish`] refuse the section if it lacks this key.
    pub fn require(&mut self, key: &'static str) {
        if !self.has(key) {
            self.missing.push(key);
        }
    }

    /// The text of a required key, or empty text if it is absent or at fault.
    pub fn required(
        &mut self,
        key: &'static str,
        take: fn(&mut Self, &'static str) -> Option<String>,
    ) -> String {
        self.require(key);
        take(self, key).unwrap_or_default()
    }

    pub fn text(&mut self, key: &'static str) -> Option<String> {
        self.take(key, ExpectedValue::Text, as_text)
    }

    pub fn period(&mut self, key: &'static str) -> Option<String> {
        self.take(key, ExpectedValue::Period, as_text)
    }

    pub fn whole(&mut self, key: &'static str) -> Option<u32> {
        self.take(key, ExpectedValue::Whole, as_whole)
    }

    pub fn number(&mut self, key: &'static str) -> Option<f64> {
        self.take(key, ExpectedValue::Number, as_number)
    }

    pub fn truth(&mut self, key: &'static str) -> Option<bool> {
        self.take(key, ExpectedValue::Truth, DeValue::as_bool)
    }

    /// Such as `{ women = 51, men = 49 }`.
    pub fn named_numbers(&mut self, key: &'static str) -> Option<Vec<(String, f64)>> {
        self.take(key, ExpectedValue::NamedNumbers, |value| {
            as_named(value, as_number)
        })
    }

    /// Such as `{ town = "Eupen", ward = 3 }`, where 3 is as good as "3".
    pub fn named_texts(&mut self, key: &'static str) -> Option<Vec<(String, String)>> {
        self.take(key, ExpectedValue::NamedTexts, |value| {
            as_named(value, |item| match found_value(item) {
                FoundValue::Text(text) | FoundValue::Literal(text) => Some(text),
                FoundValue::List | FoundValue::Section => None,
            })
        })
    }

    /// A single text is taken for a list of one.
    pub fn texts(&mut self, key: &'static str) -> Option<Vec<String>> {
        self.take(key, ExpectedValue::Texts, |value| match as_text(value) {
            Some(text) => Some(vec![text]),
            None => as_list(value, as_text),
        })
    }

    /// Such as `{ age = [999, "n. n."], province = "NA" }`.
    pub fn column_words(&mut self, key: &'static str) -> Option<ColumnWords> {
        self.take(key, ExpectedValue::ColumnWords, |value| {
            let as_word =
                |item: &DeValue| as_text(item).or_else(|| Some(as_integer(item)?.to_string()));
            let as_words = |item| as_list(item, as_word).or_else(|| Some(vec![as_word(item)?]));
            let entries = value.as_table()?.iter();
            entries
                .map(|(column, words)| {
                    Some((tidy(column.get_ref()).into(), as_words(words.get_ref())?))
                })
                .collect()
        })
    }

    pub fn wholes(&mut self, key: &'static str) -> Option<Vec<u32>> {
        self.take(key, ExpectedValue::Wholes, |value| as_list(value, as_whole))
    }

    pub fn numbers(&mut self, key: &'static str) -> Option<Vec<f64>> {
        self.take(key, ExpectedValue::Numbers, |value| {
            as_list(value, as_number)
        })
    }

    /// A date and time without an offset, whether or not it stands in quotes.
    pub fn local_time(&mut self, key: &'static str) -> Option<String> {
        self.take(key, ExpectedValue::LocalTime, |value| match value {
            DeValue::Datetime(time) if time.offset.is_none() => Some(time.to_string()),
            _ => as_text(value),
        })
    }

    /// What the key's word stands for in `choices`, regardless of case.
    pub fn choice<T: Copy>(
        &mut self,
        key: &'static str,
        choices: &[(&'static str, T)],
    ) -> Option<T> {
        let word = self.text(key)?;
        let folded = fold(&word);
        if let Some(&(_, chosen)) = choices.iter().find(|(name, _)| *name == folded) {
            return Some(chosen);
        }

        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        let suggestion = suggest(&word, &names);
        self.refuse(key, KeyFault::UnknownWord { word, suggestion });
        None
    }

    /// The section `[key]`.
    pub fn section(&mut self, key: &'static str) -> Option<Self> {
        let table = self.take(key, ExpectedValue::Section { key }, DeValue::as_table)?;
        Some(Self::new(self.full_key(key), table, self.notes))
    }

    /// Every section `[[key]]`.
    pub fn sections(&mut self, key: &'static str) -> Vec<Self> {
        let tables = self.take(key, ExpectedValue::Sections { key }, as_tables);

        let mut sections = Vec::new();
        for (index, (offset, table)) in tables.unwrap_or_default().into_iter().enumerate() {
            let own_key = format!("{key}[{}]", index + 1);
            self.notes.add_key(own_key.clone(), offset);
            sections.push(Self::new(own_key, table, self.notes));
        }
        sections
    }

    fn take<T>(
        &mut self,
        key: &'static str,
        expected: ExpectedValue,
        convert: impl Fn(&'a DeValue<'a>) -> Option<T>,
    ) -> Option<T> {
        self.known.push(key);
        let value = self.table.get(key)?.get_ref();

        let converted = convert(value);
        if converted.is_none() {
            let found = found_value(value);
            self.refuse(key, KeyFault::WrongType { found, expected });
        }
        converted
    }

    /// Refuses unknown keys, and missing ones that no unknown key was meant to be.
    pub fn finish(mut self) {
        for key in self.table.keys() {
            let key: &str = key.get_ref();
            if self.known.contains(&key) {
                continue;
            }

            if let Some(meant) = nearest(key, self.known.iter().copied()) {
                self.missing.retain(|&missing| missing != meant);
            }
            self.refuse(key, self.unknown_key_fault(key));
        }

        for &key in &self.missing {
            self.refuse(key, KeyFault::Missing { key });
        }
    }

    fn unknown_key_fault(&self, key: &str) -> KeyFault {
        if TOP_KEYS.contains(&key) {
            KeyFault::BelongsAtTop
        } else if key == "bands" && self.has("kind") {
            KeyFault::BandsNotTaken
        } else {
            KeyFault::Unknown(suggest(key, &self.known))
        }
    }
}

fn suggest(word: &str, names: &[&'static str]) -> Suggestion {
    match nearest(word, names.iter().copied()) {
        Some(name) => Suggestion::Nearest(name),
        None => Suggestion::OneOf(names.to_vec()),
    }
}

fn found_value(value: &DeValue) -> FoundValue {
    match value {
        DeValue::String(text) => FoundValue::Text(text.to_string()),
        DeValue::Integer(integer) => FoundValue::Literal(integer.to_string()),
        DeValue::Float(float) => FoundValue::Literal(float.to_string()),
        DeValue::Boolean(truth) => FoundValue::Literal(truth.to_string()),
        DeValue::Datetime(time) => FoundValue::Literal(time.to_string()),
        DeValue::Array(_) => FoundValue::List,
        DeValue::Table(_) => FoundValue::Section,
    }
}

fn as_text(value: &DeValue) -> Option<String> {
    Some(tidy(value.as_str()?).into_owned())
}

fn as_integer(value: &DeValue) -> Option<i64> {
    let integer = value.as_integer()?;
    i64::from_str_radix(integer.as_str(), integer.radix()).ok()
}

fn as_whole(value: &DeValue) -> Option<u32> {
    u32::try_from(as_integer(value)?).ok()
}

fn as_number(value: &DeValue) -> Option<f64> {
    match as_integer(value) {
        Some(integer) => Some(integer.to_f64()),
        None => value.as_float()?.as_str().parse().ok(),
    }
}

fn as_list<T>(value: &DeValue, as_item: fn(&DeValue) -> Option<T>) -> Option<Vec<T>> {
    let items = value.as_array()?;
    items.iter().map(|item| as_item(item.get_ref())).collect()
}

/// A table's keys with their values, in the order of the text.
fn as_named<T>(value: &DeValue, as_item: fn(&DeValue) -> Option<T>) -> Option<Vec<(String, T)>> {
    let mut entries = Vec::from_iter(value.as_table()?.iter());
    entries.sort_by_key(|(key, _)| key.span().start);

    let entries = entries.into_iter();
    entries
        .map(|(key, item)| Some((key.get_ref().to_string(), as_item(item.get_ref())?)))
        .collect()
}

/// Each table of a list, after its offset in the text.
fn as_tables<'a>(value: &'a DeValue<'a>) -> Option<Vec<(usize, &'a DeTable<'a>)>> {
    let mut tables = Vec::new();
    for item in value.as_array()?.iter() {
        tables.push((item.span().start, item.get_ref().as_table()?));
    }
    Some(tables)
}
