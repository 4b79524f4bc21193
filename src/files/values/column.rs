//! Reviews the cells of one column, by what the settings read it for.

use std::collections::BTreeMap;

use jiff::civil::Date;

use super::ages::{AgeCheck, Holds};
use super::dates::{DateForms, is_whole_iso_date};
use crate::assembly::columns::column_key;
use crate::assembly::settings::Settings;
use crate::assembly::value_rules::Marks;
use crate::files::findings::{CellFinding, CellWarning, RowList};
use crate::population::FeatureKind;
use crate::population::text::{self, DateOrder, trim, without_zero_fraction};

pub struct ColumnReview {
    pub name: String,
    pub dates: DateForms,
    pub is_address: bool,
    marks: Marks,
    role: Role,
    /// Whether the column decides who is of age.
    serves_age_limit: bool,
    ages: Option<AgeCheck>,
    /// The first cell of each finding, and the rows of all.
    findings: BTreeMap<CellFinding, (String, RowList)>,

    values: u64,
    /// The values that are two capitals, as the codes of countries and provinces are.
    codes: u64,
    has_one_for_yes: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Count,
    /// Ages are worked out from it, so a bare year is nothing to remark on.
    Births,
    Date,
    Number,
    YesOrNo,
    Category,
    Address,
}

impl ColumnReview {
    pub fn new(settings: &Settings, name: &str, today: Option<Date>) -> Self {
        let role = role(settings, name);
        let is_it = |column: &str| column_key(column) == column_key(name);
        let rules = &settings.eligibility;
        let limit_column = rules.age_column.as_deref().or(settings.birth_column());
        let serves_age_limit = rules.has_age_limit() && limit_column.is_some_and(is_it);

        let holds = match role {
            Role::Number if serves_age_limit => Some(Holds::Ages),
            Role::Births => Some(Holds::Births),
            Role::Date => Some(Holds::Dates),
            Role::Number => Holds::of_numbers(settings, name),
            Role::Count | Role::YesOrNo | Role::Category | Role::Address => None,
        };

        Self {
            name: name.into(),
            dates: DateForms::default(),
            marks: settings.values.marks(name),
            role,
            is_address: settings.household_columns.iter().any(|other| is_it(other)),
            serves_age_limit,
            ages: holds.map(|holds| AgeCheck::new(holds, name, today)),
            findings: BTreeMap::new(),
            values: 0,
            codes: 0,
            has_one_for_yes: false,
        }
    }

    pub fn has_dates(&self) -> bool {
        matches!(self.role, Role::Births | Role::Date)
    }

    /// What must be stored in place of the cell, if it cannot stay.
    pub fn mend(&mut self, row: u32, cell: &str, has_no_address: bool) -> Option<String> {
        let cell = trim(cell);
        if self.role == Role::Count || self.marks.keeps(cell) {
            return None;
        }
        if self.marks.is_missing(cell) {
            if cell == "NA" && self.role == Role::Category {
                self.note(CellFinding::MayBeCode, row, cell);
            }
            return None;
        }
        if self.stands_for_nothing(cell) || (self.is_address && has_no_address) {
            self.note(CellFinding::Emptied, row, cell);
            return Some(String::new());
        }

        self.values += 1;
        let mut mended = None;
        match self.role {
            Role::Births | Role::Date => mended = self.mend_date(row, cell),
            Role::YesOrNo if without_zero_fraction(cell) == "-1" => {
                self.note(CellFinding::MinusOneBesideOne, row, cell)
            }
            Role::YesOrNo => self.has_one_for_yes |= without_zero_fraction(cell) == "1",
            Role::Category => {
                self.codes += u64::from(matches!(cell.as_bytes(), [b'A'..=b'Z', b'A'..=b'Z']));
            }
            Role::Count | Role::Number | Role::Address => {}
        }

        let meant = mended.as_deref().unwrap_or(cell);
        if let Some(finding) = self.ages.as_mut().and_then(|ages| ages.judge(meant)) {
            self.note(finding, row, meant);
        }
        mended
    }

    /// `None` and `unknown` are answers in a category, and `unknown` must not pass for no.
    fn stands_for_nothing(&self, cell: &str) -> bool {
        let is_null = text::is_null(cell);
        let is_no_measure = || cell == "None" || text::is_unknown(cell);

        match self.role {
            // It may come of a sum that failed, so it stays an error.
            Role::Number if cell.eq_ignore_ascii_case("nan") => false,
            Role::Number => is_null || is_no_measure(),
            Role::Births | Role::Date if is_whole_iso_date(cell) => false,
            Role::Births | Role::Date => is_null || text::is_zero_date(cell) || is_no_measure(),
            Role::YesOrNo => is_null || cell == "None",
            Role::Address => is_null || text::is_formula_error(cell),
            Role::Category => is_null,
            Role::Count => false,
        }
    }

    fn mend_date(&mut self, row: u32, cell: &str) -> Option<String> {
        if is_whole_iso_date(cell) {
            return None;
        }

        if text::is_next_midnight(cell) {
            let mut day = text::date(cell).ok()?;
            if self.dates.means_next_day(cell) {
                day = day.tomorrow().ok()?;
                self.note(CellFinding::NextDay, row, cell);
            }
            return Some(day.to_string());
        }

        if let Some(day) = text::serial_date(cell).filter(|_| self.dates.has_serials()) {
            let day = day.to_string();
            self.note(CellFinding::SerialDate, row, &day);
            return Some(day);
        }

        let is_year_of_birth = self.role == Role::Births && cell.len() == 4;
        if !is_year_of_birth && text::partial_date(cell, DateOrder::DayFirst).is_some() {
            self.note(CellFinding::PartialDate, row, cell);
        }
        None
    }

    fn note(&mut self, finding: CellFinding, row: u32, cell: &str) {
        let first = || (cell.to_owned(), RowList::default());
        let (_, rows) = self.findings.entry(finding).or_insert_with(first);
        rows.add(row);
    }

    /// Some findings hold only in the light of the whole column.
    pub fn into_warnings(self) -> Vec<CellWarning> {
        let holds = |finding: CellFinding| match finding {
            CellFinding::MayBeCode => 2 * self.codes > self.values,
            CellFinding::MinusOneBesideOne => self.has_one_for_yes,
            CellFinding::ImpossibleAge | CellFinding::ImpossibleBirth | CellFinding::YearAsDay => {
                self.ages.as_ref().is_some_and(AgeCheck::is_about_ages)
            }
            CellFinding::Emptied
            | CellFinding::NextDay
            | CellFinding::PartialDate
            | CellFinding::SerialDate => true,
        };

        let findings = self.findings.into_iter();
        let held = findings.filter(|(finding, _)| holds(*finding));
        held.map(|(finding, (example, rows))| CellWarning {
            column: self.name.clone(),
            finding,
            serves_age_limit: self.serves_age_limit,
            example,
            rows,
        })
        .collect()
    }
}

/// If a column is read in several ways, the strictest holds.
fn role(settings: &Settings, name: &str) -> Role {
    let key = column_key(name);
    let is_it = |column: &str| column_key(column) == key;
    let rules = &settings.eligibility;

    let features = settings.features.iter();
    let kinds: Vec<&FeatureKind> = features
        .filter(|feature| feature.columns().into_iter().any(is_it))
        .map(|feature| &feature.kind)
        .collect();
    let has_kind = |is_kind: fn(&FeatureKind) -> bool| kinds.iter().any(|kind| is_kind(kind));
    let mut yes_no_columns = rules.require.iter().chain(&rules.exclude);

    if settings.count_column.as_deref().is_some_and(is_it) {
        Role::Count
    } else if settings.birth_column().is_some_and(is_it) {
        Role::Births
    } else if has_kind(|kind| matches!(kind, FeatureKind::Date { .. })) {
        Role::Date
    } else if has_kind(|kind| !matches!(kind, FeatureKind::Category { .. }))
        || rules.age_column.as_deref().is_some_and(is_it)
    {
        Role::Number
    } else if yes_no_columns.any(|column| is_it(column)) {
        Role::YesOrNo
    } else if kinds.is_empty() {
        Role::Address
    } else {
        Role::Category
    }
}
