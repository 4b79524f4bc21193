//! Other tools' files, quotas from shares, and answers that no quota names.

use super::{ONE_OF_EACH, chances, strings, with_files};
use crate::common::{Council, assert_contains, column, utf_16, windows_1252};

const TWO: &str = "select q.csv p.csv --seats 2 --tickets 12 --seed 1";
const POOL: &str = "id,sex\na,F\nb,F\nc,M\nd,M\ne,M\n";

const SETTINGS: &str = r#"
id_column = "ref"
check_same_address = true
check_same_address_columns = ["street", "zip"]
columns_to_keep = ["name", "zip"]
max_attempts = 100
selection_algorithm = "maximin"
solver_backend = "highspy"
random_number_seed = 5
"#;

/// The quotas in seats that a file comes to, for a pool with every value many times.
fn in_seats(quotas: &str, flags: &str) -> String {
    let rows = ["F,young\n", "F,old\n", "M,young\n", "M,old\n"]
        .concat()
        .repeat(10);
    let council = with_files(quotas, &format!("sex,age\n{rows}"));

    council.ok(&format!(
        "select q.csv p.csv --seats 10 --tickets 8 --save-quotas s.csv {flags}"
    ));
    council
        .read("s.csv")
        .lines()
        .skip(1)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn every_tool_s_quota_header_gives_the_same_lottery() {
    let expected = with_files(ONE_OF_EACH, POOL).csv(TWO);

    for quotas in [
        "category,name,suggest min,Current #,min,max,,\nsex,F,,,1,1,,\nsex,M,,,1,1,,\n",
        "category,feature,min,max\nsex,F,1,1\nsex,M,1,1",
        "FeatureName,ValueName,MinQuota,MaxQuota\nSex, f ,1,1\nSEX,m,1.0,1\n",
        "Our quotas\n\nfeature;value;seats\nsex;F;1\nsex;M;1\n;Total;2\n",
    ] {
        assert_eq!(with_files(quotas, POOL).csv(TWO), expected, "{quotas}");
    }
}

#[test]
fn encodings_delimiters_and_workbooks_change_nothing() {
    let council = with_files("", "id,région\na,Liège\nb,Liège\nc,Namur\n");
    council.write(
        "q.csv",
        utf_16("feature\tvalue\tmin\tmax\nRégion\tLIÈGE\t1\t1\n"),
    );
    let expected = council.csv(&format!("{TWO} --save-quotas q.xlsx --chances p.xlsx"));

    council.write(
        "old.csv",
        windows_1252(&council.read("p.csv").replace(',', ";")),
    );

    assert_eq!(
        council.csv(&TWO.replace("p.csv", "old.csv --encoding windows-1252")),
        expected
    );
    assert_eq!(
        council.ids(&TWO.replace(".csv", ".xlsx")),
        column(&expected, "id")
    );
}

#[test]
fn a_user_of_sortition_algorithms_gets_the_tables_that_they_know() {
    let council = with_files(
        ONE_OF_EACH,
        "note,sex,ref,name,street,zip\n,F,1,=Ann,High St,1\n,M,2,Bob,high st ,1\n,M,3,Cy,Low St,1\n,M,4,Dov,Mill St,2\n,M,5,Eli,Quay,3\n",
    );
    council.write("s.toml", SETTINGS);
    council.write(
        "already.csv",
        "ref,name,zip,street,sex\n9,Zoe,2,MILL ST,F\n5,Eli,3,Quay,M\n",
    );

    let ran = council
        .run("select q.csv p.csv -S s.toml -a already.csv -s in.csv -r out.csv -n 2 --tickets 4");

    assert_contains(
        &ran.exited_with(0).err,
        "1 volunteer already selected, and 1 more",
    );
    assert_eq!(
        council.read("in.csv"),
        "ref,name,zip,street,sex\n1,'=Ann,1,High St,F\n3,Cy,1,Low St,M\n"
    );
    assert_eq!(column(&council.read("out.csv"), "ref"), ["2", "4"]);
}

#[test]
fn the_settings_give_the_seed_and_the_fairness_unless_a_flag_does() {
    let council = with_files(ONE_OF_EACH, POOL);
    council.write(
        "s.toml",
        "random_number_seed = 5\nselection_algorithm = 'leximin'\nid_colum = 'x'",
    );
    let line = "select q.csv p.csv --seats 2 --tickets 6 --settings s.toml";

    let by_file = council.json(line);
    let by_flags = council.json(&format!("{line} --seed 0 --fairness narrow"));

    assert_eq!([&by_file["seed"], &by_file["fairness"]], ["5", "leximin"]);
    assert_eq!([&by_flags["seed"], &by_flags["fairness"]], ["0", "narrow"]);
    assert_contains(&council.run(line).err, "\"id_colum\" is unknown");
}

#[test]
fn ids_are_found_or_else_rows_count_from_one() {
    for (pool, ids) in [
        ("unique_id,sex\nx,F\ny,M\n", ["x", "y"]),
        ("sex,ID\nF,007\nM,08\n", ["007", "08"]),
        ("paid,sex\nx,F\ny,M\n", ["1", "2"]),
    ] {
        assert_eq!(
            strings(&with_files(ONE_OF_EACH, pool).json(TWO)["panel"]),
            ids
        );
    }
}

#[test]
fn those_without_an_address_are_not_one_household() {
    let council = with_files(ONE_OF_EACH, "id,sex,home\na,F,\nb,M,\n");

    assert_eq!(council.ids(&format!("{TWO} --household home")), ["a", "b"]);
}

#[test]
fn an_answer_without_a_quota_is_told_and_keeps_what_chance_the_quotas_leave() {
    let pool = format!("{POOL}f,Prefer not to say\ng,\n");

    let roomy = with_files("feature,value,min,max\nsex,F,1,1\nsex,M,0,1\n", &pool);
    let told = chances(&roomy.json(TWO));
    assert!(told["f"] > 0.0 && told["g"] > 0.0);
    assert_contains(
        &roomy.run(TWO).err,
        "\"(blank)\" (1 volunteer), \"Prefer not to say\" (1 volunteer)",
    );

    let tight = with_files(ONE_OF_EACH, &pool).run(&format!("{TWO} --format csv"));
    assert_contains(&tight.exited_with(0).err, "can never sit: f, g");
}

#[test]
fn quotas_from_shares_leave_room_for_answers_that_a_census_lacks() {
    let council = with_files(
        "feature,value,percent\nsex,F,50\nsex,M,50\n",
        &format!("{POOL}f,Prefer not to say\n"),
    );

    assert!(chances(&council.json(TWO))["f"] > 0.0);
}

#[test]
fn percentages_fractions_counts_and_census_tables_round_down_and_up() {
    for quotas in [
        "feature,value,percent\nsex,F,45\nsex,M,55\n",
        "feature;value;share\nsex;F;44,9 %\nsex;M;55,0 %\n",
        "feature,value,share\nsex,F,0.45\nsex,M,0.55\n",
        "feature;value;count\nsex;F;900\nsex;M;1.100\nsex;Total;2.000\n",
        "sex,year,count\nF,a,400\nF,b,500\nM,a,1100\nTotal,,2000\n",
    ] {
        assert_eq!(in_seats(quotas, ""), "sex,F,4,5 sex,M,5,6", "{quotas}");
    }
}

#[test]
fn a_tolerance_widens_shares_and_leaves_seats_as_they_are() {
    let quotas = "feature,value,min,max,percent\nsex,F,,,30\nsex,M,,,70\nsex & age,F & old,1,,\n";

    assert_eq!(
        in_seats(quotas, ""),
        "sex,F,3,3 sex,M,7,7 sex & age,F & old,1,10"
    );
    for tolerance in ["2", "25%"] {
        let widened = in_seats(quotas, &format!("--tolerance {tolerance}"));
        assert_eq!(widened, "sex,F,1,5 sex,M,5,9 sex & age,F & old,1,10");
    }
}

#[test]
fn a_bad_quota_is_refused_with_its_row() {
    for (row, says) in [
        ("sex,M,2,1", "the minimum, 2, is above the maximum, 1"),
        ("sex,M,40%,1", "not a whole number"),
        ("sex,M,-1,1", "not a whole number"),
        ("sex,M,,", "no number"),
        ("sex,,0,1", "the value is empty"),
        ("sexe,M,1,1", "did you mean \"sex\""),
        ("sex,f,0,1", "row 2 has another quota"),
        ("sex & id,M,1,1", "2 features have 1 value"),
    ] {
        let council = with_files(&format!("feature,value,min,max\nsex,F,1,1\n{row}\n"), POOL);
        council.run(TWO).refused(&["q.csv, row 3", says]);
    }
}

#[test]
fn files_that_cannot_be_used_are_refused() {
    let refused = |council: Council, flags: &str, says| {
        council.run(&format!("{TWO} {flags}")).refused(&[says])
    };

    refused(with_files(POOL, ONE_OF_EACH), "", "the quotas first");
    refused(with_files(ONE_OF_EACH, "id,sex\n"), "", "nobody below");
    refused(
        with_files(ONE_OF_EACH, "id,sex\na,F\na,M\n"),
        "",
        "also the id in row 2",
    );
    refused(
        with_files(ONE_OF_EACH, "id,sex\na,F\n,M\n"),
        "",
        "there is no id",
    );
    refused(
        with_files(ONE_OF_EACH, POOL),
        "--household home",
        "no such column",
    );
    refused(
        with_files(ONE_OF_EACH, POOL),
        "--tolerance 1",
        "a tolerance is for shares",
    );
    refused(
        with_files("feature,value,percent\nsex,F,450\nsex,M,55\n", POOL),
        "",
        "add up to 505%",
    );
    refused(
        with_files("feature,value,share\nsex,F,0.5\n", POOL),
        "",
        "fractions or percentages",
    );
}
