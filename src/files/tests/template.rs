//! Settings guessed from a register.

use super::{assert_says, options};
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::files::{SourceFile, register, settings, template};
use crate::population::{Feature, FeatureKind};

/// Guessed settings, and their text.
struct Guess {
    settings: Settings,
    text: String,
}

impl Guess {
    /// Guesses from a register of so many rows, and checks that the settings take it and fit it.
    fn new(header: &str, rows: usize, row: impl Fn(usize) -> String) -> Self {
        let mut register = format!("{header}\n");
        for n in 0..rows {
            register += &row(n);
            register.push('\n');
        }

        let source = SourceFile::new("t", register.as_bytes()).unwrap();
        let template = template::write(source, "t", &options("")).unwrap();
        assert_eq!(template.trial.unwrap().len(), rows);

        let text = template.text;
        let settings = settings::parse("t", &text).unwrap();
        assert!(settings.count_column.is_some() || settings.seats() <= rows.to_u64());

        Self { settings, text }
    }

    fn feature_names(&self) -> Vec<String> {
        self.settings.features.iter().map(Feature::name).collect()
    }
}

#[test]
fn a_clerks_register_gives_features_but_no_personal_details() {
    let header = "Einwohnerliste, Stand März\n\
                  \n\
                  Pers.-Nr.;Nachname;Straße;PLZ;Kontakt;Geburtsdatum;Geschlecht;Ortsteil";
    let guess = Guess::new(header, 200, |n| {
        let name = ["Meier", "Huber"][n % 2];
        let address = format!("Weg {};470{}", n % 4, n % 2);
        let mail = format!("a{}@example.org", n % 3);
        let born = format!("0{}.03.{}", 1 + n % 9, 1940 + n % 60);
        let sex = ["w", "m"][n / 2 % 2];
        let district = ["Nord", "Süd", "Ost"][n % 3];
        format!("{n:04};{name};{address};{mail};{born};{sex};{district}")
    });

    assert_eq!(guess.settings.id_column.as_deref(), Some("Pers.-Nr."));
    assert_eq!(
        guess.feature_names(),
        ["Geschlecht", "Geburtsdatum", "Ortsteil"]
    );
    assert!(guess.settings.features.iter().all(Feature::is_category));
    for detail in ["Meier", "Weg ", "example.org"] {
        assert!(!guess.text.contains(detail), "{}", guess.text);
    }
}

#[test]
fn a_column_of_births_gives_age_bands_and_keeps_children_out() {
    for (header, suffix) in [("id,age,born", "-03-01"), ("id,age,year of birth", "")] {
        let guess = Guess::new(header, 80, |n| {
            format!("{n},{},{}{suffix}", 85 - n, 1940 + n)
        });
        let settings = &guess.settings;

        assert!(settings.is_planless() && settings.endless);
        assert_eq!(settings.eligibility.min_age, Some(16));
        let column = header.rsplit(',').next().unwrap().to_owned();
        let bands = vec![25.0, 45.0, 65.0];
        let kinds: Vec<_> = settings
            .features
            .iter()
            .map(|feature| &feature.kind)
            .collect();
        assert_eq!(kinds, [&FeatureKind::Age { column, bands }]);
    }
}

#[test]
fn without_births_the_settings_say_that_children_can_be_drawn() {
    let guess = Guess::new("id,age", 80, |n| {
        format!("{n},{}", ["0-17", "18-64", "65+"][n % 3])
    });

    assert!(guess.settings.endless);
    assert_eq!(guess.settings.eligibility.min_age, None);
    assert_says(&guess.text, &["no age limit", "children too"]);
}

#[test]
fn a_population_counts_people_only_where_rows_are_not_people() {
    let towns = Guess::new("code,name,population,lat,lon", 50, |n| {
        format!("{n:02},T{n},{},46.{n:03},7.{n:03}", 90 * n)
    });
    assert_eq!(towns.settings.count_column.as_deref(), Some("population"));
    assert_eq!(towns.feature_names(), ["lat, lon"]);

    let people = Guess::new("id,population,sex", 50, |n| {
        format!("{n},{},{}", 5_000 << (n % 8), ["f", "m"][n % 2])
    });
    assert_eq!(people.settings.count_column, None);
}

#[test]
fn tiny_files_and_files_without_ids_still_give_a_draw() {
    for rows in [1, 2, 7, 100] {
        let guess = Guess::new("age,leaning", rows, |n| {
            format!("{},{}", 18 + n, ["left", "right"][n % 2])
        });
        assert_eq!(guess.settings.id_column, None);
    }
}

#[test]
fn a_column_in_doubt_is_only_suggested() {
    let guess = Guess::new("id,sex,born", 40, |n| {
        format!("{n},{},0{}/02/19{}", n % 2, 1 + n % 9, 50 + n)
    });

    assert_eq!(guess.feature_names(), ["sex"]);
    assert_says(
        &guess.text,
        &[
            "--date-order",
            "# column = \"born\"",
            "children could be drawn",
        ],
    );
}

#[test]
fn columns_of_one_name_are_left_out() {
    let guess = Guess::new("nr,nr,Sex,sex ,ward", 40, |n| {
        format!("{n},{},{},{},W{}", n % 2, n % 2, n % 3, n % 4)
    });

    assert_eq!(guess.settings.id_column, None);
    assert_eq!(guess.feature_names(), ["ward"]);
}

#[test]
fn an_assembly_is_named_after_its_file() {
    assert_eq!(template::name_after("Zürich 2027.csv.gz"), "zurich-2027");
    assert_eq!(template::name_after("-"), "assembly");
    assert_eq!(template::name_after(&"x".repeat(99)), "x".repeat(64));
}

/// Guesses from a table of counts. Gives the people that reading it by the guess finds.
fn guess_census(table: &str) -> (Guess, u64) {
    let source = || SourceFile::new("t", table.as_bytes()).unwrap();
    let text = template::write(source(), "t", &options("")).unwrap().text;
    let settings = settings::parse("t", &text).unwrap();

    let register = register::read(source(), &settings, &options(""), &[]).unwrap();
    let count = settings.count_column.as_deref();
    let count = register
        .column(count.unwrap_or_else(|| panic!("{text}")))
        .unwrap();
    let people = (0..register.len()).map(|row| register.cells(row)[count].parse::<u64>().unwrap());
    (Guess { settings, text }, people.sum())
}

#[test]
fn the_count_column_of_an_offices_table_is_found() {
    let statbel: String = (0..40)
        .map(|n| format!("99001|{}|{}|{}\n", ["F", "M"][n % 2], 20 + n / 2, 3 + n % 3))
        .collect();
    let (guess, people) =
        guess_census(&format!("CD_REFNIS|CD_SEX|CD_AGE|MS_POPULATION\n{statbel}"));
    assert_eq!(guess.feature_names(), ["CD_SEX", "CD_AGE"]);
    assert_eq!(people, 159);

    let ons: String = (0..28)
        .map(|n| {
            format!(
                "{},{},{},Band {1}x,7\n",
                n % 2,
                n / 2 % 7,
                ["Hill", "Vale"][n / 14],
            )
        })
        .collect();
    let header = "Sex (2 categories),Age (7 categories) Code,Wards,Age (7 categories),Observation";
    let (guess, people) = guess_census(&format!("{header}\n{ons}"));
    assert_eq!(
        guess.feature_names(),
        ["Sex (2 categories)", "Age (7 categories)", "Wards"]
    );
    assert_eq!(people, 196);
}

#[test]
fn a_genesis_table_gives_settings_that_count_everybody_once() {
    let (guess, people) = guess_census(
        "Tabelle: 00000\nStichtag;;;;;;\n;;;;Insgesamt;männlich;weiblich\n\
         31.12.2024;99001;  Ahausen;unter 40 Jahre;300;160;140\n\
         31.12.2024;99001;  Ahausen;40 Jahre und mehr;500;230;270\n\
         31.12.2024;99001;  Ahausen;Insgesamt;800;390;410\n\
         31.12.2024;99002;  Bedorf;unter 40 Jahre;120;70;50\n\
         31.12.2024;99002;  Bedorf;40 Jahre und mehr;80;35;45\n\
         31.12.2024;99002;  Bedorf;Insgesamt;200;105;95\n\
         __________\nQuelle: erfunden\n",
    );

    assert_eq!(guess.feature_names(), ["sex", "column 3", "column 4"]);
    assert_eq!(people, 1_000);
}

#[test]
fn people_with_figures_of_their_own_are_no_groups() {
    for header in [
        "id,sex,first,second,total",
        "name,sex,2023,2024,value",
        "id,sex,v1,v2,v3",
        "id,sex,age of child 1,age of child 2,age of child 3",
    ] {
        let guess = Guess::new(header, 60, |n| {
            format!(
                "p{n},{},{},{},{}",
                n % 2,
                10 + n,
                20 + n % 7,
                30 + n + n % 7
            )
        });
        assert_eq!(guess.settings.count_column, None, "{header}");
    }
}

#[test]
fn a_column_that_bars_or_admits_is_a_rule_and_no_feature() {
    let header = "id,sex,holds_office,Wahlberechtigt,not_eligible,home_office";
    let guess = Guess::new(header, 60, |n| {
        let [office, vote] = [n % 10 == 0, n % 9 > 0].map(|yes| if yes { "yes" } else { "no" });
        format!(
            "{n},{},{office},{vote},{},{}",
            n % 2,
            u8::from(n == 7),
            n / 30
        )
    });

    assert_eq!(guess.feature_names(), ["sex", "home_office"]);
    assert_eq!(
        guess.settings.eligibility.exclude,
        ["holds_office", "not_eligible"]
    );
    assert_eq!(guess.settings.eligibility.require, ["Wahlberechtigt"]);
}

#[test]
fn ages_and_a_spreadsheets_day_numbers_keep_children_out() {
    let ages = Guess::new("id,age", 80, |n| format!("{n},{n}"))
        .settings
        .eligibility;
    assert_eq!(
        (ages.age_column.as_deref(), ages.min_age),
        (Some("age"), Some(16))
    );

    let serials = Guess::new("id,Geburtsdatum,income", 80, |n| {
        format!("{n},{0},{0}", 15_000 + 300 * n)
    });
    let kinds = Vec::from_iter(
        serials
            .settings
            .features
            .iter()
            .map(|feature| &feature.kind),
    );
    assert!(
        matches!(kinds[0], FeatureKind::Age { .. }),
        "{}",
        serials.text
    );
    assert_says(&serials.text, &["column = \"income\"\n# kind = \"number\""]);
    assert_eq!(serials.settings.eligibility.min_age, Some(16));
}

#[test]
fn an_id_of_several_columns_and_a_code_like_na_are_proposed() {
    let guess = Guess::new("Prefix,Elector Number,province,PostCode", 40, |n| {
        format!("A{},{},{},Z1", n % 2, n / 2, ["NA", "RM", "MI"][n % 3])
    });

    assert_says(
        &guess.text,
        &[
            "id_column = [\"Prefix\", \"Elector Number\"]",
            "not_missing = { \"province\" = [\"NA\"] }",
        ],
    );
}

#[test]
fn rows_that_only_look_like_groups_get_a_warning() {
    for (table, cure) in [
        ("town,single,married\nA,120,300\nB,87,230\n", "\"heading\""),
        (
            "ort,kön,Folkmängd\nA,m,12\nA,k,30\nB,m,8\nB,k,23\n",
            "\"Folkmängd\"",
        ),
    ] {
        let source = SourceFile::new("t", table.as_bytes()).unwrap();
        let template = template::write(source, "t", &options("")).unwrap();
        assert_says(
            &template.groups.doubt().unwrap(),
            &["look like groups", cure],
        );
    }
}

#[test]
fn a_nearly_empty_column_is_not_mirrored() {
    let guess = Guess::new("id,sex,born", 40, |n| {
        let born = if n == 7 { "2009-02-14" } else { "" };
        format!("{n},{},{born}", ["F", "M"][n % 2])
    });

    assert_eq!(guess.settings.features.len(), 1);
    assert_says(&guess.text, &["hardly any values"]);
}

#[test]
fn an_electoral_roll_is_mirrored_by_its_districts() {
    let guess = Guess::new("Prefix,Elector Number,Markers,Name", 40, |n| {
        let marker = if n % 6 == 0 { "G" } else { "" };
        format!("A{},{},{marker},P{n}", n % 2, n / 2)
    });

    assert_eq!(guess.feature_names(), ["Prefix"]);
}
