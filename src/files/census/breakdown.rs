//! Tells what the columns of a wide table stand for, and keeps those that count everybody once.

use std::collections::BTreeSet;

use super::counts::Count;
use super::headings::{CountHeading, Head};
use super::words::{self, Hint};
use crate::convert::Convert;
use crate::files::names::{Topic, id_rank};
use crate::population::text::Decimal;

pub const SEX: &str = "sex";
pub const AGE: &str = "age";
const ROWS_ADDED_UP: usize = 20;

/// How far a table itself shows that its columns of numbers count people.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    None,
    /// Its rows look like groups.
    Likely,
    Plain,
}

/// Keeps the columns that count everybody once.
///
/// A list of people may have points and their total, or the ages of their children, so most signs
/// hold only where the rows do not look like people.
pub fn choose_columns(head: &mut Head, lacks_births: bool) -> Evidence {
    let kinds_of = |head: &Head| {
        Vec::from_iter((0..head.levels.len()).filter_map(|level| kind_of(head, level)))
    };
    let kinds = kinds_of(head);
    let has_years = keep_latest_date(head, lacks_births);
    let has_total = keep_what_adds_up(head);
    if !has_total {
        keep_sexes_or_ages(head);
    }
    let has_kind_left = !kinds_of(head).is_empty() && has_large_counts(head);
    let has = |kind| kinds.contains(&kind) && has_large_counts(head);

    let mut names = head.stubs.iter().map(|(_, name)| name);
    let may_be_people =
        (names.clone()).any(|name| id_rank(name) > 1 || Topic::of(name) == Topic::Personal);
    let are_groups = has_distinct_rows(head);
    let has_sign = match may_be_people {
        true => has(AGE) && has_total,
        false => has(AGE) || has_kind_left || has_total || has_years,
    };

    if has(SEX) || has_only_nameless_labels(head) || (are_groups && has_sign) {
        Evidence::Plain
    } else if are_groups && has_large_counts(head) && names.all(|name| Topic::of(name).is_usual()) {
        Evidence::Likely
    } else {
        Evidence::None
    }
}

/// What most headings of a level are, where that is plain.
pub fn kind_of(head: &Head, level: usize) -> Option<&'static str> {
    let values = BTreeSet::from_iter(head.columns.iter().map(|column| &column.values[level]));
    let are_many = |is_one: &dyn Fn(&str) -> bool| {
        let count = values.iter().filter(|value| is_one(value)).count();
        count > 1 && 2 * count >= values.len()
    };
    let is_single_age = |value: &str| values.len() > 10 && value.parse::<u8>().is_ok();

    if are_many(&words::names_a_sex) {
        Some(SEX)
    } else if are_many(&|value| words::is_age_band(value) || is_single_age(value)) {
        Some(AGE)
    } else {
        None
    }
}

/// The same people, counted on several days, must not be added up. Years of birth are groups like
/// any others, and are known by a name above them or by the settings' need of them.
fn keep_latest_date(head: &mut Head, lacks_births: bool) -> bool {
    for level in 0..head.levels.len() {
        let date = |column: &CountHeading| words::date(&column.values[level]);
        let dates: Option<BTreeSet<_>> = head.columns.iter().map(date).collect();

        let are_births = match &head.levels[level] {
            Some(name) if words::is_time(name) => false,
            Some(name) => lacks_births || Topic::of(name) == Topic::Age,
            None => lacks_births,
        };
        if let Some(dates) = dates.filter(|_| !are_births) {
            head.columns
                .retain(|column| date(column).as_ref() == dates.last());
            return true;
        }
    }
    false
}

/// Columns by sex may stand beside columns by age, or beside an area. Keeps the run of columns
/// that adds up to a total, and says whether there is one.
fn keep_what_adds_up(head: &mut Head) -> bool {
    let columns = &head.columns;
    let is_total = |index: &usize| may_be_total(&columns[*index].text());

    let totals = Vec::from_iter((0..columns.len()).filter(is_total));
    for (place, &total) in totals.iter().enumerate() {
        let first = place.checked_sub(1).map_or(0, |before| totals[before] + 1);
        let end = totals.get(place + 1).copied().unwrap_or(columns.len());
        let after = (total + 3..=end).rev().map(|end| total + 1..end);
        let before = (first..total.saturating_sub(1)).map(|start| start..total);

        let runs = after.chain(before).filter_map(|run| {
            let gap = gap(&head.sample, &columns[total], &columns[run.clone()])?;
            Some((gap, run))
        });
        if let Some((_, run)) = runs.min_by(|one, other| one.0.total_cmp(&other.0)) {
            // Several totals are those of several parts, which `margins` will find.
            if head.levels.len() == 1 && totals.len() == 1 {
                head.columns = columns[run].to_vec();
            }
            return true;
        }
    }
    false
}

/// Beside sexes or age bands, such columns as households or foreigners count nobody new.
fn keep_sexes_or_ages(head: &mut Head) {
    let headings = || head.columns.iter().map(CountHeading::text);
    let are_several = |is_one: fn(&str) -> bool| headings().filter(|text| is_one(text)).count() > 1;

    let is_group: fn(&str) -> bool = if are_several(words::names_a_sex) {
        words::names_a_sex
    } else if are_several(words::is_age_band) {
        words::has_digit
    } else {
        return;
    };
    head.columns.retain(|column| {
        let text = column.text();
        let is_of_rest = column
            .values
            .iter()
            .any(|value| words::names_the_rest(value));
        let is_group = is_group(&text) || column.values.iter().any(|value| is_group(value));
        is_group || is_of_rest || may_be_total(&text)
    });
}

fn may_be_total(heading: &str) -> bool {
    let may_be = words::hint(heading) >= Hint::Whole || Topic::of(heading) == Topic::Count;
    may_be && !words::names_a_sex(heading) && !words::is_age_band(heading)
}

/// How far the parts are from the total in the first rows, if rounding may explain it.
fn gap(sample: &[Vec<String>], total: &CountHeading, parts: &[CountHeading]) -> Option<f64> {
    [Decimal::Point, Decimal::Comma]
        .into_iter()
        .find_map(|decimal| {
            let mut people = 0.0;
            let mut gaps = 0.0;
            let mut rows = 0_u32;
            for cells in sample.iter().take(ROWS_ADDED_UP) {
                let count = |column: &CountHeading| match cells[column.position].as_str() {
                    "" => Some(0.0),
                    cell => Count::read(cell, decimal)?.people(),
                };
                let sum: Option<f64> = parts.iter().map(count).sum();
                if let Some((total, sum)) = count(total).zip(sum) {
                    people += total;
                    gaps += (total - sum).abs();
                    rows += 1;
                }
            }

            let rounding = 3.0 * rows.to_f64() * parts.len().to_f64().sqrt();
            let adds_up = rows > 0 && gaps <= (people / 1_000.0 + rounding).min(people / 10.0);
            adds_up.then_some(gaps)
        })
}

/// A column that says who is male holds only 0 and 1.
fn has_large_counts(head: &Head) -> bool {
    let is_large = |cell: &String| cell.bytes().filter(u8::is_ascii_digit).count() > 1;
    let mut cells = head.sample.iter();
    cells.any(|cells| {
        head.columns
            .iter()
            .any(|column| is_large(&cells[column.position]))
    })
}

/// Among single people, some would be alike. A row that leaves its first label to the row above is
/// none of those.
fn has_distinct_rows(head: &Head) -> bool {
    let mut seen = BTreeSet::new();
    head.sample.iter().all(|cells| {
        let stubs = Vec::from_iter(head.stubs.iter().map(|&(position, _)| &cells[position]));
        stubs.first().is_some_and(|first| first.is_empty()) || seen.insert(stubs)
    })
}

/// Some programs put row numbers into a column without a name, but those have no letters.
fn has_only_nameless_labels(head: &Head) -> bool {
    let has_letters = |&(position, _): &(usize, String)| {
        let mut cells = head.sample.iter();
        cells.any(|cells| cells[position].contains(char::is_alphabetic))
    };
    head.stubs.iter().all(|(_, name)| name.is_empty()) && head.stubs.iter().any(has_letters)
}
