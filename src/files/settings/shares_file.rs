//! Takes a feature's shares from the census table that its `shares_file` names.

use crate::assembly::columns::column_key;
use crate::assembly::settings::Settings;
use crate::error::select::{InputFault, SelectRefusal};
use crate::error::volunteering::{SharesFault, VolunteeringFault};
use crate::error::{Error, Fault, Problem, Refusal};
use crate::files::lottery::census;
use crate::files::output::printable;
use crate::files::source::Opener;
use crate::population::text::age_span;
use crate::population::{Feature, FeatureKind};

/// A register has days of birth where a census has ages.
const AGE_COLUMN: &str = "age";

/// The census tables of one settings file.
pub struct Tables<'a> {
    beside: Option<&'a Opener>,
    pub settings: &'a Settings,
    /// What the tables may call ages, as keys.
    age_columns: Vec<String>,
}

impl<'a> Tables<'a> {
    /// `columns` has each feature's `shares_column`.
    pub fn new(
        beside: Option<&'a Opener>,
        settings: &'a Settings,
        columns: &[Option<String>],
    ) -> Self {
        let features = settings.features.iter().zip(columns);
        let ages = features.filter(|(feature, _)| is_age(feature));
        let names = ages.flat_map(|(feature, column)| names(feature, column.as_deref()));

        Self {
            beside,
            settings,
            age_columns: names.chain([AGE_COLUMN.into()]).collect(),
        }
    }

    /// A problem has no place, or else one within the table.
    pub fn amounts(
        &self,
        file: &str,
        feature: &Feature,
        column: Option<&str>,
    ) -> Result<Vec<(String, f64)>, Vec<Problem>> {
        let not_in_table = |others| {
            refused(SharesFault::NotInTable {
                file: printable(file).into(),
                feature: column.map_or_else(|| feature.name(), Into::into),
                others,
            })
        };

        let open = self.beside.ok_or_else(|| refused(SharesFault::NoFolder))?;
        let is_left_out = |column: &str, cell: &str| self.is_outside_age_limits(column, cell);
        let table = match open(file).and_then(|source| census::read(source, &is_left_out)) {
            Ok(table) => table,
            // The reader's own refusal gives advice that suits only `select`.
            Err(error) if has_no_header(&error) => return Err(not_in_table(Vec::new())),
            Err(error) if error.problems.is_empty() => return Err(nowhere(error.into())),
            Err(error) => return Err(error.problems),
        };

        let find = |name: &String| table.iter().find(|one| column_key(&one.name) == *name);
        match names(feature, column).iter().find_map(find) {
            Some(found) => Ok(found.amounts.clone()),
            None => Err(not_in_table(
                table.into_iter().map(|one| one.name).collect(),
            )),
        }
    }

    /// Children must not count in a table of age by education, say.
    fn is_outside_age_limits(&self, column: &str, cell: &str) -> bool {
        let limits = &self.settings.eligibility;
        if !limits.has_age_limit() || !self.age_columns.contains(&column_key(column)) {
            return false;
        }

        age_span(cell).is_some_and(|ages| {
            limits.min_age.is_some_and(|least| *ages.end() < least)
                || limits.max_age.is_some_and(|most| *ages.start() > most)
        })
    }
}

/// What a table may call the feature, as keys and in order of preference.
fn names(feature: &Feature, column: Option<&str>) -> Vec<String> {
    match column {
        Some(column) => vec![column_key(column)],
        None if is_age(feature) => vec![AGE_COLUMN.into(), column_key(&feature.name())],
        None => vec![column_key(&feature.name())],
    }
}

fn is_age(feature: &Feature) -> bool {
    matches!(feature.kind, FeatureKind::Age { .. })
}

fn has_no_header(error: &Error) -> bool {
    matches!(
        *error.refusal,
        Refusal::Select(SelectRefusal::Input(InputFault::NotQuotas { .. }))
    )
}

fn refused(fault: SharesFault) -> Vec<Problem> {
    nowhere(Fault::Settings(VolunteeringFault::from(fault).into()))
}

fn nowhere(fault: Fault) -> Vec<Problem> {
    let place = Vec::new();
    vec![Problem { place, fault }]
}
