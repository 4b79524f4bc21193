//! Counts that stand across columns.

use super::{assert_refused, assert_says, counts, options, read, read_as, rows, warnings};

#[test]
fn headings_become_the_values_of_the_feature_that_the_file_lacks() {
    for table in [
        "town;men;women\nA;160;140\nB;70;-\n",
        "town;Total;men;women;0-17;18+\nA;300;160;140;60;240\nB;70;70;;10;60\n",
        "men;women;town\n160;140;A\n70;0;B\n",
        "town;Gender;;\n;men;women;Total\nA;160;140;300\nB;70;0;70\nTotal;230;140;370\n",
        "town;men;men %;women;women %\nA;160;53,3;140;46,7\nB;70;100;0;0\nSource: us\n",
    ] {
        let register =
            read(table, &["town", "sex"], "").unwrap_or_else(|error| panic!("{table}{error}"));

        let expected = ["1|A|men|160", "2|A|women|140", "3|B|men|70", "4|B|women|0"];
        assert_eq!(rows(&register), expected, "{table}");
        assert_says(
            &warnings(&register).join("\n"),
            &["\"men\", \"women\"", "as \"sex\""],
        );
    }
}

#[test]
fn a_head_of_several_rows_and_labels_that_are_not_repeated_are_read() {
    let table = "Residents\n\
                 ;;Nationality;;;;;\n\
                 ;;native;;;foreign;;\n\
                 ;;male;female;total;male;female;total\n\
                 ;;Anzahl;Anzahl;Anzahl;Anzahl;Anzahl;Anzahl\n\
                 North;;;;;;;\n\
                 A;young;10;11;21;1;2;3\n\
                 ;old;20;25;45;3;1;4\n\
                 South;;;;;;;\n\
                 B;young;30;32;62;5;7;12\n";
    let features = ["section", "column 1", "Nationality", "sex"];

    let register = read(table, &features, "").unwrap();
    assert_eq!(
        counts(&register),
        [10, 11, 1, 2, 20, 25, 3, 1, 30, 32, 5, 7]
    );
    assert_eq!(rows(&register)[7], "8|North|A|old|foreign|female|1");
    assert_eq!(rows(&register)[8], "9|South|B|young|native|male|30");
}

#[test]
fn of_several_years_only_the_latest_counts() {
    let register = read(
        "town,2024,2022,2023\nA,12,10,11\nB,25,20,21\n",
        &["town"],
        "",
    )
    .unwrap();

    assert_eq!(counts(&register), [12, 25]);
    assert_says(&warnings(&register)[0], &["from \"2024\""]);
}

#[test]
fn misspelt_columns_and_broken_rows_are_still_refused() {
    let misspelt = read(
        "town,inhabitant,grade,rooms\nA,12,1,2\nB,25,2,7\n",
        &["town", "grad"],
        "",
    );
    assert_refused(misspelt, &["\"grad\""]);

    let shifted = read(
        "town,men,women\nA,10,20\nB,C,10,20\nD,10,25\nE,10,20\n",
        &["town", "sex"],
        "",
    );
    assert_refused(shifted, &["row 3", "this row has 4"]);
}

#[test]
fn beside_sexes_or_ages_only_further_people_are_added() {
    for (headings, feature, kept) in [
        ("Männer;Frauen;Haushalte;Fläche km²", "sex", 2),
        ("men;women;not stated;foreigners", "sex", 3),
        ("m;w;d;o. A.", "sex", 4),
        ("0-17;18-64;65 plus;households", "age", 3),
    ] {
        let table = format!("town;{headings}\nA;160;140;7;90\nB;70;85;2;41\n");
        let register = read(&table, &["town", feature], "").unwrap();

        let expected = [&[160, 140, 7, 90][..kept], &[70, 85, 2, 41][..kept]].concat();
        assert_eq!(counts(&register), expected, "{headings}");
        assert_eq!(warnings(&register)[0].contains("not added"), kept < 4);
    }
}

#[test]
fn years_of_birth_are_groups_and_of_dates_the_latest_counts() {
    let table = |headings| format!("town,{headings}\nA,12,17\nB,25,20\n");

    let births = read(&table("1950,1951"), &["town", "born"], "").unwrap();
    assert_eq!(counts(&births), [12, 17, 25, 20]);

    for dates in [
        "31.12.2024,30.06.2024",
        "12/31/2024,06/30/2024",
        "2024-07-01,2024-06-30",
    ] {
        assert_eq!(
            counts(&read(&table(dates), &["town"], "").unwrap()),
            [12, 25]
        );
    }
}

#[test]
fn a_renamed_column_does_not_take_the_headings() {
    for header in [
        "Bezirk,Men,Women",
        "Viertel,single,married",
        "Bezirk,2023,2024",
    ] {
        let table = format!("{header}\nA,12,17\nB,25,20\n");
        assert_refused(
            read(&table, &["district"], ""),
            &["\"district\"", "no such column"],
        );
    }
}

#[test]
fn a_recorded_name_of_a_column_holds_in_a_wide_table() {
    let mut options = options("");
    options
        .columns_read_as
        .insert("gemeinde".into(), "town".into());

    let register = read_as(
        "Gemeinde,men,women\nA,12,\nB,25,20\n",
        &["town", "sex"],
        &options,
    )
    .unwrap();
    assert_eq!(rows(&register)[1], "2|A|women|0");
    assert_says(&warnings(&register)[1], &["an empty count", "row 2"]);
}
