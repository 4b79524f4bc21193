//! What a column's name suggests about its contents, in English, German, French, Italian and Dutch.
//!
//! A list of words here is one string, with a space between words. A word that begins with `*`
//! also matches as part of a longer one.

use crate::population::text::plain;

/// What a column is about. The topics before `Other` are those that councils most often mirror,
/// in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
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

/// The first topic that fits wins, so a topic's weaker signs stand in a later list of their own.
const TOPICS: [(Topic, &str); 11] = [
    (
        Topic::Personal,
        "*mail *phone *telefo tel mobile mobiel handy natel gsm fax cellulare *address *adres \
         *indirizzo *street *strasse *straat rue via *hausn *huisn house civico zip *postcode \
         *postal *postleit plz npa cap iban anrede salutation",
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
        "age aged agegroup alter *altersg *altersk eta *leeftijd dob born birthdate birthday birthyear \
         *geburtsdat *gebdat geb dateofbirth *geburtsjahr *geburtstag jahrgang geboren *geboortedat *geboortejaar",
    ),
    (
        Topic::Education,
        "edu educ *education *bildung *abschluss diplome formation istruzione studio *opleiding",
    ),
    (
        Topic::Area,
        "region regione regio geo wards authorities *district *bezirk ward borough county canton kanton province \
         provincia provincie *gemeinde *gemeente commune comune municipality *quartier \
         *stadtteil *ortsteil wijk city town ort wohnort ville",
    ),
    (
        Topic::Personal,
        "*name nom prenom nome cognome *naam initials note notes comment comments remarks \
         *bemerkung remarque *opmerking",
    ),
    (
        Topic::Count,
        "population pop inhabitants *einwohner *bevolkerung habitants abitanti popolazione \
         *inwoners count anzahl aantal effectif people persons personen residents \
         observation obs bev headcount",
    ),
    (
        Topic::Weight,
        "weight weights wgt fnlwgt gewicht poids peso",
    ),
    (Topic::Age, "birth naissance nascita"),
];

/// With one of these, a name is about where somebody was born, not when.
const BIRTHPLACE: &str = "native foreign country place pays lieu luogo paese";
/// With one of these, a name counts a person's family, not the people whom a row stands for.
const FAMILY: &str = "household haushalt menage child children kinder kinderen";

const ID: &str = "id uuid guid *identif kennung matricule matricola personid ahv avs bsn niss";
/// These may name an id, but also a house number or a postcode.
const SERIAL_NUMBER: &str = "nr no n num number *nummer numero code codice key ref reference";
const CODE: &str = "code codice id nr num cd *schlussel ags nis refnis";
const PART_OF_ID: &str = "prefix suffix pd eno";
const DATE: &str = "date *datum data since seit depuis sinds";
/// In a table of groups, these are whole names of the count.
const VAGUE_COUNT: &str = "value values wert valeur valore waarde n nb nombre number numero freq \
                           frequency estimate total totale totaal insgesamt gesamt summe ensemble";

/// With yes in such a column, a person cannot sit.
const BARS: &str = "*barred *exclud *exclus exclu exclue *ineligib *ineleggib *disqualif *incompatib \
                    *ausgeschlossen *ausschluss *sperr escluso uitgesloten deceased dead \
                    *verstorben decede deceduto overleden optout opted *widerspruch councillor \
                    councilor elected elu elue politician officeholder *mandat *mandaat amt \
                    *amtstrager *amtstraeger *ratsmitglied *raadslid";
/// With one of these, "office" is a public one.
const OFFICE: &str = "holds hold holder holding held has public political in";
/// Only with yes in such a column can a person sit.
const ADMITS: &str = "*eligib *eleggib idoneo *berechtigt *wahlbar *waehlbar *verkiesbaar *gerechtigd \
                      consent consents *einwilligung consentement consenso toestemming";
const NOT: &str = "not no non nicht kein keine niet geen pas";

/// What yes means in a column that says who may sit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    Bars,
    Admits,
}

impl Topic {
    /// The topic that a column's name suggests.
    pub fn of(name: &str) -> Self {
        let words = words(name);
        if words == ["post", "code"] {
            return Self::Personal;
        }
        let Some(&(topic, _)) = TOPICS.iter().find(|(_, list)| mentions(&words, list)) else {
            return Self::Other;
        };

        let is_misleading = (topic == Self::Age && mentions(&words, BIRTHPLACE))
            || (topic == Self::Count && mentions(&words, FAMILY));
        if is_misleading { Self::Other } else { topic }
    }

    /// Whether councils often mirror it.
    pub fn is_usual(self) -> bool {
        self < Self::Other
    }
}

/// How strongly a name suggests an id, from 0 for not at all to 3.
pub fn id_rank(name: &str) -> u8 {
    let words = words(name);

    if words == ["id"] {
        3
    } else if mentions(&words, ID) {
        2
    } else if mentions(&words, SERIAL_NUMBER) && Topic::of(name) != Topic::Personal {
        1
    } else {
        0
    }
}

/// Whether the column holds another column's values in code, as `region_code` does.
pub fn is_code(name: &str) -> bool {
    mentions(&words(name), CODE)
}

pub fn names_a_date(name: &str) -> bool {
    mentions(&words(name), DATE)
}

/// Whether the column may hold a part of an id, as `Elector Number Prefix` does.
pub fn is_part_of_id(name: &str) -> bool {
    id_rank(name) > 0 || mentions(&words(name), PART_OF_ID)
}

/// Whether the name is such as `value` or `Total`, which may be of anything.
pub fn may_name_counts(name: &str) -> bool {
    let words = words(name);
    words.len() == 1 && mentions(&words, VAGUE_COUNT)
}

/// What a column of yes and no with this name would say about who may sit.
pub fn flag(name: &str) -> Option<Flag> {
    let words = words(name);
    let has = |list| mentions(&words, list);
    let holds_office = has("office") && (words.len() == 1 || has(OFFICE));

    let bars = has(BARS) || holds_office || (has("opt") && has("out"));
    if !bars && !has(ADMITS) {
        return None;
    }
    let is_negated = has(NOT) || has("unberechtigt onverkiesbaar");
    Some(if bars == is_negated {
        Flag::Admits
    } else {
        Flag::Bars
    })
}

/// `nativeBorn` and `native_born` both give "native" and "born".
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
        .map(String::from)
        .collect()
}

/// Whether any of the words is in the list.
fn mentions(words: &[String], list: &str) -> bool {
    list.split(' ').any(|known| match known.strip_prefix('*') {
        Some(part) => words.iter().any(|word| word.contains(part)),
        None => words.iter().any(|word| word == known),
    })
}
