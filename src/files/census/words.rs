//! What statistics offices call their totals and their columns, in English, German, French,
//! Italian and Dutch.

use crate::population::text::{all_digits, plain};

#[rustfmt::skip]
const TOTAL: &[&str] = &[
    "total", "totals", "totaux", "subtotal", "sum", "summe", "zwischensumme", "gesamt",
    "gesamtsumme", "gesamtergebnis", "ergebnis", "insgesamt", "zusammen", "ensemble", "totale",
    "subtotale", "totaal", "subtotaal", "gesamtbevolkerung", "gesamtbevölkerung",
    "gesamtbevoelkerung", "gesamtzahl", "gesamtanzahl", "gesamteinwohner", "gesamteinwohnerzahl",
    "eindtotaal",
];
/// These may stand beside a word for a total, and it still names no group.
#[rustfmt::skip]
const BESIDE_TOTAL: &[&str] = &[
    "grand", "sub", "sous", "general", "generale", "complessivo", "population", "bevolkerung",
    "popolazione", "bevolking", "persons", "personen",
];
#[rustfmt::skip]
const EVERYBODY: &[&str] = &[
    "all ages", "all persons", "all people", "all usual residents", "both sexes",
    "alle altersgruppen", "beide geschlechter", "tous ages", "les deux sexes", "tutte le eta",
    "alle leeftijden",
];
const ALL: &[&str] = &[
    "all", "both", "alle", "beide", "tous", "toutes", "tout", "tutti", "tutte", "entrambi",
];
#[rustfmt::skip]
const OTHER: &[&str] = &[
    "other", "others", "andere", "anderen", "ubrige", "ubrigen", "sonstige", "autre", "autres",
    "altro", "altri", "altre", "overig", "overige",
];
const CODES_FOR_ALL: &[&str] = &[
    "t", "_t", "tot", "persons", "people", "personen", "*", "-1", "999", "9999", "99999",
];
const OF_WHICH: &[&str] = &["of which", "darunter", "dar.", "dont", "di cui", "waarvan"];

#[rustfmt::skip]
const MALE: &[&str] = &[
    "male", "males", "men", "man", "mannlich", "maennlich", "manner", "maenner", "homme", "hommes",
    "masculin", "maschi", "uomini", "mannen",
];
#[rustfmt::skip]
const FEMALE: &[&str] = &[
    "female", "females", "women", "woman", "weiblich", "frauen", "femme", "femmes", "feminin",
    "femmine", "donne", "vrouwen",
];
/// Those whom a table's sexes or ages leave over, besides the `OTHER`.
#[rustfmt::skip]
const LEFT_OVER: &[&str] = &[
    "divers", "diverse", "diverso", "binary", "nonbinary", "binar", "binaire", "binario", "binair",
    "inter", "intersex", "trans", "transgender", "unknown", "unspecified", "stated", "say", "missing",
    "unbekannt", "angabe", "unbestimmt", "inconnu", "indetermine", "sconosciuto", "onbekend",
    "children", "boys", "girls", "kinder", "enfants", "bambini", "kinderen",
];
#[rustfmt::skip]
const YEARS_OF_AGE: &[&str] = &[
    "age", "aged", "years", "under", "alter", "jahre", "jahren", "unter", "bis", "ans", "moins",
    "anni", "eta", "jaar", "leeftijd", "y",
];
#[rustfmt::skip]
const PERCENT: &[&str] = &[
    "percent", "percentage", "pct", "prozent", "pourcentage", "percentuale", "procent",
];
/// These may also be part of a group's name.
const SHARE: &[&str] = &["share", "anteil"];
const TIME: &[&str] = &[
    "year", "date", "time", "period", "jahr", "stichtag", "zeit", "annee", "anno", "jaar",
    "periode",
];
#[rustfmt::skip]
const BIRTH: &[&str] = &[
    "born", "birth", "birthyear", "yob", "cohort", "geboren", "geburtsjahr", "jahrgang",
    "geburtsjahrgang", "naissance", "nascita", "geboortejaar",
];

/// How far a value's name suggests a total. Later variants need less proof from the sums.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hint {
    /// It is known to be no total.
    Group,
    /// Its name says nothing either way.
    Unnamed,
    /// A code such as `0`, nothing at all, or a value that no volunteer has.
    Faint,
    /// It may stand for all other values, as `T` or `999` does.
    Whole,
    /// It may stand for any run of values, as `North total` does.
    Subtotal,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sex {
    Male,
    Female,
}

pub fn hint(value: &str) -> Hint {
    let value = plain(value);
    let begins_with_all = words(&value).next().is_some_and(|word| ALL.contains(&word));

    if has(&value, TOTAL) {
        Hint::Subtotal
    } else if CODES_FOR_ALL.contains(&&*value) || (begins_with_all && !has(&value, OTHER)) {
        Hint::Whole
    } else if value.bytes().all(|byte| byte == b'0') || matches!(&*value, "9" | "99" | "-") {
        Hint::Faint
    } else {
        Hint::Unnamed
    }
}

/// Such as `North total`. It allocates nothing, so it may be asked of every row.
pub fn mentions_total(text: &str) -> bool {
    has(text, TOTAL)
}

/// Such as `Total` or `Both sexes`, which no group is called, but not `Total loss of sight`.
pub fn is_total(value: &str) -> bool {
    let value = plain(value);
    let says_only_total = has(&value, TOTAL)
        && words(&value).all(|word| TOTAL.contains(&word) || BESIDE_TOTAL.contains(&word))
        && !has_digit(&value);

    says_only_total || EVERYBODY.contains(&&*value)
}

/// Such as `of which: foreign`, whose people another row counts too.
pub fn is_of_which(value: &str) -> bool {
    let value = plain(value);
    let mut rests = OF_WHICH.iter().filter_map(|word| value.strip_prefix(word));
    rests.any(|rest| rest.is_empty() || rest.starts_with([' ', ':']))
}

/// Whether what reads as a total or an "of which" may as well be a place, as `Grand Ensemble`,
/// `Dont` and `Di Cui Road` may.
pub fn may_be_name(value: &str) -> bool {
    let lower = plain(value);
    let is_capitalised =
        |word: &str| word.starts_with(char::is_uppercase) && word.ends_with(char::is_lowercase);
    let is_written_as_name = (lower.starts_with("dont ") || lower.starts_with("di cui "))
        && !value.contains(':')
        && value.starts_with(char::is_uppercase)
        && words(value).last().is_some_and(is_capitalised);

    is_written_as_name || lower == "grand ensemble" || OF_WHICH.contains(&&*lower)
}

/// The one sex that a value or heading names.
pub fn sex(text: &str) -> Option<Sex> {
    let text = plain(text);
    let is_male = text == "m" || has(&text, MALE);
    let is_female = matches!(&*text, "f" | "w" | "v") || has(&text, FEMALE);

    match (is_male, is_female) {
        (true, false) => Some(Sex::Male),
        (false, true) => Some(Sex::Female),
        (true, true) | (false, false) => None,
    }
}

pub fn names_a_sex(heading: &str) -> bool {
    sex(heading).is_some()
}

/// Whether a heading beside sexes or ages stands for the people whom those leave over, such as
/// `divers`, `X` or `not stated`.
pub fn names_the_rest(heading: &str) -> bool {
    let heading = plain(heading);
    let is_initials = words(&heading).all(|word| word.len() == 1) && !has_digit(&heading);
    is_initials || has(&heading, OTHER) || has(&heading, LEFT_OVER)
}

/// Such as `18-24`, `65+` or `unter 3 Jahre`.
pub fn is_age_band(heading: &str) -> bool {
    let heading = plain(heading);
    let mut numbers = heading.split(|letter: char| !letter.is_ascii_digit());
    let has_ages = has_digit(&heading) && numbers.all(|digits| digits.len() <= 3);

    let is_range = !heading.contains(char::is_alphabetic) && heading.contains(['-', '+', '<', '>']);
    has_ages && (is_range || has(&heading, YEARS_OF_AGE))
}

pub fn is_percentage(heading: &str) -> bool {
    heading.contains('%') || has(heading, PERCENT) || has(heading, SHARE)
}

/// Such as `in %` or `Prozent`, but not a workload of `80%` or a `flat share`.
pub fn says_percent(value: &str) -> bool {
    (value.contains('%') || has(value, PERCENT)) && !has_digit(value)
}

/// Whether a column of this name says when the people were counted.
pub fn is_time(name: &str) -> bool {
    let name = plain(name);
    words(&name).count() > 0 && words(&name).all(|word| TIME.contains(&word))
}

pub fn is_birth(name: &str) -> bool {
    has(name, BIRTH)
}

/// The year, month and day of a heading such as `31.12.2024`. A bare year has 0 for both.
pub fn date(heading: &str) -> Option<[u16; 3]> {
    let number = |part: &str| part.parse().ok().filter(|_| all_digits(part));
    let parts: Option<Vec<u16>> = heading.split(['.', '-', '/']).map(number).collect();

    match parts?[..] {
        [year @ 1900..=2100] => Some([year, 0, 0]),
        [year @ 1900..=2100, month, day] | [month, day @ 13..=31, year @ 1900..=2100]
            if month <= 12 =>
        {
            Some([year, month, day])
        }
        [day, month, year @ 1900..=2100] => Some([year, month, day]),
        _ => None,
    }
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
}

pub fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

fn has(text: &str, list: &[&str]) -> bool {
    words(text).any(|word| list.iter().any(|known| known.eq_ignore_ascii_case(word)))
}
