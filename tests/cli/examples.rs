//! The examples of terms from volunteers, run as their READMEs say, and held to their rules.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::common::{
    BINARY, Council, assert_contains, column, copy_folder, project_path, project_text, run,
};

/// Cells by their column's name.
type Row = BTreeMap<String, String>;

const BELGIAN_SEATS: usize = 50;
const BELGIAN_FEATURES: [&str; 4] = ["province", "sex", "age", "education"];

/// Runs the `sh` blocks of an example's README in a copy of its folder. Gives what they print.
fn follow(council: &Council, example: &str) -> String {
    let folder = project_path("examples").join(example);
    copy_folder(&folder, &council.path(""));

    let readme = project_text(folder.join("README.md"));
    let blocks = readme.split("```sh\n").skip(1);
    let script = String::from_iter(blocks.map(|block| block.split("```").next().unwrap()));

    let programs = Path::new(BINARY).parent().unwrap().display();
    let path = format!("{programs}:{}", std::env::var("PATH").unwrap());
    let mut shell = council.program("sh");
    shell
        .args(["-euxc", &script])
        .env("PATH", path)
        .env("ALLOT_SERVER", &council.url)
        .env("ALLOT_TOKEN_FILE", "data/admin.token")
        .env_remove("ALLOT_TOKEN");
    run(&mut shell).ok()
}

fn rows(csv: &str) -> Vec<Row> {
    let mut lines = csv.trim_start_matches('\u{feff}').lines();
    let header = lines.next().unwrap();

    let cells = |line: &str| Vec::from_iter(line.split(',').map(String::from));
    let row = |line| cells(header).into_iter().zip(cells(line)).collect();
    lines.map(row).collect()
}

fn count(people: &[Row], values: &[(&str, &str)]) -> usize {
    let has_them = |row: &&Row| values.iter().all(|&(name, value)| row[name] == value);
    people.iter().filter(has_them).count()
}

/// The first age of the band that holds an age, or a span of them. It is 0 for children.
fn band(ages: &str) -> String {
    let first: u32 = ages.split(['-', '+']).next().unwrap().parse().unwrap();
    let band = [65, 45, 25, 16, 0].into_iter().find(|&from| from <= first);
    band.unwrap().to_string()
}

/// The replies of those in a table of members or alternates, in the order of their seats.
fn belgians(council: &Council, table: &str) -> Vec<Row> {
    let replies = rows(&council.read("replies.csv"));
    let mut seated = rows(&council.read(table));
    seated.sort_by_key(|row| row["seat"].parse::<u32>().unwrap());

    let reply = |row: &Row| {
        let found = replies.iter().find(|reply| reply["code"] == row["id"]);
        let mut reply = found.unwrap().clone();
        reply.insert("age".into(), band(&reply["age"]));
        reply
    };
    seated.iter().map(reply).collect()
}

/// Each value's inhabitants of 16 and over, times the seats, and then all those inhabitants.
fn belgian_dues(feature: &str) -> (BTreeMap<String, usize>, usize) {
    let mut dues = BTreeMap::new();
    for row in rows(&project_text("examples/belgium/census.csv")) {
        if row["feature"] == feature && row["value"] != "0-15" {
            let value = match feature {
                "age" => band(&row["value"]),
                _ => row["value"].clone(),
            };
            *dues.entry(value).or_default() +=
                BELGIAN_SEATS * row["count"].parse::<usize>().unwrap();
        }
    }

    let everybody = dues.values().sum::<usize>() / BELGIAN_SEATS;
    (dues, everybody)
}

fn assert_seats_follow_the_law(members: &[Row]) {
    let (dues, everybody) = belgian_dues("province");
    let mut by_remainder = Vec::from_iter(dues);
    by_remainder.sort_by_key(|(_, due)| everybody - due % everybody);

    let whole_seats: usize = by_remainder.iter().map(|(_, due)| due / everybody).sum();
    for (rank, (province, due)) in by_remainder.iter().enumerate() {
        let seats = due / everybody + usize::from(whole_seats + rank < BELGIAN_SEATS);
        assert_eq!(
            count(members, &[("province", province)]),
            seats,
            "{province}"
        );
    }

    for feature in ["sex", "age", "education"] {
        let (dues, everybody) = belgian_dues(feature);
        for (value, due) in dues {
            let held = count(members, &[(feature, &value)]);
            assert!((held * everybody).abs_diff(due) <= 2 * everybody, "{value}");
        }
    }

    assert!(count(members, &[("area", "German-speaking")]) >= 1);
    for language in ["French", "Dutch"] {
        assert!(count(members, &[("province", "Brussels"), ("language", language)]) >= 1);
    }
}

#[test]
#[ignore = "needs sh and awk"]
fn the_belgian_example_keeps_every_rule_of_the_law() {
    let council = Council::start();
    let printed = follow(&council, "belgium");
    assert_contains(&printed, "\"National Register\" draws the letters");

    let letters = column(&council.read("letters.csv"), "code");
    assert_eq!(letters.len(), 100 * BELGIAN_SEATS);
    let members = belgians(&council, "members.csv");
    assert_eq!(members.len(), BELGIAN_SEATS);
    assert_seats_follow_the_law(&members);

    // Two volunteers taken at random differ in about three of the four features.
    let alternates = belgians(&council, "alternates.csv");
    let differences = members.iter().zip(&alternates).map(|(member, alternate)| {
        let features = BELGIAN_FEATURES.iter();
        features
            .filter(|&&name| member[name] != alternate[name])
            .count()
    });
    assert_eq!(alternates.len(), BELGIAN_SEATS);
    assert!(differences.sum::<usize>() <= BELGIAN_SEATS);

    let panel = || members.iter().chain(&alternates);
    let kept = BTreeSet::from_iter(panel().map(|reply| reply["code"].clone()));
    let phones = BTreeSet::from_iter(panel().map(|reply| reply["phone"].clone()));
    assert_eq!(kept.len(), 2 * BELGIAN_SEATS);

    council.ok("backup --output formed.backup");
    let backup = std::fs::read(council.path("formed.backup")).unwrap();
    let backup = String::from_utf8_lossy(&backup);
    let after_mark = backup.split("tel-").skip(1);
    let stored = after_mark.map(|rest| format!("tel-{}", &rest[..4]));
    assert_eq!(BTreeSet::from_iter(stored), phones);
    assert_eq!(
        BTreeSet::from_iter(column(&council.csv("register panel"), "code")),
        kept
    );

    assert!(council.ids("due panel --by '5 months'").is_empty());
    let at_the_end = council.ids("due panel --by '19 months'");
    assert_eq!(BTreeSet::from_iter(at_the_end), kept);
    council.verified("panel");
}

#[test]
#[ignore = "needs sh and awk"]
fn the_dialogue_s_council_is_renewed_by_thirds_from_former_members() {
    let council = Council::start();
    let printed = follow(&council, "dialogue");
    assert_contains(&printed, "600 letters; the chance of one is 1 in ");

    let ids = |people: &[Row]| BTreeSet::from_iter(people.iter().map(|row| row["id"].clone()));
    let mut former = BTreeSet::new();
    let mut thirds = Vec::new();

    for term in 1..=4 {
        let members = rows(&council.read(&format!("assembly-{term}.csv")));
        let homes = BTreeSet::from_iter(members.iter().map(|row| &row["address"]));
        assert_eq!(homes.len(), 24);
        assert_eq!(count(&members, &[("sex", "female")]), 12);
        assert_eq!(count(&members, &[("holds_office", "no")]), 24);
        assert!(former.is_disjoint(&ids(&members)));
        former.extend(ids(&members));

        let third = rows(&council.read(&format!("council-{term}.csv")));
        assert_eq!(third.len(), 8);
        assert_eq!(count(&third, &[("sex", "female")]), 4);
        assert!(ids(&third).is_subset(&former));
        thirds.push(ids(&third));
    }

    let sitting = BTreeSet::from_iter(council.ids("sitting council"));
    assert_eq!(sitting.len(), 24);
    assert_eq!(sitting, BTreeSet::from_iter(thirds.drain(1..).flatten()));

    // The account keeps the four assemblies together within a seat of the council's shares.
    let all = rows(&council.read("former.csv"));
    for (education, due) in [("school", 39..=40), ("trade", 31..=32), ("degree", 24..=25)] {
        assert!(
            due.contains(&count(&all, &[("education", education)])),
            "{education}"
        );
    }
    council.verified("assembly");
    council.verified("council");
}

#[test]
fn check_sets_the_council_s_shares_beside_the_register_s() {
    let council = Council::stopped();
    let people = (0..40).map(|id| format!("{id},{}\n", ["A", "B", "B", "C"][id % 4]));
    council.write(
        "town.csv",
        format!("id,town\n{}", String::from_iter(people)),
    );

    std::fs::create_dir(council.path("rules")).unwrap();
    council.write("rules/census.csv", "town,percent\nA,30\nB,30\nD,30\n");
    let settings = "name = 't'\nid_column = 'id'\npanel_size = 8\n[volunteers]\nletters = 10\n\
        [[feature]]\ncolumn = 'town'\nkind = 'category'\nshares_file = 'census.csv'\nwithin = 0\n";
    council.write("rules/t.toml", settings);

    let checked = council.run("check rules/t.toml town.csv --format csv");
    assert_contains(&checked.err, "add up to 90.0%");
    assert_contains(&checked.err, "keep their share of the register: \"C\"");
    assert_contains(&checked.err, "nobody in the register has: \"D\"");
    let table = checked.ok();
    assert_eq!(column(&table, "value"), ["A", "B", "D", "C"]);
    assert_eq!(column(&table, "people"), ["10", "20", "0", "10"]);
    assert_eq!(column(&table, "min"), ["2"; 4]);
    assert_contains(&council.ok("check rules/t.toml town.csv"), "1 in 4.0");

    let quota = "[[quota]]\nwhere = { town = 'C' }\nmin = 3";
    council.write("rules/t.toml", format!("{settings}{quota}"));
    let refused = council.run("check rules/t.toml town.csv");
    refused.refused(&["quota[1]: at least 3 seats must go to town \"C\", but at most 2"]);
}
