//! Shares from the tables that statistics offices publish.

use super::with_files;
use crate::common::assert_contains;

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

#[test]
fn a_value_that_volunteers_have_is_no_total_and_a_footer_is_no_volunteer() {
    let answers = "Total,F,a\nPartial,M,b\n".repeat(4);
    let pool = format!("sight,sex,ward\n{answers}Total,8,8\nExportiert am 1.1.2027,,\n");

    for quotas in [
        "feature,value,min,max\nsight,Total,1,1\nsight,Partial,1,1\n",
        "feature,value,count\nsight,Total,50\nsight,Partial,50\n",
        "sight,percent\nTotal,50\nPartial,50\n",
    ] {
        let council = with_files(quotas, &pool);
        let run = council
            .run("select q.csv p.csv -n 2 --tickets 4 --save-quotas s.csv")
            .exited_with(0);

        assert_contains(&run.err, "header again: rows 10, 11");
        assert_contains(&council.read("s.csv"), "sight,Total,1,1");
    }
}

#[test]
fn a_group_without_volunteers_is_a_total_only_if_its_sum_is_exact() {
    let pool = format!("area\n{}", "North\nSouth\n".repeat(4));
    let said = |east: u32| {
        let quotas =
            format!("feature,value,count\narea,North,5213\narea,South,4102\narea,East,{east}\n");
        with_files(&quotas, &pool)
            .run("select q.csv p.csv -n 4 --tickets 4")
            .err
    };

    assert_contains(
        &said(9_315),
        "left out, since no volunteer has them: \"East\" of \"area\"",
    );
    assert_contains(&said(9_310), "counted, but like totals");
}
