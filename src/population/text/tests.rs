//! The rules for values, case by case.

use jiff::civil::date as day;

use super::{
    DateOrder, Why, age_span, date, date_or_last_day, date_with, fold, is_next_midnight, loose,
    loose_address, nearest, number, tidy, yes_no,
};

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
    for word in ["yes", "TRUE", " 1 ", "Ja", "oui", "Sì", "x", "WAHR", "-1"] {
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

#[test]
fn a_partial_date_is_the_last_day_that_it_can_be() {
    for text in [
        "00.00.1950",
        "1950-00-00",
        "19500000",
        "XX.XX.1950",
        "??/??/1950",
        "--.--.1950",
        "15.00.1950",
        "1950",
        "1950.0",
        "1950-00-00 00:00:00",
    ] {
        assert_eq!(date_or_last_day(text), Ok(day(1950, 12, 31)), "{text}");
    }
    for text in [
        "00.02.1988",
        "1988-02-00",
        "1988-02",
        "19880200",
        "02/1988",
        "Février 1988",
    ] {
        assert_eq!(date_or_last_day(text), Ok(day(1988, 2, 29)), "{text}");
    }
    for text in [
        "30.02.1988",
        "00.13.1988",
        "-1950",
        "00.00.50",
        "00.00.0000",
        "1950-1960",
        "about 1950",
        "ÿÿÿÿ",
    ] {
        assert_eq!(date_or_last_day(text).ok(), None, "{text}");
    }
}

#[test]
fn only_a_time_that_is_midnight_somewhere_belongs_to_the_next_day() {
    let is_next = |time: &str| is_next_midnight(&format!("1979-12-31{time}"));

    for time in [
        "T23:00:00.000Z",
        "T22:00Z",
        " 23:00:00+00",
        " 22:00:00 UTC",
        "T18:30:00+00:00",
    ] {
        assert!(is_next(time), "{time}");
    }
    for time in [
        "",
        "T00:00:00Z",
        "T05:00:00Z",
        "T12:00:00Z",
        "T00:00:00+01:00",
        "T23:00:00+01:00",
        "T22:00:00-05:00",
        " 23:00",
        " 11:00:00 PM",
        " 18:30",
        " 23:59:59",
        " 11:00 AM",
    ] {
        assert!(!is_next(time), "{time}");
    }
}

#[test]
fn an_age_may_be_a_range() {
    for (text, least, most) in [
        ("17,9", 17, 17),
        ("Aged 17 years", 17, 17),
        ("18–24", 18, 24),
        ("18 bis unter 25 Jahre", 18, 24),
        ("moins de 15 ans", 0, 14),
        ("<16", 0, 15),
        ("Aged 15 years and under", 0, 15),
        ("85+", 85, u32::MAX),
        ("100 Jahre und mehr", 100, u32::MAX),
    ] {
        assert_eq!(age_span(text), Some(least..=most), "{text}");
    }
    for text in [
        "",
        "-1",
        "24-18",
        "18 months",
        "adult",
        "1990-12-31",
        "under 0",
        "17.5 years",
    ] {
        assert_eq!(age_span(text), None, "{text}");
    }
}

#[test]
fn loose_spellings_are_equal_but_other_numbers_are_not() {
    for (one, other) in [
        ("01067", "1067"),
        ("3", "3.0"),
        ("1,5", "1.5"),
        ("12a", "12 A"),
        ("114 05", "11405"),
        ("Ringstr.", "Ring-Straße"),
        ("Müllerstr. 1", "Muellerstrasse 01"),
        ("St. Vith", "Sankt Vith"),
        ("Mill Ln", "Mill Lane"),
    ] {
        assert_eq!(loose(one), loose(other));
    }
    for (one, other) in [
        ("1/2", "12"),
        ("1.05", "1.5"),
        ("1.000", "1"),
        ("-1", "1"),
        ("<18", ">18"),
        ("65+", "65"),
        ("12a", "12b"),
    ] {
        assert_ne!(loose(one), loose(other));
    }
}

/// These are hashed into registers.
#[test]
fn loose_addresses_keep_their_keys() {
    assert_eq!(loose_address(["Goethe-Straße", "012 a"]), "gothestr12a");
    assert_eq!(loose_address(["Avenue Saint-Rémy 3", "2.0"]), "avstremy3/2");
}
