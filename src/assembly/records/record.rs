//! What is recorded for one person in one term, and its hash.

use serde::{Deserialize, Serialize};

use crate::assembly::member::DepartureReason;
use crate::assembly::reply::Reply;
use crate::ledger::Hash;
use crate::ledger::tree::leaf_hash;
use crate::numbering::{Time, WaveNumber};

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Record {
    /// Nothing for somebody who sat without a letter.
    pub wave: Option<WaveNumber>,
    pub answer: Option<Answer>,
    /// The seat that they hold or have left, from 1.
    pub seat: Option<u64>,
    pub left: Option<Leaving>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Answer {
    pub reply: Reply,
    /// Of the entry that recorded it.
    pub time: Time,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Leaving {
    pub reason: DepartureReason,
    pub time: Time,
}

/// The most that a leaf's data takes.
const LEAF_BYTES: usize = 108;

impl Record {
    pub fn leaf(&self, salt: &Hash, pseudonym: &Hash, nth: u64) -> Hash {
        let mut data = Vec::with_capacity(LEAF_BYTES);
        data.extend(salt.0);
        data.extend(pseudonym.0);
        data.extend(nth.to_be_bytes());

        for number in [self.wave.map(|wave| wave.0.into()), self.seat] {
            data.push(number.is_some().into());
            data.extend(number.iter().flat_map(|number| number.to_be_bytes()));
        }

        let answer = self.answer.map(|one| (reply_byte(one.reply), one.time));
        let left = self.left.map(|one| (reason_byte(one.reason), one.time));
        for dated in [answer, left] {
            data.push(dated.map_or(0, |(byte, _)| byte));
            data.extend(dated.iter().flat_map(|(_, time)| time.0.to_be_bytes()));
        }
        leaf_hash(&data)
    }
}

fn reply_byte(reply: Reply) -> u8 {
    match reply {
        Reply::Accepted => 1,
        Reply::Declined => 2,
        Reply::Silent => 3,
        Reply::Ineligible => 4,
    }
}

fn reason_byte(reason: DepartureReason) -> u8 {
    match reason {
        DepartureReason::Resigned => 1,
        DepartureReason::Died => 2,
        DepartureReason::Moved => 3,
        DepartureReason::Ineligible => 4,
        DepartureReason::Absent => 5,
    }
}
