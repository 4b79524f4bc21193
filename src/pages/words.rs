//! Numbers and other people's text, as a councillor reads them.

use maud::{Markup, html};

use crate::api::proto::Body;
use crate::convert::whole;
use crate::numerals;
pub use crate::numerals::grouped;

/// Longer labels lose their middle, since labels that differ mostly do so at one end.
const LABEL_CHARS: usize = 80;
const LABEL_HEAD_CHARS: usize = LABEL_CHARS * 2 / 3;
const LABEL_TAIL_CHARS: usize = LABEL_CHARS / 4;

/// `1 seat`, `2 seats`, for a noun with a regular plural.
pub fn count(number: impl Into<u64>, noun: &str) -> String {
    numerals::count(number, noun, &format!("{noun}s"))
}

/// Which of its members a body has, to follow "as".
pub fn how_counted(body: &Body) -> &'static str {
    if body.seats_held_back > 0 {
        "last counted"
    } else if body.seated {
        "seated"
    } else {
        "drawn"
    }
}

/// A share of 1 as a percentage. Rounding never turns a part into 0% or 100%.
pub fn percent(share: f64) -> String {
    let percent = share * 100.0;

    if percent <= 0.0 {
        "0%".into()
    } else if percent < 0.1 {
        "<0.1%".into()
    } else if percent < 9.95 || (99.5..99.95).contains(&percent) {
        format!("{percent:.1}%")
    } else if (99.95..100.0).contains(&percent) {
        ">99.9%".into()
    } else {
        format!("{percent:.0}%")
    }
}

/// The seats that a group is due. Rounding never turns a small share into 0.
pub fn fair_share(seats: f64) -> String {
    if seats > 0.0 && seats < 0.05 {
        "<0.1".into()
    } else if seats >= 1_000.0 {
        format!("{seats:.0}")
    } else {
        format!("{seats:.1}")
    }
}

/// An upper bound to one decimal, rounded up so that it stays true.
pub fn at_most(bound: f64) -> String {
    // Without the margin, an error in the last bit of 1.1 × 10 would give 1.2. With it, 0 is
    // rounded up to -0, whose sign has to go.
    let tenths = (bound * 10.0 - 1e-9).ceil().abs();
    format!("{:.1}", tenths / 10.0)
}

/// A chance, as `1 in 130` where that is exact enough, and otherwise as a percentage.
pub fn chance(chance: f64) -> String {
    if chance > 0.0 && chance < 0.05 {
        format!("1 in {}", grouped(whole((1.0 / chance).round())))
    } else {
        percent(chance)
    }
}

/// A name from a register or a settings file, kept from reordering or swamping the text round it.
pub fn label(text: &str) -> Markup {
    let mut chars: Vec<char> = text.chars().map(visible).collect();
    if chars.len() > LABEL_CHARS {
        let middle = LABEL_HEAD_CHARS..chars.len() - LABEL_TAIL_CHARS;
        chars.splice(middle, ['…']);
    }
    let shown = String::from_iter(chars);

    html! {
        bdi {
            @if shown.trim().is_empty() { "(not given)" } @else { (shown) }
        }
    }
}

/// One of the daemon's messages as a sentence, with what stands in backticks as code.
pub fn sentence(text: &str) -> Markup {
    let mut text: String = text.trim().chars().map(visible).collect();

    let starts_with_lower_case_name = text.starts_with("allot ") || text.starts_with("drand ");
    if !starts_with_lower_case_name && let Some(first) = text.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    if !text.is_empty() && !text.ends_with(['.', '!', '?']) {
        text.push('.');
    }

    with_code(&text)
}

fn with_code(text: &str) -> Markup {
    let backticks_are_paired = text.matches('`').count().is_multiple_of(2);
    if !backticks_are_paired {
        return html! { (text) };
    }

    html! {
        @for (index, part) in text.split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

/// Control characters and changes of writing direction could make a page say what it does not.
fn visible(character: char) -> char {
    match character {
        '\n' | '\r' | '\t' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
