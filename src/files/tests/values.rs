//! Numbers and dates settled by their column, and warnings about values.

mod cells;
mod formulas;
mod joined_ids;

use super::{assert_refused, assert_says, read, read_with, settings_with, warnings};
use crate::error::Result;
use crate::limits;

/// Reads `cells` as a register's one column of this kind, and gives them as they were rewritten.
///
/// The column is called `lat` and has a twin `lon`, so that the same table can also hold a place.
fn column(kind: &str, cells: &[&str], flags: &str) -> Result<Vec<String>> {
    let mut text = String::from("id;c;lat;lon\n");
    for (id, cell) in cells.iter().enumerate() {
        text += &format!("{id};a;{cell};{cell}\n");
    }
    let settings = match kind {
        "count" => settings_with(&["c:category"], "count_column = 'lat'"),
        kind => settings_with(&[&format!("lat:{kind}")], ""),
    };

    let register = read_with(text, &settings, flags)?;
    let rewritten = (0..register.len()).map(|row| register.cells(row)[1].to_owned());
    Ok(rewritten.collect())
}

/// Without `flags` the column has one fault, which names the flag. With them, its first cell is
/// read as `first`.
#[track_caller]
fn assert_asked_once(kind: &str, cells: &[&str], flags: &str, first: &str) {
    let (flag, _) = flags.split_once(' ').unwrap();
    let expected = ["has 1 fault", "row 2, column \"lat\"", cells[0], flag];
    assert_refused(column(kind, cells, ""), &expected);

    assert_eq!(column(kind, cells, flags).unwrap()[0], first);
}

#[test]
fn the_whole_column_settles_a_number() {
    for (kind, cells, expected) in [
        ("number", ["1.234", "2.5"], ["1.234", "2.5"]),
        ("number", ["1.234", "2,5"], ["1234", "2.5"]),
        ("number", ["1,234", "2,5"], ["1.234", "2.5"]),
        ("number", ["1,234", "1,234,567"], ["1234", "1234567"]),
        ("number", ["1.234", "0.123"], ["1.234", "0.123"]),
        ("number", ["1 234", "?"], ["1234", "?"]),
        ("number", ["1,5", "2.5"], ["1.5", "2.5"]),
        ("place", ["46.153", "4.926"], ["46.153", "4.926"]),
        ("place", ["46,153", "-4,926"], ["46.153", "-4.926"]),
        ("count", ["1.000", "1.234"], ["1000", "1234"]),
        ("count", ["1.000", "2.0"], ["1", "2"]),
    ] {
        assert_eq!(column(kind, &cells, "").unwrap(), expected, "{cells:?}");
    }
}

#[test]
fn the_whole_column_settles_a_date() {
    for (cells, first) in [
        (["01/02/1990", "13/02/1990"], "1990-02-01"),
        (["01/02/1990", "02/13/1990"], "1990-01-02"),
        (["01.02.1990", "1990-03-04"], "1990-02-01"),
        (["01.02.1990", "02.13.1990"], "1990-01-02"),
    ] {
        assert_eq!(column("date", &cells, "").unwrap()[0], first, "{cells:?}");
    }
}

#[test]
fn what_the_column_leaves_open_is_asked_about_once() {
    let comma = "--decimal comma";
    assert_asked_once("number", &["1.234", "5.678", "12"], comma, "1234");
    assert_asked_once("number", &["1,234", "5,678"], comma, "1.234");
    assert_asked_once("count", &["1.000", "2.000"], comma, "1000");

    let slashed = ["01/02/1990", "03/04/1990"];
    assert_asked_once("date", &slashed, "--date-order mdy", "1990-01-02");

    let short_years = ["31.12.90", "01.02.05"];
    assert_asked_once("date", &short_years, "--latest-year 2010", "1990-12-31");
}

#[test]
fn a_column_that_contradicts_itself_or_a_flag_is_refused() {
    assert_refused(
        column("number", &["1,5", "2.5", "1.234"], ""),
        &["row 4", "rows 2 and 3 disagree"],
    );
    assert_refused(
        column("date", &["13/01/1990", "01/13/1990", "01/02/1990"], ""),
        &["rows 2 and 3 disagree"],
    );
    assert_refused(
        column("date", &["02/13/1990"], "--date-order dmy"),
        &["does not fit the --date-order"],
    );
}

#[test]
fn faults_come_together_and_are_capped() {
    let error = column("number", &["NaN"; 30], "").unwrap_err();
    assert_eq!(error.problems.len(), limits::PROBLEMS_SHOWN);
    assert_says(&error.to_string(), &["30 faults", "row 2,", "row 21,"]);

    assert_refused(
        column("count", &["-1", "inf"], ""),
        &["\"-1\" is not a count", "\"inf\" is not a count"],
    );
    assert_refused(column("place", &["91"], ""), &["\"91\" is not a latitude"]);
}

#[test]
fn typos_and_gaps_get_a_warning_but_codes_do_not() {
    let mut text = String::from("id,sex,ward\n");
    for id in 0..20 {
        let sex = ["Female", "FEMALE ", "Male"][id % 3];
        text += &format!("{id},{sex},Ward 1\n");
    }
    text += "a,Femael,Ward 2\nb,?,Ward 1\n";

    let register = read(text, &["sex:category", "ward:category"], "").unwrap();
    let warnings = warnings(&register);
    let [missing, typo] = warnings.as_slice() else {
        panic!("{warnings:?}")
    };

    assert_says(missing, &["\"sex\" is missing in 1 row"]);
    assert_says(
        typo,
        &[
            "\"Femael\" (1 row, first in row 22)",
            "\"Female\" (14 rows)",
        ],
    );
}
