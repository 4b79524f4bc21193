//! The log's entries on letters, registrations and pools, in plain words.

use crate::assembly::event::{LettersAnnouncement, PoolSummary, Registering};
use crate::assembly::sealed::Answers;
use crate::assembly::timeline::RecruitmentNotice;
use crate::convert::Convert;
use crate::ledger::Source;
use crate::numbering::{TermId, TermNumber};
use crate::numerals::{count, grouped};
use crate::steps::PublicValue;

pub fn letters_announced(announcement: &LettersAnnouncement) -> String {
    let LettersAnnouncement { term, mailing, .. } = announcement;
    let letters = count(announcement.letters, "letter", "letters");
    let value = PublicValue::from(&announcement.source);

    format!("Mailing {mailing} of term {term} was announced: {letters}, to be decided by {value}.")
}

pub fn registered(registering: &Registering) -> String {
    let term = registering.term;
    let replies = count(registering.replies, "reply", "replies");
    let corrections = count(registering.corrections, "correction", "corrections");

    let recorded = match (registering.replies, registering.corrections) {
        (_, 0) => replies,
        (0, _) => corrections,
        _ => format!("{replies} and {corrections}"),
    };
    let without_code = match registering.without_code {
        0 => String::new(),
        some => format!(", {} without the letter's code", grouped(some)),
    };
    format!("Recorded {recorded} for the pool of term {term}{without_code}.")
}

pub fn pool_closed(term: TermNumber, pool: &PoolSummary, source: &Source) -> String {
    let volunteers = count(pool.volunteers.len().to_u64(), "volunteer", "volunteers");
    let tickets = count(pool.tickets, "ticket", "tickets");
    let (lowest, highest) = (grouped(pool.lowest), grouped(pool.highest));
    let value = PublicValue::from(source);

    let mut text = format!(
        "The pool of term {term} was closed with {volunteers}. Its list has {tickets}, of which \
         {lowest} to {highest} name each who can sit, and {value} picks one."
    );
    for (seats, what) in [(pool.account_gave, "account"), (pool.shares_gave, "shares")] {
        if seats > 0 {
            text += &format!(" The {what} gave way by {}.", count(seats, "seat", "seats"));
        }
    }
    text
}

/// What a receipt shows to have been recorded.
pub fn registration(id: &str, TermId { cycle, term }: TermId, answers: &Answers) -> String {
    let word = |is_so: bool| if is_so { "yes" } else { "no" };
    let mut parts = vec![
        format!("willing: {}", word(answers.willing)),
        format!("eligible: {}", word(answers.eligible)),
        format!("consent: {}", word(answers.consents)),
    ];

    let declared = answers.declared.iter();
    parts.extend(declared.map(|(feature, value)| format!("{feature}: {value}")));
    format!(
        "For term {term} of cycle {cycle}, the signed log records this answer to the letter with \
         the id {id:?}: {}.",
        parts.join("; ")
    )
}

pub fn recruitment_notice(TermId { cycle, term }: TermId, notice: RecruitmentNotice) -> String {
    match notice {
        RecruitmentNotice::RulesChanged { times } => format!(
            "The rules for the lottery of term {term} of cycle {cycle} were changed {} while its \
             pool was open, when the council could see who had volunteered.",
            count(times, "time", "times")
        ),
        RecruitmentNotice::SharesGaveWay { seats } => format!(
            "The volunteers of term {term} of cycle {cycle} could not mirror the population: its \
             shares gave way by {}.",
            count(seats, "seat", "seats")
        ),
    }
}

pub fn council_quotas_missed(TermId { cycle, term }: TermId, seats: u32) -> String {
    format!(
        "As it is now seated, the panel of term {term} of cycle {cycle} misses the council's own \
         quotas by {}: members dropped out, and no volunteer who could keep them was left.",
        count(seats, "seat", "seats")
    )
}
