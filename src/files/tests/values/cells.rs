//! Missing values, odd dates, impossible ages and equal values, as offices export them.

use jiff::civil::date;

use crate::assembly::day::Day;
use crate::assembly::intake::{Facts, Intake};
use crate::error::Result;
use crate::files::tests::{assert_refused, assert_says, options, settings_with, warnings};
use crate::files::{ReadOptions, SourceFile, register, settings};

const HOMES: &str = "household_columns = ['street', 'no']";
const ADULTS: &str = "[eligibility]\nbirth_date_column = 'born'\nmin_age = 16";
const BY_AGE: &str = "[eligibility]\nage_column = 'age'\nmin_age = 16\nmax_age = 99";
const NO_OFFICE: &str = "[eligibility]\nexclude = ['office']";

#[derive(Debug)]
struct Read {
    facts: Vec<Facts>,
    warnings: String,
}

/// `table` has bars between its rows. Each gets an id and the category `c`.
fn read(table: &str, features: &[&str], more: &str) -> Result<Read> {
    let mut text = String::new();
    for (number, row) in table.split('|').enumerate() {
        let id = if number == 0 {
            "id".into()
        } else {
            number.to_string()
        };
        text += &format!("{id};c;{row}\n");
    }

    let settings = settings_with(&[features, &["c:category"]].concat(), more);
    let options = ReadOptions {
        today: Some(date(2027, 1, 1)),
        ..options("")
    };
    let source = SourceFile::new("people.csv", text.as_bytes())?;
    let file = register::read(source, &settings, &options, &[])?;

    let intake = Intake::new(&settings, file.columns()).unwrap();
    let facts = (0..file.len()).map(|row| intake.read(&file.cells(row)).unwrap());
    Ok(Read {
        facts: facts.collect(),
        warnings: warnings(&file).join("\n"),
    })
}

impl Read {
    /// The key of each row's first feature, which is empty if that is missing.
    fn keys(&self) -> Vec<&str> {
        let firsts = self.facts.iter().map(|facts| &facts.values[0]);
        firsts.map(|value| value.key_and_label().0).collect()
    }

    fn each<T>(&self, fact: impl Fn(&Facts) -> T) -> Vec<T> {
        self.facts.iter().map(fact).collect()
    }

    /// For each row, the index of the first of its household.
    fn homes(&self) -> Vec<Option<usize>> {
        let homes = self.each(|facts| facts.household.clone());
        let first = |home: &Option<String>| homes.iter().position(|it| it.is_some() && it == home);
        homes.iter().map(first).collect()
    }
}

#[test]
fn a_database_s_null_is_missing_in_every_kind_of_column() {
    let read_category = read("a|NULL|\\N|(null)|<NA>|nan|None|Nan", &["a:category"], "").unwrap();
    assert_eq!(read_category.keys(), ["", "", "", "", "", "none", "nan"]);
    assert_says(
        &read_category.warnings,
        &["\"NULL\" were read as empty (rows 2, 3, 4, 5, 6)"],
    );

    for (feature, table) in [
        ("a:number", "a|null|None|k. A.|7"),
        ("a:date", "a|\\N|NaT|0000-00-00|1990-01-01"),
    ] {
        assert_says(
            &read(table, &[feature], "").unwrap().warnings,
            &["missing in 3 rows"],
        );
    }

    let offices = read("office|NULL|0|-1", &[], NO_OFFICE).unwrap();
    assert_eq!(offices.each(|facts| facts.barred), [false, false, true]);
    assert_refused(read("born|NULL", &[], ADULTS), &["no date of birth"]);
}

#[test]
fn a_yes_is_not_guessed_from_a_code_or_a_word_for_unknown() {
    assert_refused(
        read("office|-1|0|1", &[], NO_OFFICE),
        &["row 2", "yes or unknown"],
    );
    assert_refused(
        read("office|unknown", &[], NO_OFFICE),
        &["neither yes nor no"],
    );

    let coded = format!("{NO_OFFICE}\n[values]\nmissing = {{ office = -1 }}");
    let offices = read("office|-1|0|1", &[], &coded).unwrap();
    assert_eq!(offices.each(|facts| facts.barred), [false, false, true]);
}

#[test]
fn people_without_an_address_do_not_live_together() {
    let table = "street;no|NULL;NULL|\\N;\\N|unbekannt;0|-;-|#REF!;#REF!|Weg;0|WEG;0";
    let homes = read(table, &[], HOMES).unwrap().homes();
    assert_eq!(homes, [None, None, None, None, None, Some(5), Some(5)]);

    let numbered = read("home|0|0|1", &[], "household_columns = 'home'").unwrap();
    assert_eq!(numbered.homes(), [Some(0), Some(0), Some(2)]);

    let table = "street;no|Weg;NULL|Weg;1|Weg;|Weg;2|Weg;3";
    let warnings = read(table, &[], HOMES).unwrap().warnings;
    assert_says(
        &warnings,
        &["rows 2, 4 lack \"no\", and count as one household"],
    );
}

#[test]
fn the_settings_say_that_na_is_naples_and_999_is_missing() {
    let table = "province;school|NA;NA|SA;none|;none|NULL;999.0";
    let features = ["province:category", "school:category"];
    let unsaid = read(table, &features, "").unwrap();
    assert_eq!(unsaid.keys(), ["", "sa", "", ""]);
    assert_says(
        &unsaid.warnings,
        &["not_missing = { \"province\" = [\"NA\"] }"],
    );
    assert!(!unsaid.warnings.contains("{ \"school\""));

    let rules = "[values]\nnot_missing = { Province = ['NA', 'NULL'] }\nmissing.school = [999]";
    let said = read(table, &features, rules).unwrap();
    assert_eq!(said.keys(), ["na", "sa", "", "null"]);
    assert_eq!(
        said.warnings,
        "\"province\" is missing in 1 row, which counts as a value of its own\n\
         \"school\" is missing in 2 rows, which counts as a value of its own"
    );

    let rules = "[values]\nmissing = { born = ['01.01.1800', '99.99.9999'] }";
    let dates = read(
        "born|01.01.1800|99.99.9999|02.01.1990",
        &["born:date"],
        rules,
    )
    .unwrap();
    assert_eq!(dates.warnings.lines().count(), 1);
    assert_says(&dates.warnings, &["missing in 2 rows"]);
}

#[test]
fn rules_that_cannot_be_meant_are_refused() {
    for (lines, cause) in [
        ("[values]\nmissing = { b = 1 }", "no feature or rule reads"),
        ("[values]\nmissing = [999]", "a list for each column"),
        (
            "[values]\nmissing.a = 'x'\nnot_missing.a = 'X'",
            "both missing and not",
        ),
        ("[eligibility]\nage_column = 'age'", "no age limit uses it"),
        (
            &format!("{BY_AGE}\nbirth_date_column = 'born'"),
            "gives the ages too",
        ),
    ] {
        let feature = "[[feature]]\ncolumn = 'a'\nkind = 'category'";
        let text = format!("name = 't'\npanel_sizes = [1]\n{lines}\n{feature}");
        assert_refused(settings::parse("s.toml", &text), &[cause]);
    }
}

#[test]
fn nobody_with_a_partial_date_or_a_midnight_in_utc_is_older_than_they_are() {
    let table = "born|00.00.2011|00.06.2011|2011|2011-05-31T22:00:00.000Z|31.05.2011 23:00 UTC|2011-05-31T00:00:00Z";
    let people = read(table, &["born:date"], ADULTS).unwrap();

    let year = Day::in_year(2011);
    let expected = [
        year,
        Day(20110630),
        year,
        Day(20110601),
        Day(20110601),
        Day(20110531),
    ];
    assert_eq!(people.each(|facts| facts.born.unwrap()), expected);
    assert_says(
        &people.warnings,
        &[
            "lack their day or month (rows 2, 3)",
            "next day (rows 5, 6)",
        ],
    );

    let american = read(
        "born|06/00/2011|00/06/2011|12/31/2010 23:00 UTC",
        &[],
        ADULTS,
    )
    .unwrap();
    let expected = [Day(20110630), year, Day(20110101)];
    assert_eq!(american.each(|facts| facts.born.unwrap()), expected);
}

#[test]
fn a_date_that_has_lost_its_format_is_read_as_the_spreadsheet_s_day() {
    let people = read("born|33000|1990|9000", &[], ADULTS).unwrap();

    let expected = [Day(19900507), Day::in_year(1990), Day(19240821)];
    assert_eq!(people.each(|facts| facts.born.unwrap()), expected);
    assert_says(
        &people.warnings,
        &["(rows 2, 4); check that the first is \"1990-05-07\""],
    );
    assert_refused(
        read("born|10160|20261|30362", &[], ADULTS),
        &["is not a date"],
    );
    assert_refused(read("born|010190", &[], ADULTS), &["is not a date"]);
}

#[test]
fn a_lone_number_among_dates_or_years_is_refused() {
    for table in [
        "born|13.01.1980|14.01.1990|10515",
        "born|1980|1990|20150|1975",
    ] {
        assert_refused(read(table, &[], ADULTS), &["row 4", "is not a date"]);
    }
}

#[test]
fn a_local_time_or_one_among_ordinary_times_keeps_its_day() {
    for table in [
        "born|2010-12-24T23:00:00+01:00|1980-01-01",
        "born|2010-12-24 22:00|1990-05-05 08:00",
        "born|2010-12-24T22:00:00Z|1970-03-03T14:31:00Z",
        "born|2010-12-24T14:30:00Z|1970-03-03|1980-03-03",
    ] {
        let people = read(table, &[], ADULTS).unwrap();
        assert_eq!(people.facts[0].born, Some(Day(20101224)), "{table}");
    }
}

#[test]
fn impossible_ages_are_named_by_row() {
    for (feature, table, says) in [
        (
            "born:age",
            "born|2055-07-16|1990-01-01|01.01.1800|2028",
            "impossible age, but count as written (rows 2, 4, 5)",
        ),
        (
            "d:date",
            "d|1900-01-01|1990-01-01",
            "impossible age, but count as written (row 2)",
        ),
        (
            "born:date",
            "born|1905-06-16",
            "the year 1994 typed into a date cell",
        ),
        (
            "Alter:number",
            "Alter|999|44|-1|250",
            "impossible ages, but count as written (rows 2, 4, 5)",
        ),
        (
            "v1:number",
            "v1|999|44",
            "impossible ages, but count as written (row 2)",
        ),
        (
            "Jahrgang:number",
            "Jahrgang|0|1990",
            "impossible age, but count as written (row 2)",
        ),
    ] {
        assert_says(&read(table, &[feature], "").unwrap().warnings, &[says]);
    }

    for (feature, table) in [
        ("born:age", "born|2027-01-01|1912-03-04|2027"),
        ("expires:date", "expires|2031-01-01|2032-01-01|2026-01-01"),
        ("wage:number", "wage|999|2500|0|0"),
    ] {
        assert_eq!(read(table, &[feature], "").unwrap().warnings, "", "{table}");
    }
}

#[test]
fn a_column_of_midnights_from_any_zone_is_read_and_quoted() {
    let people = read(
        "born|2010-12-24T14:00:00Z|1970-03-03T14:00:00Z",
        &[],
        ADULTS,
    )
    .unwrap();

    assert_eq!(people.facts[0].born, Some(Day(20101225)));
    assert_says(&people.warnings, &["times such as \"14:00:00Z\""]);
}

#[test]
fn under_an_age_limit_an_impossible_age_is_not_to_be_listed_as_missing() {
    for (table, rules) in [
        ("born|01.01.1900|13.01.1990", ADULTS),
        ("age|140|20", BY_AGE),
    ] {
        let warnings = read(table, &[], rules).unwrap().warnings;
        assert_says(&warnings, &["(row 2)", "decide who is of age"]);
        assert!(!warnings.contains("`missing`"));
    }
}

#[test]
fn a_column_of_ages_serves_an_age_limit() {
    let people = read("age|15,9|16|99|100|18-24|unter 16|100+", &[], BY_AGE).unwrap();
    let barred = [true, false, false, true, false, true, true];
    assert_eq!(people.each(|facts| facts.barred), barred);

    assert_refused(
        read("age|15-19", &[], BY_AGE),
        &["both sides of the age limit"],
    );
    assert_refused(
        read("age|999|-1||20", &[], BY_AGE),
        &["3 faults", "is no age"],
    );
    assert_refused(
        read("born|34", &[], ADULTS),
        &["may be an age", "age_column"],
    );
}

#[test]
fn categories_that_differ_only_in_how_they_were_typed_get_a_hint() {
    for pair in ["01067|1067", "3|3.0", "12 a|12a", "Ringstr.|Ringstraße"] {
        let (one, other) = pair.split_once('|').unwrap();
        let warnings = read(&format!("a|{pair}"), &["a:category"], "")
            .unwrap()
            .warnings;
        let hint = format!("{one:?} (1 row, first in row 2) and {other:?} (1 row, first in row 3)");
        assert_says(&warnings, &[&hint]);
    }

    let distinct = read("a|1|10|1.5|15|<18|18+|18", &["a:category"], "").unwrap();
    assert_eq!(distinct.warnings, "");
}

#[test]
fn addresses_in_another_spelling_get_a_hint_or_are_joined() {
    let table = "street;no|Mill Lane;12a|Mill Lane;12 a|Ringstr.;3|Ringstraße;3.0|Ringstr.;30";

    let shifted = read("street;no|Weg 1;2|Weg;12|WEG;12|Weg;1/2", &[], HOMES).unwrap();
    assert_says(&shifted.warnings, &["\"Weg, 1/2\" (row 5)"]);

    let exact = read(table, &[], HOMES).unwrap();
    assert_eq!(exact.homes(), [0, 1, 2, 3, 4].map(Some));
    assert_says(
        &exact.warnings,
        &["\"Mill Lane, 12 a\" (rows 3, 5)", "addresses = \"loose\""],
    );

    let loose = read(
        table,
        &[],
        &format!("{HOMES}\n[values]\naddresses = 'loose'"),
    )
    .unwrap();
    assert_eq!(loose.homes(), [0, 0, 2, 2, 4].map(Some));
    assert_eq!(loose.warnings, "");
}
