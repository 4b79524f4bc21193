//! What earlier releases stored must open and verify for ever. Never regenerate a folder of `tests/fixtures`.

use std::path::{Path, PathBuf};

use crate::common::{Council, column, copy_folder};

const METHODS: [&str; 6] = ["lot", "federated", "nested", "chain", "even", "steady"];

fn fixture(format: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/format-{format}"))
}

/// Everything about people that the daemon can be asked, in all cycles.
fn contents(council: &Council) -> String {
    let cycles = (1..=METHODS.len()).flat_map(|cycle| {
        ["", "--seated"].map(|flag| format!("panel town --cycle {cycle} --pseudonyms {flag}"))
    });
    let lines = cycles.chain([
        "register town".into(),
        "letters town --cycle 6 --term 1".into(),
    ]);
    lines
        .map(|line| council.ok(&format!("{line} --format json")))
        .collect()
}

/// Later releases may add to the output, but what was there must stay.
fn assert_holds(now: &serde_json::Value, then: &serde_json::Value) {
    match then {
        serde_json::Value::Array(items) => {
            assert_eq!(now.as_array().map(Vec::len), Some(items.len()));
            items
                .iter()
                .enumerate()
                .for_each(|(at, item)| assert_holds(&now[at], item));
        }
        serde_json::Value::Object(fields) => fields
            .iter()
            .for_each(|(key, field)| assert_holds(&now[key], field)),
        _ => assert_eq!(now, then),
    }
}

fn assert_whole_and_goes_on(mut council: Council) {
    council.ok("token recover --data data");
    council.restart();
    let values = |text: String| {
        serde_json::Deserializer::from_str(&text)
            .into_iter::<serde_json::Value>()
            .map(Result::unwrap)
            .collect::<serde_json::Value>()
    };
    assert_holds(
        &values(contents(&council)),
        &values(council.read("contents.json")),
    );
    council.ok("announce town --term 3 --ceremony Dice");
    council.ok("randomness town --outcome 654321");
    council.verified("town");
    council.ok("verify auditor.bundle --key key --since checkpoint");
}

fn with_fixture(format: u32) -> Council {
    let council = Council::stopped();
    copy_folder(&fixture(format), &council.path(""));
    council
}

#[test]
fn bundles_and_a_receipt_of_format_1_verify() {
    let council = with_fixture(1);
    council.ok("verify public.bundle --key key --since checkpoint");
    assert!(
        council
            .ok("verify auditor.bundle --key key")
            .contains("6 plans, 17 panels")
    );
    council.ok("verify receipt --key key");
}

#[test]
fn a_directory_of_format_1_opens_whole() {
    assert_whole_and_goes_on(with_fixture(1));
}

#[test]
fn a_backup_of_format_1_restores_whole() {
    let council = with_fixture(1);
    std::fs::remove_dir_all(council.path("data")).unwrap();
    council.ok("restore backup --data data --checkpoint checkpoint");
    assert_whole_and_goes_on(council);
}

fn every_kind_of_settings(method: &str) -> String {
    let features = [
        "column = 'district'\nkind = 'category'",
        "column = 'born'\nkind = 'date'\nbands = [1970]",
        "column = 'income'\nkind = 'number'\nweight = 0.5",
        "kind = 'place'\nlatitude = 'north'\nlongitude = 'east'",
    ];
    let rules = "serves = 2\ncooling_off = 1\nhousehold_columns = ['address']\n[eligibility]\nbirth_date_column = 'born'\nmin_age = 16\nexclude = ['office']";
    let head = format!(
        "name = 'town'\nid_column = 'id'\npanel_size = 4\nterms = 3\nmethod = '{method}'\nentropy = 'ceremony'\n{rules}\n"
    );
    features.iter().fold(head, |settings, feature| {
        format!("{settings}[[feature]]\n{feature}\n")
    })
}

fn every_kind_of_person(first: u32) -> String {
    let row = |it: u32| {
        let (district, income) = (
            ["Nord", "Süd", "Ost", "Nord", ""][it as usize % 5],
            it * 37 % 9 * 100,
        );
        let (born, office) = (
            1940 + it * 13 % 80,
            if it.is_multiple_of(17) { "yes" } else { "no" },
        );
        format!(
            "{it:03},Resident {it},House {},{district},{born}-06-15,{income},50.6{},6.0{},{office}\n",
            it / 2,
            it % 7,
            it % 4
        )
    };
    (first..first + 90).fold(
        "id,name,address,district,born,income,north,east,office\n".into(),
        |file, it| file + &row(it),
    )
}

/// For a new format: raise the number, and run this once.
#[test]
#[ignore = "writes a fixture"]
fn make_the_fixture() {
    let (target, mut council) = (fixture(1), Council::start());
    assert!(!target.exists(), "this format has its fixture");
    let decided = |line: &str| {
        [
            format!("{line} --ceremony Dice"),
            "randomness town --outcome '1 2 3 4 5 6'".into(),
        ]
        .map(|line| council.ok(&line))
    };
    for (cycle, method) in (0..).zip(METHODS) {
        council.write("town.toml", every_kind_of_settings(method));
        council.ok(if cycle == 0 {
            "create town.toml"
        } else {
            "configure town.toml"
        });
        for term in 0..=if method == "steady" { 2 } else { 3 } {
            council.write(
                "town.csv",
                every_kind_of_person(1 + 6 * cycle + term / 2 * 4),
            );
            council.ok("enroll town town.csv --replace");
            decided(&match (cycle, term) {
                (0, 0) => "commit town".into(),
                (_, 0) => "renew town".into(),
                _ => format!("announce town --term {term}"),
            });
        }
    }
    let invited = column(
        &council.ok("invite town --term 1 --letters-per-seat 4 --format csv"),
        "id",
    );
    invited
        .iter()
        .skip(3)
        .for_each(|id| drop(council.ok(&format!("reply town --term 1 {id} accepted"))));
    council.ok("close-wave town --term 1");
    for (term, reason) in [(1, "died"), (2, "moved")] {
        let seated = column(
            &council.ok(&format!("panel town --term {term} --seated --format csv")),
            "id",
        );
        council.ok(&format!("substitute town {} --reason {reason}", seated[0]));
    }
    let lines = [
        "announce town --term 3 --ceremony Lottery",
        "abandon town --announcement --reason 'Called off'",
        "erase town 001 060",
        "publish town",
        "receipt town 061 --output receipt",
        "checkpoint town --key --output key",
        "checkpoint town --output checkpoint",
        "backup --output backup",
    ];
    lines.iter().for_each(|line| drop(council.ok(line)));
    council.verified("town");
    council.write(
        "contents.json",
        contents(&council)
            .split('\n')
            .map(str::trim)
            .collect::<String>()
            + "\n",
    );
    council.kill();
    ["town.toml", "town.csv", "daemon.log", "data/admin.token"]
        .iter()
        .for_each(|file| std::fs::remove_file(council.path(file)).unwrap());
    copy_folder(&council.path(""), &target);
}
