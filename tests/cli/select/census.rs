//! Shares from the tables that statistics offices publish.

use super::with_files;

#[test]
fn wide_tables_signs_and_totals_give_the_same_seats() {
    let pool = format!(
        "gender,age\n{}",
        "F,young\nF,old\nM,young\nM,old\n".repeat(3)
    );

    for table in [
        "age,F,M\nyoung,10,30\nold,20,20\n",
        "Residents\n;Total;F;M\nyoung;40;10;30\nold;40;20;20\nTotal;80;30;50\n-----\n",
        "area,gender,age,OBS_VALUE\nA,F,young,10\nA,F,old,20\nA,M,young,30\nA,M,old,-\n\
         B,M,old,20\nLand,F,young,10\nLand,F,old,20\nLand,M,young,30\nLand,M,old,20\n\
         A,T,young,40\nA,T,old,20\nB,T,old,20\nLand,T,young,40\nLand,T,old,40\n",
    ] {
        let council = with_files(table, &pool);
        council.ok("select q.csv p.csv -n 8 --tickets 12 --save-quotas s.csv --semicolons");

        let saved = council.read("s.csv");
        let mut quotas = Vec::from_iter(saved.lines().skip(1));
        quotas.sort_unstable();
        let expected = [
            "age;old;4;4",
            "age;young;4;4",
            "gender;F;3;3",
            "gender;M;5;5",
        ];
        assert_eq!(quotas, expected, "{table}");
    }
}
