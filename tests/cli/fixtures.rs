//! What earlier releases stored must open and verify for ever.
//!
//! Never regenerate a folder of `tests/fixtures`.

use std::fs;
use std::path::PathBuf;

use serde_json::{Deserializer, Value};

use crate::common::{Council, METHODS, assert_contains, copy_folder, project_path};

#[test]
fn bundles_and_a_receipt_of_format_1_verify() {
    assert_evidence_verifies(&with_fixture(1));
}

#[test]
fn bundles_and_a_receipt_of_format_2_verify() {
    assert_evidence_verifies(&with_fixture(2));
}

fn assert_evidence_verifies(council: &Council) {
    council.ok("verify public.bundle --key key --since checkpoint");
    let verdict = council.ok("verify auditor.bundle --key key");
    assert_contains(&verdict, "6 plans, 17 panels");
    council.ok("verify receipt --key key");
}

#[test]
fn a_directory_of_format_1_opens_whole() {
    assert_whole_and_goes_on(with_fixture(1));
}

#[test]
fn a_directory_of_format_2_opens_whole() {
    assert_whole_and_goes_on(with_fixture(2));
}

#[test]
fn a_backup_of_format_1_restores_whole() {
    assert_restores_whole(with_fixture(1));
}

#[test]
fn a_backup_of_format_2_restores_whole() {
    assert_restores_whole(with_fixture(2));
}

fn assert_restores_whole(council: Council) {
    fs::remove_dir_all(council.path("data")).unwrap();

    council.ok("restore backup --data data --checkpoint checkpoint");

    assert_whole_and_goes_on(council);
}

fn fixture(format: u32) -> PathBuf {
    project_path(format!("tests/fixtures/format-{format}"))
}

pub fn with_fixture(format: u32) -> Council {
    assert!(fixture(format).exists(), "run `make_the_fixture` first");
    let council = Council::stopped();
    copy_folder(&fixture(format), &council.path(""));
    council
}

fn assert_whole_and_goes_on(mut council: Council) {
    council.ok("token recover --data data");
    council.restart();

    // The second start reads what a migration has written.
    council.restart();
    assert_eq!(council.read("data/format"), "allot data format 2\n");
    assert_contains(&council.read("data/assemblies/town/current"), "checksum");
    council.ok("scrub town");

    let found = json_values(&contents(&council));
    let recorded = json_values(&council.read("contents.json"));
    assert_includes(&found, &recorded);

    council.ok("announce town --term 3 --ceremony Dice");
    council.ok("randomness town --outcome 654321");
    council.verified("town");
    council.ok("verify auditor.bundle --key key --since checkpoint");
}

/// Everything about people that the daemon can be asked, in all cycles, as a series of JSON values.
fn contents(council: &Council) -> String {
    let json = |line: &str| council.ok(&format!("{line} --format json"));

    let mut contents = String::new();
    for cycle in 1..=METHODS.len() {
        let panels = format!("panel town --cycle {cycle} --pseudonyms");
        contents += &json(&panels);
        contents += &json(&format!("{panels} --seated"));
    }
    contents += &json("register town");
    contents += &json("letters town --cycle 6 --term 1");
    contents
}

fn json_values(text: &str) -> Value {
    let values = Deserializer::from_str(text).into_iter::<Value>();
    values.map(Result::unwrap).collect()
}

/// Later releases may add fields to the output, but what was there must stay.
fn assert_includes(found: &Value, recorded: &Value) {
    match recorded {
        Value::Array(items) => {
            assert_eq!(found.as_array().map(Vec::len), Some(items.len()));
            for (index, item) in items.iter().enumerate() {
                assert_includes(&found[index], item);
            }
        }
        Value::Object(fields) => {
            for (key, field) in fields {
                assert_includes(&found[key], field);
            }
        }
        _ => assert_eq!(found, recorded),
    }
}

/// Writes the fixture of a new format.
pub mod on_demand {
    use std::fs;

    use super::{contents, fixture};
    use crate::clocks::restart_ahead;
    use crate::common::{Council, METHODS, copy_folder};

    /// For a new format, raise the number and run this once.
    #[test]
    #[ignore = "writes a fixture, and needs faketime"]
    fn make_the_fixture() {
        let target = fixture(2);
        assert!(!target.exists(), "this format has its fixture");

        let mut council = Council::start();
        for (earlier_cycles, method) in (0..).zip(METHODS) {
            hold_cycle(&council, earlier_cycles, method);
        }
        fill_seats(&council);
        council.ok("announce town --term 3 --ceremony Lottery");
        council.ok("abandon town --announcement --reason 'Called off'");
        council.ok("erase town 001 060");
        council.ok("publish town");
        use_what_format_2_adds(&mut council);
        save_evidence(&council);

        council.kill();
        for file in ["town.toml", "town.csv", "daemon.log", "data/admin.token"] {
            fs::remove_file(council.path(file)).unwrap();
        }
        copy_folder(&council.path(""), &target);
    }

    /// A cycle with a changing register. The last one, of `steady`, keeps a term for the tests.
    fn hold_cycle(council: &Council, earlier_cycles: u32, method: &str) {
        let (apply_settings, begin_cycle) = match earlier_cycles {
            0 => ("create town.toml", "commit town"),
            _ => ("configure town.toml", "renew town"),
        };
        let enroll_and_decide = |first_person: u32, line: &str| {
            council.write("town.csv", every_kind_of_person(first_person));
            council.ok("enroll town town.csv --replace");
            council.ok(&format!("{line} --ceremony Dice"));
            council.ok("randomness town --outcome '1 2 3 4 5 6'");
        };

        council.write("town.toml", every_kind_of_settings(method));
        council.ok(apply_settings);
        let first_person = 1 + 6 * earlier_cycles;
        enroll_and_decide(first_person, begin_cycle);

        let terms = if method == "steady" { 2 } else { 3 };
        for term in 1..=terms {
            let announce = format!("announce town --term {term}");
            enroll_and_decide(first_person + term / 2 * 4, &announce);
        }
    }

    /// A wave for the first term, and a substitute both with and without invitations.
    fn fill_seats(council: &Council) {
        let invited = council.ids("invite town --term 1 --letters-per-seat 4");
        for id in &invited[3..] {
            council.ok(&format!("reply town --term 1 {id} accepted"));
        }
        council.ok("close-wave town --term 1");

        for (term, reason) in [(1, "died"), (2, "moved")] {
            let seated = council.ids(&format!("panel town --term {term} --seated"));
            council.ok(&format!("substitute town {} --reason {reason}", seated[0]));
        }
    }

    /// Whatever is stored here, every later release is held to.
    fn use_what_format_2_adds(council: &mut Council) {
        let periods = "[retention]\nleft = '0 days'\nreplaced = '0 days'";
        council.write("town.toml", every_kind_of_settings("steady") + periods);
        council.ok("configure town.toml");
        council.ok("erase-due town");

        let trial = every_kind_of_settings("lot").replace("'town'", "'trial'");
        council.write("town.toml", trial);
        council.ok("create town.toml");
        council.ok("delete trial --reason 'The trial is over' --confirm trial");

        council.ok("token create nightly --role backup --expires '90 days'");

        let misdated = restart_ahead(council, "+9y");
        council.ok("publish town --off");
        drop(misdated);

        // A start also leaves a snapshot of sled's.
        council.restart();
        council.ok("correct-date town --reason 'A flat battery'");
        council.ok("publish town");
    }

    fn save_evidence(council: &Council) {
        council.ok("receipt town 061 --output receipt");
        council.ok("checkpoint town --key --output key");
        council.ok("checkpoint town --output checkpoint");
        council.ok("backup --output backup");
        council.verified("town");

        let on_one_line: String = contents(council).lines().map(str::trim).collect();
        council.write("contents.json", on_one_line + "\n");
    }

    fn every_kind_of_settings(method: &str) -> String {
        format!(
            "name = 'town'\nid_column = 'id'\npanel_size = 4\nterms = 3\nmethod = '{method}'\n\
             entropy = 'ceremony'\nserves = 2\ncooling_off = 1\nhousehold_columns = ['address']\n\
             [eligibility]\nbirth_date_column = 'born'\nmin_age = 16\nexclude = ['office']\n\
             [[feature]]\ncolumn = 'district'\nkind = 'category'\n\
             [[feature]]\ncolumn = 'born'\nkind = 'date'\nbands = [1970]\n\
             [[feature]]\ncolumn = 'income'\nkind = 'number'\nweight = 0.5\n\
             [[feature]]\nkind = 'place'\nlatitude = 'north'\nlongitude = 'east'\n"
        )
    }

    /// Ninety people, numbered from `first`.
    pub fn every_kind_of_person(first: u32) -> String {
        let mut file = String::from("id,name,address,district,born,income,north,east,office\n");
        for number in first..first + 90 {
            let house = number / 2;
            let district = match number % 5 {
                0 | 3 => "Nord",
                1 => "Süd",
                2 => "Ost",
                _ => "",
            };
            let year = 1940 + number * 13 % 80;
            let income = number * 37 % 9 * 100;
            let place = format!("50.6{},6.0{}", number % 7, number % 4);
            let in_office = number.is_multiple_of(17);
            let office = if in_office { "yes" } else { "no" };

            file += &format!(
                "{number:03},Resident {number},House {house},{district},{year}-06-15,\
                 {income},{place},{office}\n"
            );
        }
        file
    }
}
