//! Compares incoming people with the register and builds the change, one person at a time.

use std::collections::BTreeMap;

use super::Register;
use super::directory::{Directory, Known, fields_digest, id_key};
use crate::assembly::event::{Day, Turnover};
use crate::assembly::intake::{Facts, Intake, checked_id};
use crate::assembly::part::{Part, Rows};
use crate::assembly::settings::Settings;
use crate::error::{Code, Error, Problem, Result};
use crate::ledger::Hash;
use crate::limits;
use crate::numerals::{count, grouped};
use crate::population::{Profiles, Value};
use crate::sortition::Stream;

pub type Fields = BTreeMap<String, String>;

/// What ties a row to a person. Erasure destroys it, and with the salt goes every way to test a guessed id.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    pub id: String,
    /// Stored with a row's first version only.
    pub salt: Option<[u8; 16]>,
    pub fields: Fields,
}

pub fn pseudonym(salt: &[u8; 16], id: &str) -> Hash {
    Hash::tagged("allot pseudonym", &[salt, id.as_bytes()])
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Add,
    Update,
    Replace,
}

pub struct Enrollment<'a> {
    register: &'a Register,
    directory: &'a Directory,
    settings: &'a Settings,
    mode: Mode,
    household_key: Hash,
    salts: Stream,
    /// The columns of the last person, and their reader unless they lack one that the settings need.
    layout: Option<(Vec<String>, Option<Intake>)>,
    new_profiles: Profiles,
    rows: u32,
    received: u32,
    batch: Rows,
    problems: Vec<Problem>,
    repeats: u64,
    missing: Vec<u64>,
    done: Enrolled,
}

/// A change that is ready to be logged.
#[derive(Default)]
pub struct Enrolled {
    pub turnover: Turnover,
    pub parts: Vec<Part>,
    /// The first ids that joined and changed, and the first rows that left.
    pub joined: Vec<String>,
    pub changed: Vec<String>,
    pub left: Vec<u32>,
    pub unchanged: u64,
    pub warnings: Vec<String>,
    pub seen: Directory,
}

const ROWS_A_LINE: usize = 2_048;

impl<'a> Enrollment<'a> {
    /// `fresh` seeds the salts, and must be forgotten afterwards.
    pub fn new(
        register: &'a Register,
        directory: &'a Directory,
        settings: &'a Settings,
        mode: Mode,
        household_key: Hash,
        fresh: Hash,
    ) -> Self {
        Self {
            register,
            directory,
            settings,
            mode,
            household_key,
            salts: Stream::new(fresh.0),
            layout: None,
            new_profiles: Profiles::new(settings.features.len()),
            rows: register.rows(),
            received: 0,
            batch: Rows::default(),
            problems: Vec::new(),
            repeats: 0,
            missing: vec![0; settings.features.len()],
            done: Enrolled {
                turnover: Turnover {
                    people: register.people(),
                    ..Turnover::default()
                },
                ..Enrolled::default()
            },
        }
    }

    pub fn expect(&mut self, rows: u64) {
        self.done.seen.reserve(rows);
    }

    /// Returns what must be stored for this person, if they are new or changed.
    pub fn add(&mut self, id: &str, fields: Fields) -> Result<Option<Identity>> {
        self.received += 1;
        if self.received as usize > limits::ROWS {
            return Err(too_many(&format!("{} rows", grouped(limits::ROWS as u64))));
        }
        let place = self.received;
        match self.take(id, fields) {
            Ok(identity) => return Ok(identity),
            Err(problems) => self.problems.extend(problems.into_iter().map(|it| Problem {
                place: vec![crate::error::Place::Worded(format!(
                    "row {place}, {}",
                    it.place()
                ))],
                ..it
            })),
        }
        if self.problems.len() < limits::PROBLEMS_SHOWN {
            Ok(None)
        } else {
            Err(self.refusal())
        }
    }

    fn take(&mut self, id: &str, fields: Fields) -> Result<Option<Identity>, Vec<Problem>> {
        let id = checked_id(id, self.settings.count_column.is_some())
            .map_err(|problem| vec![problem])?;
        let facts = self.read(&fields)?;
        let (key, digest) = (id_key(&id), fields_digest(&fields));
        let about_id = |cause: String, cure: &str| vec![Problem::worded("id", cause, cure)];
        if let Some(earlier) = self.done.seen.0.get(&key) {
            if earlier.fields != digest {
                return Err(about_id(
                    format!(
                        "the id {id:?} is repeated from row {} with other values",
                        earlier.place
                    ),
                    "give each person an id of their own",
                ));
            }
            self.repeats += 1;
            return Ok(None);
        }
        let known = self.directory.0.get(&key).copied();
        let row = known.map_or(self.rows, |known| known.row);
        self.done.seen.0.insert(
            key,
            Known {
                row,
                place: self.received,
                fields: digest,
            },
        );
        for (missing, value) in self.missing.iter_mut().zip(&facts.values) {
            *missing += u64::from(*value == Value::Missing);
        }
        let (turnover, before) = (&mut self.done.turnover, self.register.now(row));
        let (tally, shown) = match before {
            Some(_) if known.is_some_and(|known| known.fields == digest) => {
                self.done.unchanged += 1;
                return Ok(None);
            }
            Some(_) if self.mode == Mode::Add => {
                return Err(about_id(
                    format!("the id {id:?} is already enrolled with other values"),
                    "use --update or --replace to change people",
                ));
            }
            Some(_) => (&mut turnover.changed, &mut self.done.changed),
            None => (&mut turnover.joined, &mut self.done.joined),
        };
        *tally += 1;
        if shown.len() < limits::IDS_SHOWN {
            shown.push(id.clone());
        }
        turnover.people =
            (turnover.people - before.map_or(0, |before| before.count)).saturating_add(facts.count);
        let salt = known.is_none().then(|| self.new_row(&id));
        self.push(row, facts);
        Ok(Some(Identity { id, salt, fields }))
    }

    fn read(&mut self, fields: &Fields) -> Result<Facts, Vec<Problem>> {
        if self
            .layout
            .as_ref()
            .is_none_or(|(columns, _)| !columns.iter().eq(fields.keys()))
        {
            let columns: Vec<_> = fields.keys().cloned().collect();
            match Intake::new(self.settings, &columns) {
                Ok(intake) => self.layout = Some((columns, Some(intake))),
                Err(problems) => {
                    self.layout = Some((columns, None));
                    return Err(problems);
                }
            }
        }
        // A column that is absent has been reported for the first row that lacked it.
        let Some((_, Some(intake))) = &self.layout else {
            return Err(Vec::new());
        };
        let too_long =
            |(column, cell): &(&String, &String)| column.len().max(cell.len()) > limits::CELL_BYTES;
        if fields.len() > limits::COLUMNS || fields.iter().any(|field| too_long(&field)) {
            let cause = format!(
                "a row has at most {} columns of {} bytes each",
                limits::COLUMNS,
                grouped(limits::CELL_BYTES as u64)
            );
            return Err(vec![Problem::worded(
                "fields",
                cause,
                "send only what the draw and the letters need",
            )]);
        }
        intake.read(&fields.values().map(String::as_str).collect::<Vec<_>>())
    }

    fn new_row(&mut self, id: &str) -> [u8; 16] {
        let salt = (u128::from(self.salts.next_u64()) << 64 | u128::from(self.salts.next_u64()))
            .to_be_bytes();
        self.batch.new_pseudonyms.push(pseudonym(&salt, id));
        self.rows += 1;
        salt
    }

    fn push(&mut self, row: u32, facts: Facts) {
        let profile = self
            .register
            .profiles
            .find(&facts.values)
            .unwrap_or_else(|| {
                let so_far = self.new_profiles.len();
                let number = self.new_profiles.intern(&facts.values);
                if number as usize == so_far {
                    self.batch.new_profiles.push(facts.values);
                }
                self.register.profiles.len() as u32 + number
            });
        // 53 bits, so that any JSON reader keeps the number exact.
        let household = |address: String| {
            u64::from_be_bytes(
                Hash::tagged(
                    "allot household",
                    &[&self.household_key.0, address.as_bytes()],
                )
                .prefix(),
            ) >> 11
                | 1
        };
        let batch = &mut self.batch;
        batch.row.push(row);
        batch.profile.push(profile);
        batch.count.push(facts.count);
        batch.household.push(facts.household.map_or(0, household));
        batch
            .born
            .push(facts.born.map_or(Day::default(), Day::from));
        batch.barred.push(facts.barred);
        if batch.row.len() == ROWS_A_LINE {
            self.end_line();
        }
    }

    fn end_line(&mut self) {
        fn drop_if_all<T: PartialEq>(column: &mut Vec<T>, default: &T) {
            if column.iter().all(|cell| cell == default) {
                *column = Vec::new();
            }
        }
        let mut rows = std::mem::take(&mut self.batch);
        drop_if_all(&mut rows.count, &1);
        drop_if_all(&mut rows.household, &0);
        drop_if_all(&mut rows.born, &Day::default());
        drop_if_all(&mut rows.barred, &false);
        if !rows.row.is_empty() {
            self.done.parts.push(Part::Rows(rows));
        }
    }

    pub fn finish(mut self) -> Result<Enrolled> {
        if !self.problems.is_empty() {
            return Err(self.refusal());
        }
        self.end_line();
        if self.mode == Mode::Replace {
            self.remove_unseen();
        }
        if self.done.turnover.people > limits::PEOPLE {
            return Err(too_many(&format!("{} people", grouped(limits::PEOPLE))));
        }
        if self.repeats > 0 {
            self.done.warnings.push(format!(
                "merged {}",
                count(self.repeats, "repeated row", "repeated rows")
            ));
        }
        for (feature, &rows) in self
            .settings
            .features
            .iter()
            .zip(&self.missing)
            .filter(|&(_, &rows)| rows > 0)
        {
            let rows = count(rows, "row has", "rows have");
            self.done.warnings.push(format!(
                "{rows} no value for {}; missing counts as a value of its own",
                feature.name()
            ));
        }
        Ok(self.done)
    }

    fn remove_unseen(&mut self) {
        let mut seen = vec![false; self.rows as usize];
        self.done
            .seen
            .0
            .values()
            .for_each(|known| seen[known.row as usize] = true);
        let gone: Vec<_> = self
            .register
            .present_at(self.register.moment())
            .filter(|record| !seen[record.row as usize])
            .collect();
        self.done.turnover.left = gone.len() as u64;
        self.done.turnover.people -= gone.iter().map(|record| record.count).sum::<u64>();
        self.done.left = gone
            .iter()
            .take(limits::IDS_SHOWN)
            .map(|record| record.row)
            .collect();
        self.done.parts.extend(
            gone.chunks(ROWS_A_LINE)
                .map(|gone| Part::Left(gone.iter().map(|record| record.row).collect())),
        );
    }

    fn refusal(&mut self) -> Error {
        self.problems.truncate(limits::PROBLEMS_SHOWN);
        Error::worded(
            Code::InvalidRegister,
            "nobody was enrolled, because of these faults",
            "mend them and send the register again",
        )
        .with_problems(std::mem::take(&mut self.problems))
    }
}

impl Enrolled {
    /// More than a fifth of the register leaves: more often a wrong file than a true change.
    pub fn is_large_removal(&self) -> bool {
        self.turnover.left * 5 > self.turnover.left + self.turnover.changed + self.unchanged
    }
}

fn too_many(limit: &str) -> Error {
    Error::worded(
        Code::LimitExceeded,
        format!("a register holds at most {limit}"),
        "check that this is the right file",
    )
}
