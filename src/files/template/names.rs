//! What a column's name suggests about its contents, in English, German, French, Italian and Dutch.

use crate::population::text::plain;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    // What councils most often mirror, in that order.
    Sex,
    Age,
    Area,
    Education,
    Other,
    Latitude,
    Longitude,
    /// Such as "population", which may also be the size of the town that a person lives in.
    Count,
    /// A survey's weights.
    Weight,
    /// Names, addresses and contact details.
    Personal,
}

/// The first topic that fits wins. A word with `*` may also be part of a longer one.
const TOPICS: [(Topic, &str); 11] = [
    (
        Topic::Personal,
        "*mail *phone *telefo tel mobile mobiel handy natel gsm fax cellulare *address *adres *indirizzo *street *strasse \
         *straat rue via *hausn *huisn house civico zip *postcode *postal *postleit plz npa cap iban anrede salutation",
    ),
    (
        Topic::Latitude,
        "lat latitude breite breitengrad latitudine breedtegraad",
    ),
    (
        Topic::Longitude,
        "lon lng long longitude lange langengrad laengengrad longitudine lengtegraad",
    ),
    (
        Topic::Sex,
        "sex gender geschlecht sexe genre sesso genere geslacht",
    ),
    (
        Topic::Age,
        "age agegroup alter *altersg *altersk eta *leeftijd dob born birthdate birthday birthyear *geburtsdat *geburtsjahr \
         *geburtstag jahrgang geboren *geboortedat *geboortejaar",
    ),
    (
        Topic::Education,
        "edu educ *education *bildung *abschluss diplome formation istruzione studio *opleiding",
    ),
    (
        Topic::Area,
        "region regione regio geo *district *bezirk ward borough county canton kanton province provincia provincie \
         *gemeinde *gemeente commune comune municipality *quartier *stadtteil *ortsteil wijk city town ort wohnort ville",
    ),
    (
        Topic::Personal,
        "*name nom prenom nome cognome *naam initials note notes comment comments remarks *bemerkung remarque *opmerking",
    ),
    (
        Topic::Count,
        "population pop inhabitants *einwohner *bevolkerung habitants abitanti popolazione *inwoners count anzahl aantal \
         effectif people persons personen residents",
    ),
    (
        Topic::Weight,
        "weight weights wgt fnlwgt gewicht poids peso",
    ),
    (Topic::Age, "birth naissance nascita"),
];

/// `nativeBorn` and `native_born` are both "native" and "born".
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    plain(&spaced)
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

fn mentions(words: &[String], list: &str) -> bool {
    let fits = |word: &String, known: &str| {
        known
            .strip_prefix('*')
            .map_or(word == known, |part| word.contains(part))
    };
    list.split(' ')
        .any(|known| words.iter().any(|word| fits(word, known)))
}

pub fn topic(name: &str) -> Topic {
    let words = words(name);
    match TOPICS
        .iter()
        .find(|(_, list)| mentions(&words, list))
        .map_or(Topic::Other, |&(topic, _)| topic)
    {
        // Where somebody was born is not when.
        Topic::Age if mentions(&words, "native foreign country place pays lieu luogo paese") => {
            Topic::Other
        }
        Topic::Count
            if mentions(
                &words,
                "household haushalt menage child children kinder kinderen",
            ) =>
        {
            Topic::Other
        }
        topic => topic,
    }
}

/// How strongly a name suggests an id: 0 for not at all.
pub fn id_rank(name: &str) -> u8 {
    let words = words(name);
    if words == ["id"] {
        3
    } else if mentions(
        &words,
        "id uuid guid *identif kennung matricule matricola personid ahv avs bsn niss",
    ) {
        2
    } else {
        u8::from(
            mentions(
                &words,
                "nr no n num number *nummer numero code codice key ref reference",
            ) && topic(name) != Topic::Personal,
        )
    }
}

/// Whether the column holds another column's values in code, as `region_code` does.
pub fn is_code(name: &str) -> bool {
    mentions(&words(name), "code codice id nr num")
}
