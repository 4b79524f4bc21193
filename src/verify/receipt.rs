//! Checks a resident's receipt.

use super::bundle::check_format;
use super::{Pins, Verdict, failed};
use crate::assembly::event::Event;
use crate::assembly::receipt::{RECEIPT_FORMAT, Receipt};
use crate::assembly::register::pseudonym;
use crate::assembly::timeline::Logged;
use crate::error::{Code, Error, Result};
use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::tree::proves_inclusion;

pub fn is_receipt(line: &[u8]) -> bool {
    line.starts_with(format!("{{\"format\":\"{RECEIPT_FORMAT}\"").as_bytes())
}

pub fn verify(line: &[u8], pins: &Pins) -> Result<Verdict> {
    check_format(line, RECEIPT_FORMAT, 1)?;
    if !pins.since.is_empty() {
        return Err(Error::worded(
            Code::InvalidArgument,
            "--since needs a whole log",
            "give a bundle, with `--since` and this receipt's checkpoint",
        ));
    }
    let receipt = serde_json::from_slice::<Receipt>(line)
        .ok()
        .filter(|receipt| receipt.to_line().as_bytes().strip_suffix(b"\n") == Some(line));
    let receipt = receipt.ok_or_else(|| failed("the receipt is damaged"))?;
    pins.check_key(&receipt.key)?;
    let checkpoint = Checkpoint::open(&receipt.checkpoint, &receipt.key)
        .map_err(|error| failed(error.cause()))?;

    let logged = Logged::read(receipt.entry.clone()).map_err(|error| failed(error.cause()))?;
    let logged_in_tree = proves_inclusion(
        &receipt.entry_proof,
        logged.leaf,
        logged.entry.index,
        checkpoint.size,
        checkpoint.root,
    );
    let (register, occasion) = match &logged.entry.event {
        Event::Committed(it) if logged_in_tree => (
            it.register,
            format!("to which cycle {} was committed", it.cycle),
        ),
        Event::Announced {
            cycle,
            term,
            register,
            ..
        } if logged_in_tree => (
            *register,
            format!("that was announced for term {term} of cycle {cycle}"),
        ),
        _ => {
            return Err(failed(
                "the receipt's entry is not a commitment or an announcement in the signed log",
            ));
        }
    };

    let mut salt = [0; 16];
    let salted =
        hex::decode_to_slice(&receipt.salt, &mut salt).is_ok() && hex::encode(salt) == receipt.salt;
    let leaf = receipt.leaf.hash(&pseudonym(&salt, &receipt.id));
    if !salted
        || !proves_inclusion(
            &receipt.leaf_proof,
            leaf,
            receipt.leaf_index,
            register.rows,
            register.root,
        )
    {
        return Err(failed(format!(
            "this id and these values are not in the register {occasion}"
        )));
    }
    Ok(Verdict::of_receipt(&receipt, &occasion, &checkpoint, pins))
}
