//! A term's records, and the leaves that stand for them.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::record::{Answer, Leaving, Record};
use crate::assembly::member::Member;
use crate::assembly::register::Register;
use crate::assembly::term::Term;
use crate::ledger::Hash;

const LEAVES_WORTH_A_THREAD: usize = 4_096;

/// In rising order, so that a leaf's place says nothing.
pub fn of_term(term: &Term, register: &Register, key: &Hash) -> Vec<Hash> {
    let leaf = |(member, record): (Member, Record)| {
        let pseudonym = register.pseudonym(member.row);
        record.leaf(&salt(key, member), &pseudonym, member.nth)
    };

    let records = records(term).into_par_iter();
    let mut leaves: Vec<Hash> = records
        .with_min_len(LEAVES_WORTH_A_THREAD)
        .map(leaf)
        .collect();
    leaves.par_sort_unstable();
    leaves
}

/// It gives away neither the key nor anybody else's salt.
pub fn salt(key: &Hash, member: Member) -> Hash {
    let (row, nth) = (member.row.0.to_be_bytes(), member.nth.to_be_bytes());
    Hash::tagged("allot record", &[&key.0, &row, &nth])
}

/// One for everybody who has had a letter, holds a seat or has left one.
pub fn records(term: &Term) -> Vec<(Member, Record)> {
    let mut members = BTreeMap::<Member, Record>::new();
    for departure in &term.departures {
        let record = members.entry(departure.member).or_default();
        record.seat = Some(departure.seat.number());
        record.left = Some(Leaving {
            reason: departure.reason,
            time: departure.time_as_logged,
        });
    }
    for (seat, member) in term.holders() {
        members.entry(member).or_default().seat = Some(seat.number());
    }

    let mut records = Vec::with_capacity(term.letters.len() + members.len());
    for letter in &term.letters {
        let answer = letter.reply.zip(letter.replied);
        let record = Record {
            wave: Some(letter.wave),
            answer: answer.map(|(reply, time)| Answer { reply, time }),
            ..members.remove(&letter.member).unwrap_or_default()
        };
        records.push((letter.member, record));
    }
    records.extend(members);
    records
}
