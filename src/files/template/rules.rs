//! Finds the yes/no columns that say who may sit, which are rules and nothing to mirror.

use super::survey::SurveyedColumn;
use crate::files::names::{Flag, flag};
use crate::population::text::yes_no;

/// A rule of eligibility that a column suggests.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub column: String,
    pub flag: Flag,
    /// The rows that it would keep out.
    pub barred_rows: u64,
    /// A rule that would keep most people out is only suggested.
    pub is_in_use: bool,
}

/// Takes out the columns that are rules.
pub fn take(columns: &mut Vec<SurveyedColumn>, rows: u64) -> Vec<Rule> {
    let mut rules = Vec::new();
    columns.retain(|column| {
        let rule = rule(column, rows);
        let is_feature = rule.is_none();
        rules.extend(rule);
        is_feature
    });
    rules
}

fn rule(column: &SurveyedColumn, rows: u64) -> Option<Rule> {
    let flag = flag(&column.name)?;

    let mut with_yes = 0;
    for value in &column.values {
        with_yes += u64::from(yes_no(&value.text)?) * value.rows;
    }
    let barred_rows = match flag {
        Flag::Bars => with_yes,
        Flag::Admits => rows - with_yes,
    };

    Some(Rule {
        column: column.name.clone(),
        flag,
        barred_rows,
        is_in_use: 2 * barred_rows <= rows,
    })
}
