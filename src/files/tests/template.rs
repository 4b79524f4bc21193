//! Settings guessed from a register.

use super::*;
use crate::files::sheet::{Sheet, Wanted};
use crate::files::source::Source;
use crate::files::template;
use crate::population::Feature;

/// The settings, which must take the register and fit it, and their text.
fn guess(header: &str, rows: usize, row: impl Fn(usize) -> String) -> (Settings, String) {
    let text: String = std::iter::once(header.to_owned())
        .chain((0..rows).map(row))
        .map(|line| line + "\n")
        .collect();
    let sheet = Sheet::from_source(
        Source::new("t", text.as_bytes()).unwrap(),
        &options(""),
        &Wanted::default(),
    )
    .unwrap();
    let template = template::from_sheet(sheet, "t", &options("")).unwrap();
    assert_eq!(template.trial.unwrap().len(), rows);
    let settings = crate::files::settings::parse("t", &template.text).unwrap();
    assert!(settings.count_column.is_some() || settings.seats() <= rows as u64);
    (settings, template.text)
}

fn features(settings: &Settings) -> Vec<String> {
    settings.features.iter().map(Feature::name).collect()
}

#[test]
fn a_clerks_register_gives_features_but_no_personal_details() {
    let header = "Einwohnerliste, Stand März\n\nPers.-Nr.;Nachname;Straße;PLZ;Kontakt;Geburtsdatum;Geschlecht;Ortsteil";
    let (settings, text) = guess(header, 200, |n| {
        let (name, sex, part) = (
            ["Meier", "Huber"][n % 2],
            ["w", "m"][n / 2 % 2],
            ["Nord", "Süd", "Ost"][n % 3],
        );
        format!(
            "{n:04};{name};Weg {};470{};a{}@example.org;0{}.03.{};{sex};{part}",
            n % 4,
            n % 2,
            n % 3,
            1 + n % 9,
            1940 + n % 60
        )
    });
    assert_eq!(settings.id_column.as_deref(), Some("Pers.-Nr."));
    assert_eq!(
        features(&settings),
        ["Geschlecht", "Geburtsdatum", "Ortsteil"]
    );
    assert!(settings.features.iter().all(Feature::is_category));
    assert!(
        ["Meier", "Weg ", "example.org"]
            .iter()
            .all(|detail| !text.contains(detail)),
        "{text}"
    );
}

#[test]
fn a_population_counts_people_only_where_rows_are_not_people() {
    let (towns, _) = guess("code,name,population,lat,lon", 50, |n| {
        format!("{n:02},T{n},{},46.{n:03},7.{n:03}", 90 * n)
    });
    assert_eq!(
        (towns.count_column.as_deref(), features(&towns)),
        (Some("population"), vec!["lat, lon".into()])
    );
    let (people, _) = guess("id,population,sex", 50, |n| {
        format!("{n},{},{}", 5_000 << (n % 8), ["f", "m"][n % 2])
    });
    assert_eq!(people.count_column, None);
}

#[test]
fn tiny_files_and_files_without_ids_still_give_a_draw() {
    for rows in [1, 2, 7, 100] {
        let (settings, _) = guess("age,leaning", rows, |n| {
            format!("{},{}", 18 + n, ["left", "right"][n % 2])
        });
        assert_eq!(settings.id_column, None);
    }
}

#[test]
fn a_column_in_doubt_is_only_suggested() {
    let (settings, text) = guess("id,sex,born", 40, |n| {
        format!("{n},{},0{}/02/19{}", n % 2, 1 + n % 9, 50 + n)
    });
    assert_eq!(features(&settings), ["sex"]);
    assert_says(&text, &["--date-order", "# column = \"born\""]);
}

#[test]
fn columns_of_one_name_are_left_out() {
    let (settings, _) = guess("nr,nr,Sex,sex ,ward", 40, |n| {
        format!("{n},{},{},{},W{}", n % 2, n % 2, n % 3, n % 4)
    });
    assert_eq!(
        (settings.id_column.as_deref(), features(&settings)),
        (None, vec!["ward".into()])
    );
}
