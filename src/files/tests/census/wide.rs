//! Counts that stand across columns.

use super::{assert_refused, assert_says, counts, read, rows, warnings};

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
