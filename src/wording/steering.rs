//! Signs that somebody's choices, and not the lot, may have picked members, in words.
//!
//! Each says what happened, in figures, and why it matters. None says that anybody meant it.

use crate::assembly::counts::Headcount;
use crate::assembly::timeline::{InHaste, LeewayNotice, ShortTenures};
use crate::numbering::TermId;
use crate::numerals::{count, grouped};
use crate::verify::steering::{Picks, Raise, SteeringNotice, Treatment};

fn named(TermId { cycle, term }: TermId) -> String {
    format!("term {term} of cycle {cycle}")
}

fn people(number: impl Into<u64>) -> String {
    count(number, "person", "people")
}

fn spelt(days: u32) -> String {
    let words = ["five", "six", "seven", "eight", "nine", "ten"];
    let word = (5..).zip(words).find(|&(number, _)| number == days);
    word.map_or_else(|| days.to_string(), |(_, word)| word.into())
}

fn field(field: Headcount) -> String {
    let eligible = count(field.eligible, "eligible person", "eligible people");
    match field.households {
        Some(households) => {
            let households = count(households.count, "household", "households");
            format!("{eligible} in {households}")
        }
        None => eligible,
    }
}

#[expect(clippy::too_many_lines, reason = "one arm for each notice")]
pub(super) fn leeway(term: TermId, notice: LeewayNotice) -> String {
    let for_seats = |seats: u32| count(seats, "seat", "seats");

    let what = match notice {
        LeewayNotice::Haste { days, counts } => haste(days, counts),
        LeewayNotice::FarDownTheLists {
            passed_over,
            is_estimate,
            seats,
        } => format!(
            "{}{} passed over for {}, for silence or refusal. With so many, whoever records the \
             replies can choose the members; those invited can check theirs with a receipt",
            if is_estimate { "up to " } else { "" },
            count(passed_over, "invited person was", "invited people were"),
            for_seats(seats)
        ),
        LeewayNotice::ManySubstitutions {
            substitutions,
            seats,
        } => format!(
            "there were {} for {}. So many could hide a search for a preferred member",
            count(substitutions, "substitution", "substitutions"),
            for_seats(seats)
        ),
        LeewayNotice::EmptiedAfterwards => {
            "the first letters went out after its panel had sat for \
             weeks or been replaced, which emptied the panel that was on record"
                .into()
        }
        LeewayNotice::Crowded(crowded) => format!(
            "the draw was from {}, the largest of {}. Only one member sits for a household, so \
             chances were far from equal",
            field(crowded),
            people(crowded.households.map_or(0, |all| all.largest))
        ),
        LeewayNotice::Fewer { own, other } => format!(
            "the draw was from {}, against {} for the step before or after it. Whoever stayed in \
             was that much likelier to sit",
            field(own),
            field(other)
        ),
        LeewayNotice::Narrowed {
            eligible,
            committed,
        } => {
            return format!(
                "Term {} of cycle {} was drawn from {}, against {} at the commitment.",
                term.term,
                term.cycle,
                count(eligible, "eligible person", "eligible people"),
                grouped(committed)
            );
        }
        LeewayNotice::RegisterGrew { then, now } => format!(
            "the draw was from a register of {}, which has since grown to {}",
            people(then),
            grouped(now)
        ),
        LeewayNotice::FilledFromFew { left, announced } => format!(
            "people were called to a seat while the register left only {} of {}. Whoever stayed \
             in was that much likelier to sit",
            field(left),
            field(announced)
        ),
        LeewayNotice::PoolClosedInHaste { days } => format!(
            "the pool was closed within {} days of the last letters. That favours whoever knew \
             that they had to be quick",
            spelt(days)
        ),
        LeewayNotice::ManyMailings { mailings, letters } => format!(
            "{} went out in {}. Whoever keeps mailing can stop when a friend has one",
            count(letters, "letter", "letters"),
            count(mailings, "mailing", "mailings")
        ),
        LeewayNotice::ManyChangedAnswers {
            corrections,
            replies,
        } => format!(
            "answers were changed {} among {}; volunteers can check theirs with a receipt",
            count(corrections, "time", "times"),
            count(replies, "reply", "replies")
        ),
        LeewayNotice::ThinPool {
            volunteers,
            letters,
            seats,
        } => format!(
            "{} brought only {} for {}. With so few, whoever records the replies can choose the \
             members",
            count(letters, "letter", "letters"),
            count(volunteers, "volunteer", "volunteers"),
            for_seats(seats)
        ),
    };
    format!("In {}, {what}.", named(term))
}

fn haste(days: u32, counts: InHaste) -> String {
    let (at_least, up_to) = match counts.is_estimate {
        true => ("at least ", "up to "),
        false => ("", ""),
    };
    format!(
        "replies were closed within {} days of the letters, when {at_least}{} had not answered, \
         and {up_to}{} passed over. That favours whoever knew that they had to be quick",
        spelt(days),
        people(counts.silent),
        count(counts.passed_over, "was", "were")
    )
}

pub(super) fn short_tenures(short: ShortTenures) -> String {
    let (who, which) = match short.panels {
        1 => ("1 panel was replaced before it".into(), "that of"),
        panels => (
            format!("{} panels were replaced before they", grouped(panels)),
            "from",
        ),
    };
    let shortest = match short.days {
        0 => "less than a day".into(),
        days => count(days, "day", "days"),
    };
    format!(
        "{who} could have served, {which} {}; the shortest stood for {shortest}. Each is one more \
         try at the draw.",
        named(short.first)
    )
}

#[expect(clippy::too_many_lines, reason = "one arm for each notice")]
pub(super) fn sealed(notice: SteeringNotice) -> String {
    match notice {
        SteeringNotice::Favoured(term, treatment, picks) => format!(
            "In {}, {} of the {} drawn are among the {} of {} {}. That is {} times their share, \
             which a fair lot gives less than once in 10,000 draws.",
            named(term),
            grouped(picks.hits),
            grouped(picks.picked),
            grouped(picks.group),
            people(picks.people),
            treated(treatment),
            grouped(picks.times_its_share())
        ),
        SteeringNotice::RivalsAway(raise) => format!(
            "Far fewer people than usual had a member's values: {}.",
            raised(raise)
        ),
        SteeringNotice::PoolThinned {
            term,
            before,
            after,
        } => format!(
            "In {}, changes of answers or of the register while the pool was open cut the \
             volunteers with whom a member competed from {} to {}, counted in households.",
            named(term),
            grouped(before),
            grouped(after)
        ),
        SteeringNotice::Aimed(term, picks) => aimed(term, picks),
        SteeringNotice::LostSeats { term, people } => format!(
            "In {}, {} a seat because of an erasure, or of a change in the register that was \
             later undone.",
            named(term),
            count(people, "person missed", "people missed")
        ),
        SteeringNotice::SeatChangedHands { term, times } => format!(
            "In {}, one seat was given up {times} times. That could hide a search for a preferred \
             member.",
            named(term)
        ),
        SteeringNotice::BrieflyPutBack { out, other } => briefly_put_back(out, other),
        SteeringNotice::ManyPutBack { entry, rows, of } => many_put_back(entry, rows, of),
        SteeringNotice::FewWilling {
            term,
            willing,
            expected,
        } => few_willing(term, willing, expected),
        SteeringNotice::DeepList {
            term,
            passed_over,
            willing,
            letters,
        } => deep_list(term, passed_over, willing, letters),
        SteeringNotice::QuietFirstWave {
            term,
            willing,
            expected,
        } => quiet_first_wave(term, willing, expected),
        SteeringNotice::ShortOfItsSize {
            term,
            willing,
            letters,
        } => short_of_its_size(term, willing, letters),
        SteeringNotice::NewQuota { term, seats, times } => new_quota(term, seats, times),
    }
}

fn treated(treatment: Treatment) -> &'static str {
    match treatment {
        Treatment::LeftIn => "whom changes of the register left in the running",
        Treatment::KeptValues => "whose values changes of the register left alone",
        Treatment::KeptAddress => "whose address changes of the register left alone",
        Treatment::KeptRivals => "to whom changes of the register gave few new rivals",
        Treatment::CountedForMore => "whose rows counted for many more at that draw",
        Treatment::LetIn => "who had just come into the running",
        Treatment::OtherValues => "whose values had just been changed",
        Treatment::OtherAddress => "whose address had just been changed",
        Treatment::FewerRivals => "whom changes of the register left with few rivals",
    }
}

/// A clause with the two counts. It claims no chance, and has no full stop.
pub(super) fn raised(raise: Raise) -> String {
    format!(
        "in {} a member was one of {} like them, where the register had {} at the draw before or \
         after",
        named(raise.term),
        grouped(raise.rivals),
        grouped(raise.usual)
    )
}

fn aimed(term: TermId, picks: Picks) -> String {
    format!(
        "In {}, changes of the register kept off {} of the {} who were next in line or already \
         asked, but only {} of all {}. They seem aimed at a call list.",
        named(term),
        grouped(picks.hits),
        people(picks.picked),
        grouped(picks.group),
        grouped(picks.people)
    )
}

fn many_put_back(entry: u64, rows: u64, of: u64) -> String {
    format!(
        "Entry {entry} picked people from a register of {}, when {} had just been erased, or \
         changed in a way that was later undone. Doing that on purpose can steer it.",
        count(of, "row", "rows"),
        grouped(rows)
    )
}

fn few_willing(term: TermId, willing: u64, expected: u64) -> String {
    format!(
        "In {}, {} on record as willing in time, where as many letters used to bring {}. Whoever \
         records the replies can choose members by leaving some out; those who answered can check \
         theirs with a receipt.",
        named(term),
        count(willing, "person is", "people are"),
        grouped(expected)
    )
}

fn quiet_first_wave(term: TermId, willing: u64, expected: u64) -> String {
    format!(
        "In {}, {} accepted the first wave in time, where the rate of the later waves would have \
         brought {}. Letters that arrive late favour whoever knew that they were coming.",
        named(term),
        people(willing),
        grouped(expected)
    )
}

fn short_of_its_size(term: TermId, willing: u64, letters: u64) -> String {
    format!(
        "In {}, only {} of the first {} accepted in time, far fewer than such a wave is sent for. \
         Letters that arrive late favour whoever knew that they were coming.",
        named(term),
        grouped(willing),
        count(letters, "person invited", "people invited")
    )
}

fn deep_list(term: TermId, passed_over: u64, willing: u64, letters: u64) -> String {
    format!(
        "In {}, one seat's list passed over {} in a row, while {} of the {} on the other lists \
         accepted. Whoever records the replies can choose a member in that way.",
        named(term),
        people(passed_over),
        grouped(willing),
        grouped(letters)
    )
}

fn new_quota(term: TermId, seats: u32, times: u64) -> String {
    format!(
        "In {}, new quotas kept {} for some groups: {} times their share or more, going by the \
         shares of their values. Volunteers among them were likelier to sit.",
        named(term),
        count(seats, "seat", "seats"),
        grouped(times)
    )
}

/// It has no full stop.
pub(super) fn comebacks(rows: u64) -> String {
    let rows = count(rows, "row left", "rows left");
    format!("{rows} the register or became ineligible, and later came back")
}

fn briefly_put_back(out: u64, other: u64) -> String {
    let mut parts = Vec::new();
    if out > 0 {
        parts.push(comebacks(out));
    }
    if other > 0 {
        let rows = count(other, "row was", "rows were");
        parts.push(format!("{rows} added or changed, and then put back"));
    }
    format!(
        "{}: within two days, with a draw or a seating in between. Doing that on purpose can steer \
         it.",
        parts.join("; ")
    )
}
