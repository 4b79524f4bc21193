//! What statistics offices call their totals and their columns, in English, German, French,
//! Italian and Dutch.
//!
//! A list of words here is one string, with a space between words.

use crate::population::text::{all_digits, plain};

const TOTAL: &str = "total totals totaux subtotal sum summe zwischensumme gesamt gesamtsumme \
                     gesamtergebnis ergebnis insgesamt zusammen ensemble totale subtotale totaal \
                     subtotaal gesamtbevolkerung gesamtbevoelkerung gesamtzahl gesamtanzahl \
                     gesamteinwohner gesamteinwohnerzahl eindtotaal";
/// These may stand beside a word for a total, and it still names no group.
const BESIDE_TOTAL: &str = "grand sub sous general generale complessivo population bevolkerung \
                            popolazione bevolking persons personen";
const EVERYBODY: [&str; 11] = [
    "all ages",
    "all persons",
    "all people",
    "all usual residents",
    "both sexes",
    "alle altersgruppen",
    "beide geschlechter",
    "tous ages",
    "les deux sexes",
    "tutte le eta",
    "alle leeftijden",
];
const ALL: &str = "all both alle beide tous toutes tout tutti tutte entrambi";
const OTHER: &str = "other others andere anderen ubrigen autres altri altre overige";
const CODES_FOR_ALL: &str = "t _t tot persons people personen * -1 999 9999 99999";
const OF_WHICH: [&str; 6] = ["of which", "darunter", "dar.", "dont", "di cui", "waarvan"];

const SEXES: &str = "male males female females men women man woman mannlich weiblich \
                     maennlich manner maenner frauen homme hommes femme femmes masculin \
                     feminin maschi femmine uomini donne mannen vrouwen";
const YEARS_OF_AGE: &str = "age aged years under alter jahre jahren unter bis ans moins anni eta \
                            jaar leeftijd y";
const PERCENT: &str = "percent percentage pct share prozent anteil pourcentage percentuale procent";
const TIME: &str = "year date time period jahr stichtag zeit annee anno jaar periode";

/// How far a value's name suggests a total. Later variants need less proof from the sums.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hint {
    /// It is known to be a group.
    Never,
    None,
    /// A code such as `0`, or nothing at all.
    Faint,
    /// It may stand for all other values, as `T` or `999` does.
    Whole,
    /// It may stand for any run of values, as `North total` does.
    Part,
}

pub fn hint(value: &str) -> Hint {
    let value = plain(value);
    let has = |list| words(&value).any(|word| is_in(word, list));
    let begins_with_all = words(&value).next().is_some_and(|word| is_in(word, ALL));

    if has(TOTAL) {
        Hint::Part
    } else if is_in(&value, CODES_FOR_ALL) || (begins_with_all && !has(OTHER)) {
        Hint::Whole
    } else if value.bytes().all(|byte| byte == b'0') || is_in(&value, "9 99 -") {
        Hint::Faint
    } else {
        Hint::None
    }
}

/// Such as `Total` or `Both sexes`, which no group is called, but not `Total loss of sight`.
pub fn is_total(value: &str) -> bool {
    let value = plain(value);
    let says_only_total = words(&value).any(|word| is_in(word, TOTAL))
        && words(&value).all(|word| is_in(word, TOTAL) || is_in(word, BESIDE_TOTAL))
        && !value.contains(|letter: char| letter.is_ascii_digit());

    says_only_total || EVERYBODY.contains(&value.as_str())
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

    is_written_as_name || lower == "grand ensemble" || OF_WHICH.contains(&lower.as_str())
}

pub fn names_a_sex(heading: &str) -> bool {
    let heading = plain(heading);
    is_in(&heading, "m f w v") || words(&heading).any(|word| is_in(word, SEXES))
}

/// Such as `18-24`, `65+` or `unter 3 Jahre`.
pub fn is_age_band(heading: &str) -> bool {
    let heading = plain(heading);
    let mut numbers = heading.split(|letter: char| !letter.is_ascii_digit());
    let has_ages =
        numbers.clone().any(|digits| !digits.is_empty()) && numbers.all(|digits| digits.len() <= 3);

    let is_range = !heading.contains(char::is_alphabetic) && heading.contains(['-', '+', '<', '>']);
    has_ages && (is_range || words(&heading).any(|word| is_in(word, YEARS_OF_AGE)))
}

pub fn is_percentage(heading: &str) -> bool {
    heading.contains('%') || words(&plain(heading)).any(|word| is_in(word, PERCENT))
}

/// Whether a column of this name says when the people were counted.
pub fn is_time(name: &str) -> bool {
    let name = plain(name);
    words(&name).count() > 0 && words(&name).all(|word| is_in(word, TIME))
}

/// The year of a heading such as `2024` or `31.12.2024`.
pub fn year(heading: &str) -> Option<u16> {
    let parts: Vec<&str> = heading.split(['.', '-', '/']).collect();
    if !matches!(parts.len(), 1 | 3) || !parts.iter().all(|part| all_digits(part)) {
        return None;
    }

    let year = parts.iter().find(|part| part.len() == 4)?.parse().ok()?;
    (1900..=2100).contains(&year).then_some(year)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
}

fn is_in(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}
