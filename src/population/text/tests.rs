//! The rules for values, case by case.

use jiff::civil::date as day;

use super::{DateOrder, Why, date, date_with, fold, nearest, number, tidy, yes_no};

#[test]
fn categories_are_equal_regardless_of_case_spacing_and_unicode_form() {
    for (one, other) in [
        ("Zürich", " ZU\u{308}RICH\u{A0}"),
        ("Straße", "STRASSE"),
        ("L'Isle - Adam", "l’isle  –\u{A0}adam"),
        ("οδός", "ΟΔΌΣ"),
        ("Male", "\u{FEFF}ma\u{AD}le\u{200B}"),
    ] {
        assert_eq!(fold(one), fold(other));
        assert_eq!(fold(&fold(other)), fold(other));
    }

    assert_ne!(fold("Zürich"), fold("Zurich"));
    assert_eq!(tidy(" Zu\u{308}rich\t"), "Zürich");
}

#[test]
fn only_words_for_yes_count_as_yes() {
    for word in ["yes", "TRUE", " 1 ", "Ja", "oui", "Sì", "x", "WAHR"] {
        assert_eq!(yes_no(word), Some(true), "{word}");
    }
    for word in ["false", "0", "no", "", " ", "?", "NA", "Nein", "FAUX"] {
        assert_eq!(yes_no(word), Some(false), "{word}");
    }
    for word in ["maybe", "2", "yes?", "o"] {
        assert_eq!(yes_no(word), None, "{word}");
    }
}

#[test]
fn numbers_are_read_in_every_form_that_has_one_meaning() {
    for (text, value) in [
        ("12,5", 12.5),
        ("1'234.5", 1234.5),
        ("1.234", 1.234),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1_234_567.0),
        ("1\u{202F}234,567", 1234.567),
        ("0,123", 0.123),
        ("1234,567", 1234.567),
        ("−3", -3.0),
        ("+.5", 0.5),
        ("1,5E+03", 1500.0),
        ("007", 7.0),
    ] {
        assert_eq!(number(text), Ok(value), "{text}");
    }

    assert!(number("-0").unwrap().is_sign_positive());
}

#[test]
fn a_text_that_is_not_one_number_is_refused() {
    assert_eq!(number("1,234"), Err(Why::AmbiguousNumber));
    assert_eq!(number("1e999"), Err(Why::TooLarge));

    for text in [
        "",
        "-",
        ".",
        ",",
        "NaN",
        "inf",
        "-infinity",
        "e5",
        "1e",
        "12 5",
        "1,23,4",
        "--1",
        "12 kg",
        "1.2.1990",
    ] {
        assert_eq!(number(text), Err(Why::NotANumber), "{text}");
    }
}

#[test]
fn dates_are_read_in_every_form_that_has_one_meaning() {
    for text in [
        "1990-12-31",
        "1990/12/31",
        "19901231",
        "31.12.1990",
        "31. 12. 1990",
        "31/12/1990",
        "12/31/1990 12:00 AM",
        "1990-12-31T00:00:00.000Z",
        "31. Dezember 1990",
        "31 déc. 1990",
        "31-DIC-1990",
        "Monday, December 31st, 1990",
    ] {
        assert_eq!(date(text), Ok(day(1990, 12, 31)), "{text}");
    }

    assert_eq!(date("01.02.1990"), Ok(day(1990, 2, 1)));
    assert_eq!(date("1er août 1990"), Ok(day(1990, 8, 1)));
    assert_eq!(date("02/02/1990"), Ok(day(1990, 2, 2)));
}

#[test]
fn a_text_that_is_not_one_date_is_refused() {
    assert_eq!(date("01/02/1990"), Err(Why::AmbiguousDate));
    assert_eq!(date("01/02/1990 00:00:00.000"), Err(Why::AmbiguousDate));
    assert_eq!(date("31.12.90"), Err(Why::ShortYear));

    for text in [
        "",
        "1990",
        "33000",
        "30.02.1990",
        "00.00.1950",
        "1 jui 1990",
        "31121990",
        "9999-12-31",
        "1.2.3.1990",
    ] {
        assert_eq!(date(text), Err(Why::NotADate), "{text}");
    }
}

#[test]
fn a_short_year_is_the_last_one_up_to_the_latest() {
    assert_eq!(
        date_with("1/2/10", DateOrder::DayFirst, Some(2010)),
        Ok(day(2010, 2, 1))
    );
    assert_eq!(
        date_with("1/2/11", DateOrder::MonthFirst, Some(2010)),
        Ok(day(1911, 1, 2))
    );
}

#[test]
fn suggestions_are_near_or_absent() {
    assert_eq!(
        nearest("panelsize", ["terms", "panel_size", "panel_sizes"]),
        Some("panel_size")
    );
    assert_eq!(nearest("colour", ["id", "sex", "age"]), None);
}
