//! A later extract of the register that is written in another way, or is the wrong file.

use std::fmt::Write;

use crate::common::{Council, assert_contains, assert_lacks, column, project_path, run};

const SETTINGS: &str = r#"
name = "t"
id_column = "id"
panel_size = 8
terms = 10

[eligibility]
birth_date_column = "born"
min_age = 16

[[feature]]
column = "town"
kind = "category"
"#;

/// Four towns of a hundred, with ids written by `id`.
fn extract(id: fn(usize) -> String) -> String {
    let mut file = String::from("id,name,town,born\n");
    for number in 1..=400 {
        let town = ["Amel", "Eupen", "Kelmis", "Sankt Vith"][number % 4];
        let year = 1940 + number % 60;
        writeln!(file, "{},Person {number},{town},{year}-05-13", id(number)).unwrap();
    }
    file
}

fn padded(number: usize) -> String {
    format!("{number:04}")
}

fn after_a_term() -> Council {
    let council = Council::start();
    council.write("t.toml", SETTINGS);
    council.write("first.csv", extract(padded));

    for line in [
        "create t.toml",
        "enroll t first.csv",
        "commit t",
        "draw t --term 1",
    ] {
        council.ok(line);
    }
    council
}

#[test]
fn a_respelt_town_is_named_keeps_its_seats_and_can_keep_its_account() {
    let council = after_a_term();
    council.write(
        "later.csv",
        extract(padded).replace("Sankt Vith", "St.Vith"),
    );

    let warnings = council
        .run("enroll t later.csv --replace")
        .exited_with(0)
        .err;
    assert_contains(&warnings, r#"100 people go from "Sankt Vith" to "St.Vith""#);
    assert_contains(
        &warnings,
        r#"`allot rename t "town" "Sankt Vith" --to "St.Vith"`"#,
    );
    assert_eq!(council.json("report t")["drift"]["renew"], false);

    for term in 2..=10 {
        council.ok(&format!("draw t --term {term}"));
    }
    assert_eq!(column(&council.csv("report t --account"), "value").len(), 5);

    let mut rename = council.command("rename t town --to St.Vith");
    run(rename.arg("Sankt Vith")).ok();
    assert_eq!(
        column(&council.csv("report t --account"), "held"),
        ["20"; 4]
    );
    assert_contains(&council.csv("renamings t"), "value,town,Sankt Vith,St.Vith");

    let report = council.json("report t");
    let mut bodies = report["bodies"].as_array().unwrap().iter();
    assert_eq!(bodies.next_back().unwrap()["seatsOff"], 0.0);
    assert_contains(&council.verified("t"), "renaming or merger");
}

#[test]
fn a_renamed_column_is_recorded_once_and_then_either_name_is_read() {
    let council = after_a_term();
    council.write(
        "later.csv",
        extract(padded).replace("id,name,town", "Nr,name,Wohnort"),
    );

    let refused = council.run("enroll t later.csv --replace");
    assert_lacks(&refused.err, "did you mean");
    assert_lacks(&council.run("check t.toml later.csv").err, "did you mean");
    refused.refused(&["`allot rename t OLD --to NEW`"]);

    council
        .run("rename t town --to born")
        .refused(&["another column"]);
    council
        .run("rename t twon --to Wohnort")
        .refused(&["never had"]);
    council
        .run("rename t town --to name")
        .refused(&["another column"]);
    council.ok("rename t town --to Wohnort");
    council.ok("rename t id --to Nr");
    for file in ["later.csv", "first.csv"] {
        assert_contains(
            &council.ok(&format!("enroll t {file} --replace")),
            "400 unchanged",
        );
    }

    council.ok("rename t town --undo");
    council
        .run("enroll t later.csv --replace")
        .refused(&["\"town\""]);
}

#[test]
fn one_person_does_not_get_a_second_id() {
    let council = after_a_term();
    let checkpoint = council.ok("checkpoint t");

    let ways: [fn(usize) -> String; 3] = [
        |number| number.to_string(),
        |number| format!("{number}.0"),
        |number| {
            if number == 9 {
                "9".into()
            } else {
                padded(number)
            }
        },
    ];
    for id in ways {
        council.write("later.csv", extract(id));
        for mode in ["", "--update", "--replace --yes", "--replace --dry-run"] {
            let ran = council.run(&format!("enroll t later.csv {mode}"));
            ran.refused(&["could sit twice", "--same-people", "--different-people"]);
        }
        assert_contains(
            &council.ok("enroll t later.csv --replace --same-people"),
            "400 unchanged",
        );
    }
    assert_eq!(council.ok("checkpoint t"), checkpoint);

    assert_contains(
        &council.ok("enroll t later.csv --different-people"),
        "401 people",
    );
}

#[test]
fn a_stranger_with_a_similar_id_joins_with_a_warning() {
    let council = after_a_term();
    council.write(
        "more.csv",
        "id,name,town,born\n9,Somebody Else,Eupen,1999-01-01\n",
    );

    let ran = council.run("enroll t more.csv").exited_with(0);

    assert_contains(&ran.err, r#""9" for "0009""#);
    assert_contains(&ran.out, "401 people");
}

#[test]
fn a_wrong_file_with_the_same_ids_is_warned_of_with_the_members_whom_it_bars() {
    let council = after_a_term();
    let member = council.ids("panel t --term 1").remove(0);
    let children = extract(padded).replace("Person", "Stranger");
    let children: String = children.lines().map(with_a_late_birth).collect();
    council.write("other.csv", children);

    for line in [
        "enroll t other.csv --replace --dry-run",
        "enroll t other.csv --replace",
    ] {
        let warnings = council.run(line).exited_with(0).err;
        assert_contains(&warnings, "400 rows change, more than a fifth");
        assert_eq!(warnings.matches("no longer eligible").count(), 1);
        assert_contains(warnings.lines().last().unwrap(), &member);
    }
    assert_contains(&council.run("sitting t").err, &member);

    let warnings = council
        .run("enroll t first.csv --replace")
        .exited_with(0)
        .err;
    assert_lacks(&warnings, "no longer eligible");
}

fn with_a_late_birth(line: &str) -> String {
    match line.rsplit_once(',') {
        Some((rest, born)) if born != "born" => format!("{rest},2024-01-01\n"),
        _ => format!("{line}\n"),
    }
}

#[test]
#[ignore = "needs python3 with cryptography"]
fn the_second_verifier_takes_note_of_a_renaming() {
    let council = after_a_term();
    council.ok("rename t town Amel Kelmis --to Eupen");
    council.ok("export t --output t.bundle");

    let mut python = council.program("python3");
    python
        .arg(project_path("examples/verify_public.py"))
        .arg("t.bundle");
    assert_contains(&run(&mut python).ok(), "for 2 name(s); 200 row(s) changed");
}

#[test]
fn one_person_a_missing_value_and_a_wrong_file_suggest_no_renaming() {
    let council = Council::start();
    let first = extract(padded) + "0401,Al,Raeren,1970-01-01\n0402,Bo,,1970-01-01\n";
    council.write("t.toml", SETTINGS);
    council.write("first.csv", &first);
    council.ok("create t.toml");
    council.ok("enroll t first.csv");

    let elsewhere = (1000..1400).map(|id| format!("{id},Cy,Town {},1980-01-01\n", id % 3));
    for later in [
        first.replace("0401,Al,Raeren", "0403,Di,Lontzen"),
        first.replace("Raeren", "Lontzen"),
        first.replace("Bo,,", "Bo,Amel,"),
        format!("id,name,town,born\n{}", String::from_iter(elsewhere)),
    ] {
        council.write("later.csv", later);
        let ran = council.run("enroll t later.csv --replace --yes --dry-run");
        assert_lacks(&ran.exited_with(0).err, "allot rename");
    }
}

#[test]
fn newcomers_in_an_extract_that_lost_its_zeros_are_known_in_the_next() {
    let council = after_a_term();
    let newcomer = |id| format!("{id},Al,Amel,1970-01-01\n");
    council.write(
        "damaged.csv",
        extract(|number| number.to_string()) + &newcomer("401.0"),
    );
    council.write("sound.csv", extract(padded) + &newcomer("0401"));

    let ran = council.run("enroll t damaged.csv --replace --same-people");
    assert_contains(&ran.exited_with(0).err, r#""0401" for "401.0""#);

    assert_contains(&council.ok("person t 0401"), "eligible");
    assert_contains(&council.ok("enroll t sound.csv --replace"), "401 unchanged");
}

#[test]
fn another_export_is_advised_only_where_it_would_help() {
    let council = Council::start();
    council.write("t.toml", SETTINGS);
    council.write("first.csv", extract(|number| format!("ab{number:03}")));
    council.ok("create t.toml");
    council.ok("enroll t first.csv");

    let refusal = |id| {
        council.write("later.csv", extract(id));
        council
            .run("enroll t later.csv --replace")
            .exited_with(1)
            .err
    };
    assert_contains(&refusal(|number| format!("ab{number}")), "leading zeros");
    assert_lacks(&refusal(|number| format!("AB{number:03}")), "export");
    assert_lacks(&refusal(|number| format!("ab{number:05}")), "export");
}

#[test]
fn what_differs_from_the_register_is_named_as_the_file_has_it() {
    let council = after_a_term();
    council.write("later.csv", extract(padded).replace("Person ", "P. "));

    let refused = council.run("enroll t later.csv");
    assert_lacks(&refused.err, "row 1,");
    refused.refused(&["row 2,", "row 21,"]);

    let ran = council.run("enroll t later.csv --replace").exited_with(0);
    assert_contains(&ran.err, r#"in "name" ("Person 1" to "P. 1");"#);
}

#[test]
fn merged_spellings_get_no_further_hint() {
    let council = after_a_term();
    let later = extract(padded)
        .replace("Kelmis", "A-mel")
        .replacen("Eupen", "Eupn", 1);
    council.write("later.csv", later);
    let warnings = || {
        council
            .run("enroll t later.csv --replace")
            .exited_with(0)
            .err
    };
    assert_contains(&warnings(), "count as two values");

    council.ok("rename t town A-mel --to Amel");

    assert_lacks(&warnings(), "count as two values");
    assert_contains(&warnings(), "Eupn");
}

#[test]
fn a_value_is_not_renamed_from_under_its_share_or_quota() {
    let council = Council::start();
    let settings = "name = 't'\nid_column = 'id'\npanel_size = 8\n[volunteers]\n\
        [[feature]]\ncolumn = 'town'\nkind = 'category'\nshares = { Amel = 1, Eupen = 2 }\n\
        [[quota]]\nwhere = { town = 'Amel' }\nmax = 3";
    council.write("t.toml", settings);
    council.write("first.csv", extract(padded));
    for line in ["create t.toml", "enroll t first.csv", "commit t"] {
        council.ok(line);
    }

    let rename = "rename t town Amel --to Eifel";
    council
        .run(rename)
        .refused(&["feature[1].shares, quota[1]", "allot configure"]);

    council.write("t.toml", settings.replace("Amel", "Eifel"));
    council.ok("configure t.toml");
    assert_contains(&council.ok(rename), "100 rows changed");

    let undone = council.run("rename t town Amel --undo").exited_with(0);
    assert_contains(&undone.err, "feature[1].shares, quota[1]");
}
