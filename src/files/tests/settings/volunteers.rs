//! The settings for volunteers: `[volunteers]`, shares, census tables and quotas.

use std::io::Cursor;

use crate::assembly::settings::Settings;
use crate::assembly::volunteering::{NamedValue, Volunteering};
use crate::error::Result;
use crate::files::SourceFile;
use crate::files::settings::{parse, read};
use crate::files::tests::assert_refused;
use crate::lottery::Fairness;
use crate::sortition::Method;

/// Sound settings. The tests below count its lines.
const FULL: &str = r#"name = "t"
id_column = "id"
panel_size = 10
method = "rolling"

[volunteers]
letters = 400

[eligibility]
min_age = 16

[[feature]]
column = "sex"
kind = "category"
shares = { Women = 50, Men = 50 }

[[feature]]
column = "born"
kind = "age"
bands = [25, 45, 65]
declared = true
shares = { "16-24" = 10, "25-44" = 30, "45-64" = 35, "65+" = 25 }

[[feature]]
column = "education"
kind = "category"
declared = true
shares = { school = 41.5, trade = 33.5, degree = 25 }
within = 1

[[quota]]
where = { Education = "DEGREE", born = "16 to 24" }
min = 1
"#;

const AGES: &str = r#"shares = { "16-24" = 10, "25-44" = 30, "45-64" = 35, "65+" = 25 }"#;
const EDUCATION: &str = "shares = { school = 41.5, trade = 33.5, degree = 25 }";
const FROM_TABLE: &str = "shares_file = 'census.csv'";

fn changed(from: &str, to: &str) -> Result<Settings> {
    assert!(FULL.contains(from), "{from}");
    parse("a.toml", &FULL.replace(from, to))
}

#[track_caller]
fn assert_one_fault(from: &str, to: &str, expected: &str) {
    assert_refused(changed(from, to), &["has 1 fault", expected]);
}

/// With more quotas, each given as its keys on one line.
fn with_quotas(quotas: &[&str]) -> Result<Settings> {
    let sections = quotas.iter().map(|keys| keys.replace("; ", "\n"));
    let sections = Vec::from_iter(sections.map(|keys| format!("[[quota]]\n{keys}\n")));
    parse("a.toml", &(FULL.to_owned() + &sections.concat()))
}

fn beside_table(text: &str, table: &'static str) -> Result<Settings> {
    let mut source = SourceFile::new("a.toml", text.as_bytes())?;
    source.beside = Some(Box::new(move |name| {
        SourceFile::new(name, Cursor::new(table))
    }));
    read(source)
}

/// Such as `under 25: 10, 25 and over: 90`.
fn shares(settings: &Settings, feature: usize) -> String {
    let shares = &settings.volunteers.as_ref().unwrap().features[feature].shares;
    let shares = shares.iter();
    let shares = shares.map(|share| format!("{}: {}", share.value.label, share.amount));
    Vec::from_iter(shares).join(", ")
}

#[test]
fn every_key_for_volunteers_is_read() {
    let keys = "letters = 400\naddresses = true\nfavour = true\nopen_for = '4 weeks'\n\
                account = false\nalternates = 5\ntickets = 200\nfairness = 'Leximin'";
    let settings = changed("letters = 400", keys).unwrap();
    let rules = settings.volunteers.clone().unwrap();

    assert!(settings.method == Method::Volunteers && settings.endless);
    assert_eq!(settings.columns(), ["sex"]);
    assert_eq!((rules.letters, rules.alternates), (Some(400), 5));
    assert_eq!((rules.tickets, rules.fairness), (200, Fairness::Leximin));
    assert!(rules.addresses && rules.favour && !rules.account && rules.open_period().is_some());
    assert_eq!(rules.features[0].shares[0].value.key, "women");
    assert_eq!(rules.features[2].within, Some(1));
    assert_eq!(
        shares(&settings, 2),
        "school: 41.5, trade: 33.5, degree: 25"
    );

    let conditions = rules.quotas[0].conditions.iter();
    let keys = Vec::from_iter(conditions.map(|(feature, value)| (*feature, value.key.as_str())));
    assert_eq!(keys, [(1, "under 25"), (2, "degree")]);
    assert!(settings.doubts().is_empty());
}

#[test]
fn shares_without_volunteers_are_refused_with_a_cure_that_works() {
    let start = "name = 't'\npanel_size = 2\nterms = 2\n[[feature]]\ncolumn = 'town'\n\
                 kind = 'category'\n";

    for end in [
        "shares = { A = 50, B = 50 }",
        "declared = true",
        "within = 1",
        "[[quota]]\nwhere = { town = 'A' }\nmin = 1",
    ] {
        let text = format!("{start}{end}\n");
        let cure = "add a line [volunteers] at the end of the file";
        assert_refused(parse("a.toml", &text), &["has 1 fault", "line 7", cure]);
        parse("a.toml", &(text + "[volunteers]")).unwrap();
    }
}

#[test]
fn each_fault_of_the_table_names_its_key() {
    for (keys, expected) in [
        ("letters = 0", "volunteers.letters: 0 cannot be used"),
        ("tickets = 0", "volunteers.tickets"),
        ("tickets = 100001", "from 1 to 100000"),
        ("alternates = 2001", "volunteers.alternates"),
        ("open_for = 'soon'", "not a period for replies"),
        ("favour = 'yes'", "write true or false"),
        ("drawn_by = ''", "cannot stand in the public log"),
        ("drawn_by = 'A'\nletters = 9", "decides who gets a letter"),
        ("drawn_by = 'A'\nfavour = true", "volunteers.favour"),
        ("leters = 9", "did you mean \"letters\"?"),
    ] {
        assert_one_fault("letters = 400", keys, expected);
    }

    assert_one_fault("size = 10", "size = 2001", "line 3, panel_size");
    let counted = "count_column = 'n'\n[volunteers]\naddresses = true";
    assert_one_fault("[volunteers]", counted, "remove count_column");

    let text = FULL.replace("letters = 400", "drawn_by = 'A'");
    let text = text.replace("shares = { Women = 50, Men = 50 }", "");
    assert_refused(parse("a.toml", &text), &["feature[1].shares", "a sample"]);
}

#[test]
fn unusable_shares_are_refused() {
    for (shares, expected) in [
        ("{ a = -1, b = 2 }", "the share of \"a\" is out of range"),
        ("{ a = nan }", "is out of range"),
        ("{ a = 1e11 }", "from 0 to 10000000000"),
        ("{ a = 0, b = 1e-9 }", "a share above 0"),
        ("{}", "a share above 0"),
        ("{ a = 1, ' A' = 2 }", "\"A\" has two shares"),
        ("{ \"a\\u001Bb\" = 1 }", "cannot stand in the public log"),
        ("{ a = '50%' }", "each value with a number"),
    ] {
        assert_one_fault("{ Women = 50, Men = 50 }", shares, expected);
    }

    let many = Vec::from_iter((0..500).map(|value| format!("v{value} = 1"))).join(", ");
    assert_one_fault("Women = 50, Men = 50", &many, "the limit is 500");
    assert_one_fault("within = 1", "within = 4000000000", "feature[3].within");
    let exact = "column = \"sex\"\nkind = \"number\"";
    assert_one_fault("column = \"sex\"\nkind = \"category\"", exact, "no groups");
}

#[test]
fn bands_go_by_the_names_that_people_give_them() {
    let expected = "under 25: 10, 25 to under 45: 30, 45 to under 65: 35, 65 and over: 25";

    for spelling in [
        "'65 and over' = 25, 'Under 25' = 10, '25 to under 45' = 30, '45 to under 65' = 35",
        "'unter 25' = 10, '25 bis unter 45' = 30, '45 – 64 Jahre' = 35, '65 und älter' = 25",
        "0-15 = 99, 16 = 3.3, 17-24 = 6.7, 25-44 = 30, 45-64 = 35, 65-79 = 20, '80+' = 5",
        "0-24 = 10, '25 à 44 ans' = 30, '45 tot 64 jaar' = 35, '≥ 65' = 25",
    ] {
        let settings = changed(AGES, &format!("shares = {{ {spelling} }}")).unwrap();
        assert_eq!(shares(&settings, 1), expected, "{spelling}");
    }
}

#[test]
fn a_span_is_never_split_or_counted_twice() {
    assert_one_fault("\"25-44\"", "\"25-45\"", "does not lie within one band");
    assert_one_fault("\"25-44\"", "young", "\"25 to under 45\"");
    assert_one_fault("\"65+\"", "70 = 1, \"65+\"", "\"65+\" and \"70\" overlap");
    assert_one_fault("\"16-24\"", "\"15-24\"", "admit only some of \"15-24\"");
    assert_one_fault("16 to 24", "18 to 24", "only a part of \"under 25\"");
}

#[test]
fn one_census_table_serves_several_features() {
    let text = FULL
        .replace(AGES, FROM_TABLE)
        .replace(EDUCATION, FROM_TABLE);
    let listed = "feature;value;count\nAge;0-15;900\nAge;16-24;1.000\nAge;25-44;3.000\n\
                  Age;45-64;3.500\nAge;65+;2.500\nAge;Total;10.900\neducation;school;5.000\n\
                  Education;trade;2.500\neducation;degree;2.500\nregion;North;7\n";
    let settings = beside_table(&text, listed).unwrap();

    let ages = "under 25: 1000, 25 to under 45: 3000, 45 to under 65: 3500, 65 and over: 2500";
    assert_eq!(shares(&settings, 1), ages);
    assert_eq!(
        shares(&settings, 2),
        "school: 5000, trade: 2500, degree: 2500"
    );
    assert!(!serde_json::to_string(&settings).unwrap().contains("census"));
}

#[test]
fn those_too_young_to_sit_count_in_no_feature_of_a_census() {
    let ages = format!("{FROM_TABLE}\nshares_column = 'Alter'");
    let text = FULL.replace(AGES, &ages).replace(EDUCATION, FROM_TABLE);
    let crossed = "Alter,education,count\n15,school,500\n16,school,40\n17,school,30\n\
                   24,degree,10\n30,degree,20\n30,trade,25\n";
    let settings = beside_table(&text, crossed).unwrap();

    assert_eq!(shares(&settings, 1), "under 25: 80, 25 to under 45: 45");
    assert_eq!(shares(&settings, 2), "school: 70, degree: 30, trade: 25");
}

#[test]
fn a_fault_in_a_census_table_names_both_files() {
    let text = FULL.replace(EDUCATION, FROM_TABLE);
    let place = "a.toml, line 28, feature[3].shares_file";

    for (table, expected) in [
        ("education,count\nschool,many\n", "census.csv, row 2"),
        ("sex,count\nf,1\nm,1\n", "shares_column to one of \"sex\""),
        ("a,b\n1,2\n", "one of count and percent"),
        ("education,count\ndegree,0\n", "a share above 0"),
    ] {
        assert_refused(beside_table(&text, table), &["1 fault", place, expected]);
    }
    assert_refused(parse("a.toml", &text), &[place, "in no folder"]);
    assert_one_fault("within = 1", FROM_TABLE, "shares is given too");
}

#[test]
fn quotas_that_no_panel_could_meet_are_refused() {
    let refused: [(&[&str], &str); 9] = [
        (&["where = { sex = 'men' }"], "add min, max or both"),
        (&["where = {}; min = 1"], "whom it counts"),
        (&["where = { town = 'A' }; min = 1"], "\"town\" is not a"),
        (&["where = { sex = 'men' }; min = 3; max = 2"], "below min"),
        (&["where = { education = 'PhD' }; min = 1"], "has no share"),
        (&["where = { sex = 'men' }; min = 11"], "the panel has 10"),
        (
            &[
                "where = { sex = 'men' }; min = 6",
                "where = { sex = 'women' }; min = 5",
            ],
            "quota[2]: at least 11 seats must go to",
        ),
        (
            &["where = { education = 'degree', sex = 'men' }; min = 4"],
            "at most 3 can go to education \"degree\"",
        ),
        (
            &[
                "where = { born = '16-24' }; max = 2",
                "where = { born = '25-44' }; max = 2",
                "where = { born = '45-64' }; max = 2",
                "where = { born = '65+' }; max = 3",
            ],
            "together may have 9 seats",
        ),
    ];
    for (quotas, expected) in refused {
        assert_refused(with_quotas(quotas), &["has 1 fault", expected]);
    }

    // One person can meet both, and the register may have further values.
    let young_men = "where = { sex = 'men', born = '16-24' }; min = 10";
    with_quotas(&[young_men, "where = { sex = 'men' }; min = 10"]).unwrap();
    with_quotas(&["where = { sex = 'men' }; max = 1"]).unwrap();
}

#[test]
fn odd_shares_get_a_warning() {
    for (from, to, expected) in [
        ("trade = 33.5", "trade = 3.5", "add up to 70.0%"),
        ("Women = 50, Men = 50", "a = 0.3, b = 0.3", "to 60.0%"),
        ("Women = 50,", "Land = 950, Women = 450, X = 450,", "total"),
        ("35, \"65+\" = 25", "60", "no seat, for \"65 and over\""),
        ("letters = 400", "letters = 9", "cannot find 10 members"),
    ] {
        let doubts = changed(from, to).unwrap().doubts();
        assert_eq!(doubts.len(), 1, "{to}");
        assert!(doubts[0].to_string().contains(expected), "{}", doubts[0]);
    }

    for sound in [
        "a = 1, b = 1",
        "a = 0.49, b = 0.5",
        "a = 999, b = 1000, c = 1",
    ] {
        let settings = changed("Women = 50, Men = 50", sound).unwrap();
        assert!(settings.doubts().is_empty(), "{sound}");
    }
}

#[test]
fn settings_that_only_a_forged_log_could_hold_are_refused() {
    let forgeries: [fn(&mut Volunteering); 6] = [
        |rules| rules.features.truncate(2),
        |rules| rules.quotas[0].conditions[0].0 = 7,
        |rules| rules.quotas[0].conditions[1].1.key = "school".into(),
        |rules| rules.features[0].shares[0].amount = f64::INFINITY,
        |rules| rules.quotas[0].min = Some(u32::MAX),
        |rules| {
            let (key, label) = ("under 30".into(), "under 30".into());
            rules.features[1].shares[0].value = NamedValue { key, label };
        },
    ];
    let sound = parse("a.toml", FULL).unwrap();

    for forge in forgeries {
        let mut settings = sound.clone();
        forge(settings.volunteers.as_mut().unwrap());
        assert_eq!(settings.problems_if_new().len(), 1);
    }

    let (mut other_method, mut no_table) = (sound.clone(), sound);
    other_method.method = Method::Rolling;
    no_table.volunteers = None;
    assert!(other_method.check().is_err() && no_table.check().is_err());
}

#[test]
fn each_changed_share_and_quota_is_named() {
    let text = FULL.replace("trade = 33.5", "trade = 33");
    let text = text.replace("min = 1", "min = 2").replace("400", "500");
    let (before, after) = (parse("a", FULL).unwrap(), parse("b", &text).unwrap());

    let changes = after.changes_from(&before);
    assert_eq!(
        Vec::from_iter(changes.iter().map(ToString::to_string)),
        [
            "The key feature[education].shares.trade goes from 33.5 to 33",
            "The key quota[born = under 25, education = DEGREE].min goes from 1 to 2",
            "The key volunteers.letters goes from 400 to 500",
        ]
    );
}
