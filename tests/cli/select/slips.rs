//! An organiser's slips are told, with a cure that fits.

use super::{ONE_OF_EACH, chances, with_files};
use crate::common::assert_contains;

const TWO: &str = "select q.csv p.csv --seats 2 --tickets 12";

#[test]
fn somebody_selected_earlier_who_cannot_be_matched_is_told() {
    let council = with_files(ONE_OF_EACH, "id,sex\n001,F\nb,F\nc,M\nd,M\n");
    council.write("a.csv", "id,sex\n1,F\nC,M\n");
    let said = council.run(&format!("{TWO} -a a.csv")).exited_with(0).err;
    assert_contains(&said, "\"1\" and \"001\"; \"C\" and \"c\"");

    council.write("p.csv", "sex,home\nF,1\nF,\nM,2\n");
    council.write("a.csv", "sex,home\nF,\n");
    let ran = council.run(&format!("{TWO} -a a.csv --household home"));
    assert_contains(&ran.exited_with(0).err, "may be drawn again");
}

#[test]
fn spaces_part_no_household_and_a_placeholder_makes_none() {
    let council = with_files(ONE_OF_EACH, "id,sex,home\na,F,AB1 2CD\nb,M,ab12cd\nc,M,X\n");
    let line = format!("{TWO} --household home --preview");
    assert_contains(&council.ok(&line), "at the same address: a");

    council.write("p.csv", "id,sex,home\na,F,n/a\nb,M,N/A\nc,M,X\n");
    assert!(chances(&council.json(&line))["b"] > 0.4);
}

#[test]
fn a_typo_is_cured_where_it_was_made() {
    let council = with_files(
        ONE_OF_EACH,
        "id,sex,address\na,Femal,1\nb,Male,2\nc,Male,3\n",
    );
    council.write(
        "q.csv",
        "feature,value,min,max\nsex,Female,1,1\nsex,Male,1,1\n",
    );

    council
        .run(TWO)
        .refused(&["first correct the spelling", "\"Femal\" for \"Female\""]);
    council
        .run(&format!("{TWO} --household adress"))
        .refused(&["\"address\"", "in the flag"]);
}

#[test]
fn totals_of_a_census_are_no_groups_whatever_they_are_called() {
    let pool = format!("sex,age\n{}", "F,young\nF,old\nM,young\nM,old\n".repeat(3));
    let cells = "F,young,10\nF,old,20\nM,young,30\nM,old,20\n";

    for totals in [
        "F,All ages,30\nM,All ages,50\nAll,All ages,80\n",
        "Persons,young,40\nPersons,old,40\n",
    ] {
        let council = with_files(&format!("sex,age,count\n{cells}{totals}"), &pool);
        council.ok("select q.csv p.csv -n 8 --tickets 12 --save-quotas s.csv");

        let saved = council.read("s.csv");
        assert_eq!(saved.lines().count(), 5, "{saved}");
        for quota in ["sex,F,3,3", "sex,M,5,5", "age,old,4,4"] {
            assert_contains(&saved, quota);
        }
    }
}

#[test]
fn twins_those_on_no_ticket_and_a_panel_that_is_overwritten_are_told() {
    let council = with_files(ONE_OF_EACH, "id,sex\na,F\nA,F\nc,M\n");
    let line = "select q.csv p.csv --seats 2 --tickets 1 -s in.csv";

    let first = council.run(line).exited_with(0);
    assert_contains(&first.err, "\"a\" and \"A\"");
    assert_contains(&first.out, "On no ticket all the same: ");
    assert_contains(&council.run(line).exited_with(0).err, "in.csv exists");
}
