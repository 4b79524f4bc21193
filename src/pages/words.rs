//! Numbers, times and other people's text, as a councillor reads them.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use maud::{Markup, html};

use crate::api::proto;
use crate::numerals;
pub use crate::numerals::grouped;

/// Longer labels lose their middle, since labels that differ mostly do so at one end.
const LABEL_CHARS: usize = 80;

/// `1 seat`, `2 seats`, for a noun with a regular plural.
pub fn count(number: impl Into<u64>, noun: &str) -> String {
    numerals::count(number, noun, &format!("{noun}s"))
}

/// A share of 1 as a percentage. Only nothing shows as nothing.
pub fn percent(share: f64) -> String {
    match share * 100.0 {
        percent if percent <= 0.0 => "0%".into(),
        percent if percent < 0.1 => "<0.1%".into(),
        percent if percent < 9.95 || (99.5..99.95).contains(&percent) => format!("{percent:.1}%"),
        percent if (99.95..100.0).contains(&percent) => ">99.9%".into(),
        percent => format!("{percent:.0}%"),
    }
}

/// A fair share of seats. Only nothing shows as nothing.
pub fn due(seats: f64) -> String {
    match seats {
        _ if seats > 0.0 && seats < 0.05 => "<0.1".into(),
        _ if seats >= 1_000.0 => format!("{seats:.0}"),
        _ => format!("{seats:.1}"),
    }
}

/// An upper bound to one decimal, rounded up so that it stays true.
pub fn at_most(bound: f64) -> String {
    // The margin keeps the last bit of 1.1 × 10 from making it 1.2.
    format!("{:.1}", (bound * 10.0 - 1e-9).ceil().abs() / 10.0)
}

/// A chance, as `1 in 130` where that is exact enough.
pub fn chance(chance: f64) -> String {
    if chance > 0.0 && chance < 0.05 {
        format!("1 in {}", grouped((1.0 / chance).round() as u64))
    } else {
        percent(chance)
    }
}

/// A name from a register or a settings file, kept from reordering or swamping the text round it.
pub fn label(text: &str) -> Markup {
    let chars: Vec<char> = text.chars().map(visible).collect();
    let shown: String = if chars.len() > LABEL_CHARS {
        let (head, tail) = (
            &chars[..LABEL_CHARS * 2 / 3],
            &chars[chars.len() - LABEL_CHARS / 4..],
        );
        head.iter().chain(&['…']).chain(tail).collect()
    } else {
        chars.into_iter().collect()
    };
    html! { bdi { @if shown.trim().is_empty() { "(not given)" } @else { (shown) } } }
}

/// One of the daemon's messages as a sentence, with what stands in backticks as code.
pub fn sentence(text: &str) -> Markup {
    let mut text: String = text.trim().chars().map(visible).collect();
    let starts_with_name = ["allot ", "drand "]
        .iter()
        .any(|name| text.starts_with(name));
    if !starts_with_name && let Some(first) = text.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    if !text.is_empty() && !text.ends_with(['.', '!', '?']) {
        text.push('.');
    }
    let paired = text.matches('`').count().is_multiple_of(2);
    html! {
        @if paired {
            @for (index, part) in text.split('`').enumerate() {
                @if index % 2 == 1 { code { (part) } } @else { (part) }
            }
        } @else { (text) }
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

/// The council's clocks, or UTC for an assembly without a schedule.
pub struct Zone(TimeZone);

impl Zone {
    pub fn of(status: &proto::Status) -> Self {
        let schedule = status
            .settings
            .as_ref()
            .and_then(|settings| settings.schedule.as_ref());
        Self(
            schedule
                .and_then(|schedule| TimeZone::get(&schedule.time_zone).ok())
                .unwrap_or(TimeZone::UTC),
        )
    }

    pub fn name(&self) -> &str {
        self.0.iana_name().unwrap_or("UTC")
    }

    /// `1 Mar 2027`.
    pub fn day(&self, time: i64) -> String {
        self.show(time, "%-d %b %Y")
    }

    /// `1 Mar 2027, 09:00`.
    pub fn minute(&self, time: i64) -> String {
        self.show(time, "%-d %b %Y, %H:%M")
    }

    fn show(&self, time: i64, format: &str) -> String {
        Timestamp::from_second(time).map_or_else(
            |_| format!("Unix time {time}"),
            |time| self.0.to_datetime(time).strftime(format).to_string(),
        )
    }
}
