//! Writes guessed settings as TOML, with comments that explain them.

use std::collections::BTreeMap;

use super::choice::{Births, Choice, MIN_AGE};
use super::features::{LeftOut, Proposal};
use super::groups::Groups;
use super::rules::Rule;
use crate::files::names::Flag;
use crate::numerals::count;
use crate::population::FeatureKind;

pub fn commented_toml(name: &str, choice: &Choice) -> String {
    let mut text = required_keys(name, choice);

    text += &optional_keys(choice);
    for proposal in &choice.proposals {
        text += &feature(proposal);
    }
    text += &left_out(&choice.left_out);

    text
}

fn required_keys(name: &str, choice: &Choice) -> String {
    let name = toml_string(name);
    let id = id_lines(&choice.id_columns);
    let count = count_lines(&choice.groups);
    let panel_size = choice.panel_size();
    let terms = choice.terms();

    format!(
        "# Settings guessed by `allot init`. Read them through, then try them with `allot check`.\n\
         \n\
         name = {name}\n\
         {id}{count}\
         \n\
         # Seats on each panel. Under rolling, the assembly needs no last term, and these\n\
         # settings can change between terms.\n\
         panel_size = {panel_size}\n\
         method = \"rolling\"\n\
         \n\
         # For a cycle of so many terms. The methods \"steady\", \"even\", \"chain\", \"nested\",\n\
         # \"federated\" and \"lot\" need one.\n\
         # terms = {terms}\n"
    )
}

fn id_lines(columns: &[String]) -> String {
    const NO_ID: &str = "\
        # No column looks like an id. Rehearsals go by row number, but enrolling needs one.\n\
        # It may be made of several columns, as in [\"town\", \"age\", \"sex\"].\n\
        # id_column = \"id\"\n";

    let names = Vec::from_iter(columns.iter().map(|column| toml_string(column)));
    match names.as_slice() {
        [] => NO_ID.into(),
        [name] => format!("id_column = {name}\n"),
        names => format!("id_column = [{}]\n", names.join(", ")),
    }
}

fn count_lines(groups: &Groups) -> String {
    match groups {
        Groups::No | Groups::PerhapsAcross(_) => String::new(),
        Groups::CountedBy(column) => format!(
            "# Each row stands for this many people. Remove the line if each row is one person.\n\
             count_column = {}\n",
            toml_string(column)
        ),
        Groups::PerhapsCountedBy(column) => format!(
            "# The rows look like groups. If this column says how many people each stands for:\n\
             # count_column = {}\n",
            toml_string(column)
        ),
    }
}

/// Examples of what a council may want to add, as comments, and bounds and periods to start from.
fn optional_keys(choice: &Choice) -> String {
    let eligibility = eligibility(&choice.births, &choice.rules);
    let values = values(&choice.with_na);

    format!(
        r#"
# entropy = "drand"       # or "ceremony"; the default, "local", means trusting the operator
# serves = 1              # terms that a member sits
# once_in = 10            # nobody sits twice within so many terms; unset, 10 or fewer in a small town
# household_columns = ["street", "number"]

# Without a schedule, terms are released on request.
# [schedule]
# first = "2030-03-01T09:00"
# time_zone = "Europe/Brussels"
# every = "6 months"
# lead = "8 weeks"

# To send letters by lot and draw among those who answer. Only then can a feature have `shares` of
# the council's choosing, or be `declared` by volunteers; docs/volunteer-settings.md says more.
# [volunteers]
# letters = 4000
# open_for = "3 weeks"    # the pool cannot be closed sooner

{eligibility}
{values}
# Bounds on the waves of letters, so that the lot picks the members and not the clerk.
[invitations]
reply_period = "14 days"  # a wave cannot be closed sooner, unless everybody has answered
largest_wave = 50         # letters for each seat: enough if 1 in 20 accepts; with 1 in 5, write 12

# The daemon erases people who have left the register, once all their periods have run out.
# Check these against the rules that bind your council. Without its line, a class is kept for good.
[retention]
left = "6 months"         # from leaving the register
invited = "1 year"        # from the end of the term: drawn or sent a letter
volunteered = "2 years"   # likewise: said yes, but had no seat
sat = "10 years"          # likewise: held a seat
replaced = "3 months"     # anybody's old address and other old values, from the change

# What the panels should mirror. With `weight = 2`, a feature counts double.
"#
    )
}

fn eligibility(births: &Births, rules: &[Rule]) -> String {
    let (remark, mark, column) = match births {
        Births::In(column) => (
            "Ages count on each term's first day. Everybody needs a date or a year of birth.",
            "",
            column.as_str(),
        ),
        Births::Ages(column) => (
            "Ages count as they stand, so nobody grows older until the next extract.",
            "",
            column.as_str(),
        ),
        Births::Few(column) => (
            "Most people have no date of birth, so there is no age limit: children could be drawn.",
            "# ",
            column.as_str(),
        ),
        Births::Unreadable(column) => (
            "No age limit yet, so children could be drawn: see the note on this column below.",
            "# ",
            column.as_str(),
        ),
        Births::Absent => (
            "No column looks like dates or years of birth, so there is no age limit: everybody in\n\
             # the register can be drawn, children too.",
            "# ",
            "date_of_birth",
        ),
    };

    let column = toml_string(column);
    let key = match births {
        Births::Ages(_) => "age_column",
        Births::In(_) | Births::Few(_) | Births::Unreadable(_) | Births::Absent => {
            "birth_date_column"
        }
    };
    let table_mark = if rules.is_empty() { mark } else { "" };
    format!(
        "# {remark}\n{table_mark}[eligibility]\n{mark}{key} = {column}\n\
         {mark}min_age = {MIN_AGE}\n{}{}",
        rule_lines(rules, Flag::Bars),
        rule_lines(rules, Flag::Admits)
    )
}

fn values(with_na: &[String]) -> String {
    let mut text = String::from(
        "[values]\n\
         addresses = \"loose\"       # for households, \"12 a\" is \"12a\" and \"Ringstr.\" is \"Ringstraße\"\n",
    );

    if !with_na.is_empty() {
        let entry = |column: &String| format!("{} = [\"NA\"]", toml_string(column));
        let entries = Vec::from_iter(with_na.iter().map(entry)).join(", ");
        text += &format!("not_missing = {{ {entries} }}   # a code like the others here\n");
    }
    text
}

fn rule_lines(rules: &[Rule], flag: Flag) -> String {
    let (key, remark) = match flag {
        Flag::Bars => ("exclude", "Nobody with yes in such a column can be drawn."),
        Flag::Admits => (
            "require",
            "Only those with yes in such a column can be drawn.",
        ),
    };
    let columns = |is_in_use: bool| {
        let rules = rules
            .iter()
            .filter(|rule| rule.flag == flag && rule.is_in_use == is_in_use);
        Vec::from_iter(rules.map(|rule| toml_string(&rule.column))).join(", ")
    };

    let mut text = String::new();
    let (in_use, suggested) = (columns(true), columns(false));
    if !in_use.is_empty() {
        text += &format!("# {remark}\n{key} = [{in_use}]\n");
    }
    if !suggested.is_empty() {
        text += &format!(
            "# Not in use, since it would keep most people out.\n# {key} = [{suggested}]\n"
        );
    }
    text
}

/// A feature that is held back is written as a comment, after the reason.
fn feature(proposal: &Proposal) -> String {
    let mut text = format!("\n# {}.\n", proposal.contents);
    if let Some(reason) = &proposal.held_back {
        text += &format!("# Not in use: {reason}.\n");
    }

    let comment_mark = if proposal.is_in_use() { "" } else { "# " };
    text += &format!("{comment_mark}[[feature]]\n");
    for line in feature_keys(&proposal.kind) {
        text += &format!("{comment_mark}{line}\n");
    }
    text
}

fn feature_keys(kind: &FeatureKind) -> Vec<String> {
    match kind {
        FeatureKind::Category { column } => column_keys(column, "category", &[]),
        FeatureKind::Number { column, bands } => column_keys(column, "number", bands),
        FeatureKind::Date { column, bands } => column_keys(column, "date", bands),
        FeatureKind::Age { column, bands } => column_keys(column, "age", bands),
        FeatureKind::Place {
            latitude,
            longitude,
            ..
        } => vec![
            "kind = \"place\"".into(),
            format!("latitude = {}", toml_string(latitude)),
            format!("longitude = {}", toml_string(longitude)),
        ],
    }
}

/// The keys of a feature that reads one column.
fn column_keys(column: &str, kind: &str, bands: &[f64]) -> Vec<String> {
    let mut lines = vec![
        format!("column = {}", toml_string(column)),
        format!("kind = \"{kind}\""),
    ];

    if !bands.is_empty() {
        let bounds: Vec<String> = bands.iter().map(f64::to_string).collect();
        lines.push(format!("bands = [{}]", bounds.join(", ")));
    }
    lines
}

/// One comment for each reason, with the number of columns that it holds for.
fn left_out(reasons: &[LeftOut]) -> String {
    let mut columns_by_reason: BTreeMap<LeftOut, u64> = BTreeMap::new();
    for &reason in reasons {
        *columns_by_reason.entry(reason).or_default() += 1;
    }

    let mut text = String::new();
    for (reason, columns) in columns_by_reason {
        let columns = count(columns, "column", "columns");
        text += &format!("\n# Left out, but kept for the letters: {columns} with {reason}.\n");
    }
    text
}

/// A JSON string is also a TOML string, except that TOML wants the control character DEL escaped.
fn toml_string(text: &str) -> String {
    let json = serde_json::Value::from(text).to_string();
    json.replace('\u{7F}', "\\u007F")
}
