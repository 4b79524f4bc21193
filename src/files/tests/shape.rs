//! Rows that are not people, in files of any kind.

use super::{assert_refused, assert_says, read, read_sheet, rows, warnings};

const SEX: &[&str] = &["sex:category"];
const PEOPLE: &str = "p1,F,Vale,1990\np2,M,Port,1984\np3,F,Port,1961\np4,M,Vale,2001\n";

#[test]
fn further_labels_and_lines_of_dashes_are_nobody() {
    for (head, foot, warning) in [
        (
            "id,sex,ward,born\nID,Your gender?,Your area?,Year of birth\n\
             \"{\"\"ImportId\"\":\"\"id\"\"}\",\"{\"\"ImportId\"\":\"\"QID1\"\"}\",,\n",
            "",
            "further labels of the columns: rows 2, 3",
        ),
        (
            "id,sex,ward,born\nKennung,Geschlecht,Bezirk,Jahrgang\n",
            "",
            "labels of the columns: row 2",
        ),
        (
            "id,sex,ward,born\n#id,#sex,#adm1,#date\n",
            "",
            "labels of the columns: row 2",
        ),
        (
            "id,sex,ward,born\n,,,yyyy\n",
            "",
            "labels of the columns: row 2",
        ),
        ("id,sex,ward,born\n--,---,----,----\n", "", "dashes: row 2"),
        (
            "==========\nid,sex,ward,born\n",
            "__________\n",
            "dashes: rows 1, 7",
        ),
    ] {
        let register = read(format!("{head}{PEOPLE}{foot}"), SEX, "").unwrap();
        assert_eq!(register.len(), 4, "{head}");
        assert_says(&warnings(&register).join("\n"), &[warning]);
    }
}

#[test]
fn an_unusual_first_person_is_no_label() {
    for first in ["p0,X,Old Town,unknown", "mayor,F,Hill,unknown", "p0,-,--,-"] {
        let register = read(format!("id,sex,ward,born\n{first}\n{PEOPLE}"), SEX, "").unwrap();
        assert_eq!(register.len(), 5, "{first}");
    }
}

#[test]
fn leftovers_below_a_narrow_table_are_skipped_but_a_person_without_an_id_is_not() {
    let register = read("id,sex\np1,F\np2,M\n,F\n,M\n", SEX, "").unwrap();
    assert_eq!(rows(&register), ["p1|F", "p2|M"]);
    assert_eq!(
        warnings(&register),
        [
            "skipped for want of an id, though with values as people have them: rows 4, 5; \
          if these are people, give them ids"
        ]
    );

    let wider = read("id,sex,ward\np1,F,Vale\np2,M,Port\n,M,Vale\n", SEX, "").unwrap();
    assert_eq!(wider.len(), 2);

    for text in [
        "id,sex\np1,F\n,F\np2,M\n",
        "id,sex,name\np1,F,Jo\n,F,Al\n",
        "id,sex,name,ward\np1,F,Jo,Vale\n,F,Jo,Vale\n",
        "id,sex,name,ward\np1,F,Jo,Vale\nNULL,,Al,Port\np3,M,Ed,Vale\n",
    ] {
        assert_refused(read(text, SEX, ""), &["row 3", "looks like a person"]);
    }
}

#[test]
fn a_header_that_names_only_the_figures_is_found() {
    let sheet = read_sheet(&b"Title\n;;men;women\nA;young;1;2\nA;old;3;4\n"[..]).unwrap();
    assert_eq!(
        sheet.header.columns,
        ["column 1", "column 2", "men", "women"]
    );

    let years = "Title\n;;People;People\ncode;town;2023;2024\n1;A;1;2\n2;B;3;4\n";
    let sheet = read_sheet(years.as_bytes()).unwrap();
    assert_eq!(sheet.header.row, 3);
}

#[test]
fn a_first_row_that_names_no_column_is_kept_with_a_warning() {
    for first in ["GAST,W,Ausland,unknown", "GAST,divers,Neustadt,unknown"] {
        let register = read(format!("id,sex,town,born\n{first}\n{PEOPLE}"), SEX, "").unwrap();
        assert_eq!(register.len(), 5, "{first}");
        assert_says(
            &warnings(&register).join("\n"),
            &["unlike the rows below: row 2"],
        );
    }
}

#[test]
fn many_varied_rows_without_ids_are_people_even_at_the_end() {
    let table = |tail: &str| format!("id,sex,ward\np1,F,Vale\np2,M,Port\n{}", tail.repeat(5));

    assert_refused(
        read(table(",F,Port\n,M,Vale\n"), SEX, ""),
        &["row 4", "looks like a person"],
    );
    assert_eq!(read(table(",F,Port\n"), SEX, "").unwrap().len(), 2);
}

#[test]
fn an_id_may_look_like_a_mark_for_nothing() {
    let register = read("id,sex\nNA,F\n.,M\nnan,F\n", SEX, "").unwrap();
    assert_eq!(rows(&register), ["NA|F", ".|M", "nan|F"]);
}

/// Thirty people under `id;name;sex;town`, and then `last`.
fn thirty(id: impl Fn(usize) -> String, last: &str) -> (usize, String) {
    let person = |n| format!("{};Name{n};{};Amel\n", id(n), ["m", "w"][n % 2]);
    let people: String = (1..=30).map(person).collect();

    let register = read(format!("id;name;sex;town\n{people}{last}\n"), SEX, "").unwrap();
    (register.len(), warnings(&register).join("\n"))
}

#[test]
fn a_footer_is_nobody_whatever_it_says() {
    for footer in [
        "Gesamtanzahl;30;30;30",
        "Rivejä;30;30;30",
        "Ende der Liste;-;-;-",
        "Anzahl;30;;",
        "Nombre total;30;;",
        "Amel Ergebnis;10;;",
        "Summe Amel;;;10",
        "Total;alle;alle;alle",
        "Erstellt am;01.12.2026;;",
        "Erstellt von;Amt3;;",
        "Seite 1 von 2;;;Stand 01.12.2026",
        "30;;;",
    ] {
        let (people, warnings) = thirty(|n| format!("{}", 100 + n), footer);
        assert_eq!(people, 30, "{footer}");
        assert_says(&warnings, &["header again: row 32"]);
    }

    let id_second = "name;id;sex\nJo;11;F\nAl;12;M\nAnzahl;2;\n";
    assert_eq!(read(id_second, SEX, "").unwrap().len(), 2);
}

#[test]
fn a_row_that_may_be_a_person_is_kept_and_named() {
    for last in ["999;;;", "GAST;Name31;;", "Sum Wai;Name31;w;Amel"] {
        let (people, warnings) = thirty(|n| format!("{}", 100 + n), last);
        assert_eq!(people, 31, "{last}");
        assert_says(&warnings, &["may be a total or a note: row 32"]);
    }

    let name = |n: usize| format!("Anna {}", "x".repeat(n));
    for last in [
        "Sum Wai;Name31;w;Amel",
        "Total Marie;Name31;w;Amel",
        "Page Jim;Name31;m;Amel",
    ] {
        assert_eq!(thirty(name, last).0, 31, "{last}");
    }
    assert_eq!(thirty(name, "Amel Ergebnis;10;;").0, 30);
    assert_eq!(
        thirty(|n| format!("{n}"), "GAST;Name31;w;Ausland"),
        (31, String::new())
    );
}
