//! A rolling assembly that an earlier release stored must open, verify and go on for ever.

use std::fs;
use std::path::PathBuf;

use crate::common::{Council, assert_contains, copy_folder, project_path};
use crate::fixtures::on_demand::every_kind_of_person;

fn fixture() -> PathBuf {
    project_path("tests/fixtures/rolling")
}

/// The settings of every stored fixture, with these lines for the method and its terms.
pub(super) fn old_settings(lines: &str) -> String {
    format!(
        "name = 'town'\nid_column = 'id'\npanel_size = 4\n{lines}\n\
         entropy = 'ceremony'\nserves = 2\ncooling_off = 1\nhousehold_columns = ['address']\n\
         [eligibility]\nbirth_date_column = 'born'\nmin_age = 16\nexclude = ['office']\n\
         [[feature]]\ncolumn = 'district'\nkind = 'category'\n\
         [[feature]]\ncolumn = 'born'\nkind = 'date'\nbands = [1970]\n\
         [[feature]]\ncolumn = 'income'\nkind = 'number'\nweight = 0.5\n\
         [[feature]]\nkind = 'place'\nlatitude = 'north'\nlongitude = 'east'\n"
    )
}

fn decide(council: &Council, line: &str) {
    council.ok(&format!("{line} --ceremony Dice"));
    council.ok("randomness town --outcome '1 2 3 4 5 6'");
}

#[test]
fn a_stored_rolling_assembly_verifies_restores_and_goes_on() {
    let mut council = Council::stopped();
    copy_folder(&fixture(), &council.path(""));

    council.ok("verify public.bundle --key key --since checkpoint");
    assert_contains(&council.ok("verify auditor.bundle --key key"), "16 panels");

    council.ok("restore backup --data data --checkpoint checkpoint");
    council.ok("token recover --data data");
    council.restart();
    assert_eq!(
        council.ids("panel town --seated").join("\n"),
        council.read("seated")
    );

    decide(&council, "announce town --term 15");
    council.verified("town");
    council.ok("verify auditor.bundle --key key --since checkpoint");
}

#[test]
#[ignore = "writes a fixture"]
fn on_demand_make_the_rolling_fixture() {
    assert!(
        !fixture().exists(),
        "a released fixture is never made again"
    );
    let council = Council::start();
    let enroll = |first_person| {
        council.write("town.csv", every_kind_of_person(first_person));
        council.ok("enroll town town.csv --replace");
    };

    council.write("town.toml", old_settings("terms = 2"));
    council.ok("create town.toml");
    enroll(1);
    decide(&council, "commit town");
    decide(&council, "announce town --term 1");
    decide(&council, "announce town --term 2");

    council.write("town.toml", old_settings("method = 'rolling'"));
    decide(&council, "renew town --settings town.toml");
    for term in 1..=14 {
        enroll(1 + 2 * term);
        decide(&council, &format!("announce town --term {term}"));
        unsettle(&council, term);
    }

    council.ok("checkpoint town --key --output key");
    council.ok("checkpoint town --output checkpoint");
    council.ok("backup --output backup");
    council.verified("town");
    council.write("seated", council.ids("panel town --seated").join("\n"));

    fs::create_dir(fixture()).unwrap();
    for file in [
        "key",
        "checkpoint",
        "backup",
        "public.bundle",
        "auditor.bundle",
        "seated",
    ] {
        fs::copy(council.path(file), fixture().join(file)).unwrap();
    }
}

/// Whatever can happen between two terms happens after one of them.
fn unsettle(council: &Council, term: u32) {
    match term {
        2 => {
            for id in &council.ids("invite town --term 2 --letters-per-seat 4")[3..] {
                council.ok(&format!("reply town --term 2 {id} accepted"));
            }
            council.ok("close-wave town --term 2");
        }
        4 => {
            let seated = council.ids("panel town --term 4 --seated");
            council.ok(&format!("substitute town {} --reason died", seated[0]));
        }
        6 => {
            council.ok("announce town --term 7 --ceremony Lottery");
            council.ok("abandon town --announcement --reason 'Called off'");
        }
        8 => {
            let settings = old_settings("method = 'rolling'\nonce_in = 3");
            council.write("town.toml", settings.replace("size = 4", "size = 6"));
            council.ok("configure town.toml");
        }
        10 => drop(council.ok("erase town 001")),
        _ => {}
    }
}
