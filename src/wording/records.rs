//! What a receipt for a reply shows, in plain words.

use jiff::tz::TimeZone;

use super::time::show_time;
use crate::assembly::member::DepartureReason;
use crate::assembly::records::{Answer, Leaving, Record};
use crate::assembly::reply::Reply;
use crate::numbering::{TermId, Time, WaveNumber};

/// The record of the `nth` person with an id, as it stood at `time`.
pub fn recorded(id: &str, nth: u64, term: TermId, record: &Record, time: Time) -> String {
    let person = match nth {
        1 => format!("the id {id:?}"),
        _ => format!("person {nth} of the id {id:?}"),
    };
    let letter = match record.wave {
        Some(wave) => format!("had a letter in wave {wave}. {}", answer(record.answer)),
        None => "had no letter.".into(),
    };
    let seat = match (record.seat, record.left) {
        (None, _) => "They had been given no seat.".into(),
        (Some(seat), None) => format!("They held seat {seat}."),
        (Some(seat), Some(Leaving { reason, time })) => format!(
            "They left seat {seat} at {}, and the reason on record is that they {}.",
            in_utc(time),
            reason_for_leaving(reason)
        ),
    };

    let (TermId { cycle, term }, time) = (term, in_utc(time));
    format!(
        "By the signed log at {time}, in term {term} of cycle {cycle}, {person} {letter} {seat}"
    )
}

fn answer(answer: Option<Answer>) -> String {
    let Some(Answer { reply, time }) = answer else {
        return "No reply had been recorded yet.".into();
    };

    let did = match reply {
        Reply::Accepted => "accepted",
        Reply::Declined => "declined",
        Reply::Silent => "did not reply",
        Reply::Ineligible => "were not eligible",
    };
    format!("It was recorded at {} that they {did}.", in_utc(time))
}

fn reason_for_leaving(reason: DepartureReason) -> &'static str {
    match reason {
        DepartureReason::Resigned => "resigned",
        DepartureReason::Died => "died",
        DepartureReason::Moved => "moved away",
        DepartureReason::Ineligible => "were no longer eligible",
        DepartureReason::Absent => "stayed away",
    }
}

pub fn still_stands(until: Time, open_wave: Option<WaveNumber>) -> String {
    let until = in_utc(until);
    let stands = format!("This record still stands at the bundle's last entry, of {until}.");

    match open_wave {
        Some(wave) => format!("{stands} Wave {wave} is open, so check again after its closing."),
        None => stands,
    }
}

/// A receipt does not name the council's time zone.
pub fn in_utc(time: Time) -> String {
    show_time(&TimeZone::UTC, time)
}
