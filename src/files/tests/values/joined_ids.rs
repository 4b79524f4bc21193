//! Ids that are made of several columns.

use crate::error::Result;
use crate::files::register::RegisterFile;
use crate::files::settings;
use crate::files::tests::{assert_refused, read_with, rows};

fn read(text: &str) -> Result<RegisterFile> {
    let settings = "name = 't'\nid_column = ['ward', 'number', 'suffix']\npanel_sizes = [1]\n\
                    [[feature]]\ncolumn = 'ward'\nkind = 'category'";
    read_with(text, &settings::parse("s.toml", settings).unwrap(), "")
}

#[test]
fn the_parts_are_joined_and_stay_columns() {
    let text = "Electors\nName,Suffix,Number,Ward\nAnn,0,1,AA\nBob,1.0,1,AA\nCy,,01,AB\n\
                Name,Suffix,Number,Ward\nDi,NULL,2,AB\n,,4,Total\nPrinted on 1 March\n";

    assert_eq!(
        rows(&read(text).unwrap()),
        [
            "AA-1-0|Ann|0|1|AA",
            "AA-1-1|Bob|1.0|1|AA",
            "AB-01|Cy||01|AB",
            "AB-2|Di|NULL|2|AB"
        ]
    );
}

#[test]
fn a_table_that_has_the_joined_column_is_read_by_it() {
    let exported = "ward + number + suffix,ward\nAA-1-0,AB\n";
    assert_eq!(rows(&read(exported).unwrap()), ["AA-1-0|AB"]);
}

#[test]
fn a_joined_id_is_checked_like_any_other() {
    for (text, cause) in [
        (
            "ward,number\nAA,1\n",
            "column \"suffix\": there is no such column",
        ),
        (
            "ward,number,suffix\nA-1,2,3\nA,1-2,3\n",
            "also the id in row 2",
        ),
        ("ward,number,suffix\nAA,1.23457E+15,0\n", "lost digits"),
        ("ward,number,suffix\nAA,1,0\nAA,2,0,x\n", "row 3"),
    ] {
        assert_refused(read(text), &[cause]);
    }
}
