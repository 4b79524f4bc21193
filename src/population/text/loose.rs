//! Compares codes and addresses regardless of how they were typed.
//!
//! Under `addresses = "loose"` the key of a household is hashed into the register, so it must stay
//! exactly as it is. Another rule needs another word in the settings.

use super::{all_digits, plain};

/// Words that are often cut short, each with its shortest form.
const SHORT_FORMS: [(&str, &str); 17] = [
    ("street", "st"),
    ("saint", "st"),
    ("sankt", "st"),
    ("sint", "st"),
    ("sainte", "ste"),
    ("road", "rd"),
    ("lane", "ln"),
    ("drive", "dr"),
    ("court", "ct"),
    ("square", "sq"),
    ("place", "pl"),
    ("avenue", "av"),
    ("ave", "av"),
    ("boulevard", "bd"),
    ("blvd", "bd"),
    ("route", "rte"),
    ("chaussee", "chee"),
];
/// The same for the ends of compounds, such as `Ringstraße`.
const SHORT_ENDINGS: [(&str, &str); 3] = [("strasse", "str"), ("straat", "str"), ("platz", "pl")];

/// They tell `<18` from `>18`, and `A+` from `A`.
const SIGNS: [char; 7] = ['<', '>', '≤', '≥', '=', '+', '%'];

/// What is left of a text without accents, spaces, punctuation, leading zeros and a `.0`, and with
/// the words for streets cut short. `12 a` is `12a`, but `1/2` is not `12`.
pub fn loose(text: &str) -> String {
    loose_address([text])
}

/// The same for the cells of an address, wherever one ends and the next begins.
pub fn loose_address<'a>(cells: impl IntoIterator<Item = &'a str>) -> String {
    let mut key = String::new();
    for cell in cells {
        push_cell(&mut key, without_zero_fraction(&plain(cell)));
    }
    key
}

fn push_cell(key: &mut String, cell: &str) {
    let mut rest = cell;

    while let Some(first) = rest.chars().next() {
        let before = &cell[..cell.len() - rest.len()];
        if first.is_ascii_digit() {
            push_number(key, take_run(&mut rest, char::is_ascii_digit), before);
        } else if is_letter(&first) {
            push_word(key, take_run(&mut rest, is_letter));
        } else {
            rest = &rest[first.len_utf8()..];
            let is_minus = first == '-' && (before.is_empty() || rest.is_empty());
            if is_minus || SIGNS.contains(&first) {
                key.push(first);
            }
        }
    }
}

fn push_number(key: &mut String, digits: &str, before: &str) {
    let ends_in_digit = |text: &str| text.ends_with(|letter: char| letter.is_ascii_digit());
    // Postcodes such as `AB1 2CD` and `114 05` are also written without their space.
    let continues = before.strip_suffix(' ').is_some_and(ends_in_digit);
    if ends_in_digit(key) && !continues {
        key.push('/');
    }

    let is_fraction = before.strip_suffix(['.', ',']).is_some_and(ends_in_digit);
    key.push_str(match digits.trim_start_matches('0') {
        _ if continues || is_fraction => digits,
        "" => "0",
        significant => significant,
    });
}

fn push_word(key: &mut String, word: &str) {
    let whole = SHORT_FORMS.iter().find(|(long, _)| *long == word);
    let ending = SHORT_ENDINGS
        .iter()
        .find_map(|(long, short)| Some((word.strip_suffix(long)?, *short)));
    let (stem, short) = match whole {
        Some((_, short)) => ("", *short),
        None => ending.unwrap_or((word, "")),
    };

    // Müller has lost its dots by now, so Mueller loses its e.
    let mut previous = ' ';
    for letter in stem.chars() {
        if letter != 'e' || !matches!(previous, 'a' | 'o' | 'u') {
            key.push(letter);
        }
        previous = letter;
    }
    key.push_str(short);
}

/// A program has taken `3` for a decimal. With three zeros, it may be three thousand.
pub fn without_zero_fraction(cell: &str) -> &str {
    match cell.split_once(['.', ',']) {
        Some((whole, "0" | "00")) if all_digits(whole.trim_start_matches('-')) => whole,
        _ => cell,
    }
}

fn is_letter(letter: &char) -> bool {
    letter.is_alphanumeric() && !letter.is_ascii_digit()
}

fn take_run<'a>(text: &mut &'a str, belongs: fn(&char) -> bool) -> &'a str {
    let end = text.find(|letter| !belongs(&letter)).unwrap_or(text.len());
    let (run, rest) = text.split_at(end);
    *text = rest;
    run
}
