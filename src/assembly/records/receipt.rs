//! An invited person's proof of the reply, the seat and the departure that are recorded for them.

use serde::{Deserialize, Serialize};

use super::leaves;
use super::record::Record;
use crate::assembly::member::Member;
use crate::assembly::receipt::{Claim, Receipt};
use crate::assembly::register::Identity;
use crate::assembly::state::Assembly;
use crate::convert::Convert;
use crate::error::assembly::SeatsRefusal;
use crate::error::{Error, Result};
use crate::ledger::{Hash, tree};

#[derive(Serialize, Deserialize)]
pub struct RecordClaim {
    /// Of their row. With `id_salt` it gives the pseudonym.
    pub id: String,
    pub id_salt: String,
    pub nth: u64,
    pub record: Record,
    pub salt: Hash,
}

impl Claim for RecordClaim {
    const FORMAT: &str = "allot-reply-receipt";
}

impl Assembly {
    /// From the last entry about the seats of the term at this position.
    ///
    /// `checkpoint` must be this very state's.
    pub fn reply_receipt(
        &self,
        position: usize,
        member: Member,
        identity: Identity,
        checkpoint: String,
    ) -> Result<Receipt<RecordClaim>> {
        let term = &self.terms[position];
        let number = self.timeline.terms[position].id.term;
        let mut records = leaves::records(term).into_iter();
        let own = records.find(|&(other, _)| other == member);
        let (_, record) = own.ok_or(SeatsRefusal::NothingRecorded)?;
        let (entry, key) = term
            .records_key
            .ok_or(SeatsRefusal::RecordsNotBound { term: number })?;

        let salt = leaves::salt(&key, member);
        let leaf = record.leaf(&salt, &self.register.pseudonym(member.row), member.nth);
        let all = leaves::of_term(term, &self.register, &key);
        let place = all.binary_search(&leaf);
        let place = place.map_err(|_| Error::internal("a record has no leaf"))?;

        let claim = RecordClaim {
            id: identity.id,
            id_salt: identity.salt.map(hex::encode).unwrap_or_default(),
            nth: member.nth,
            record,
            salt,
        };
        let path = tree::path_of(&all, place);
        self.receipt_for(claim, place.to_u64(), path, entry, checkpoint)
    }
}
