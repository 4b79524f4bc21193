//! From a public value to a ticket, so that every ticket is exactly as likely as any other.

use std::ops::RangeInclusive;

use super::lines::{Commitment, PickBy, PickValue};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::select::{Awaited, StepRefusal};
use crate::ledger::{Hash, Outcome, drand};
use crate::sortition::{Seed, Stream};

/// From a coin up.
pub const SIDES: RangeInclusive<u32> = 2..=100;

/// The ticket, from 1, and the seed of the lots that follow it.
pub fn pick(commitment: &Commitment, fingerprint: &Hash, value: &PickValue) -> Result<(u32, Seed)> {
    let tickets = commitment.tickets;

    // No secret goes in, so the public can work out the ticket from the commitment.
    let seed_of = |outcome: Outcome| outcome.seed(fingerprint, &Hash::default());
    let by_seed = |seed: Seed| {
        let index = Stream::derived(&seed, "ticket", 0).below(tickets.into());
        (index.to_u32() + 1, seed)
    };
    let by_number = |ticket: u32| (ticket, seed_of(Outcome::Ceremony(ticket.to_string())));

    match (commitment.terms.pick_by, value) {
        (PickBy::Local, PickValue::Local(seed)) => Ok(by_seed(seed.0)),
        (PickBy::Drand { round }, PickValue::Drand(signature)) => {
            drand::check(round, signature)?;
            Ok(by_seed(seed_of(Outcome::Drand(signature.clone()))))
        }
        (PickBy::Dice { sides }, PickValue::Dice(faces)) => {
            Ok(by_number(by_dice(sides, tickets, faces)?))
        }
        (PickBy::Number, &PickValue::Number(ticket)) => {
            if !(1..=tickets).contains(&ticket) {
                return Err(StepRefusal::NoSuchTicket { ticket, tickets }.into());
            }
            Ok(by_number(ticket))
        }
        (PickBy::Local | PickBy::Drand { .. } | PickBy::Dice { .. } | PickBy::Number, _) => {
            Err(StepRefusal::Awaits(commitment.awaited()).into())
        }
    }
}

impl Commitment {
    pub fn awaited(&self) -> Awaited {
        let tickets = self.tickets;
        match self.terms.pick_by {
            PickBy::Local => Awaited::Local,
            PickBy::Drand { round } => Awaited::Drand { round },
            PickBy::Dice { sides } => Awaited::Dice {
                sides,
                throws: throws_needed(sides, tickets),
            },
            PickBy::Number => Awaited::Number { tickets },
        }
    }
}

/// The fewest throws that have an outcome for every ticket. `sides` is within [`SIDES`].
pub fn throws_needed(sides: u32, tickets: u32) -> usize {
    tickets
        .saturating_sub(1)
        .checked_ilog(sides)
        .unwrap_or(0)
        .to_usize()
        + 1
}

/// Reads the throws as the digits of a number, with the highest face as 0.
///
/// Hashing them would not do: 1,296 outcomes cannot fall evenly on 1,000 tickets. So a number past
/// the last whole multiple of the tickets is thrown again, all its digits.
fn by_dice(sides: u32, tickets: u32, faces: &[u32]) -> Result<u32, StepRefusal> {
    // Ten-sided dice show 0 for 10.
    let is_face = |face: u32| (1..=sides).contains(&face) || (face == 0 && sides == 10);
    if let Some(&face) = faces.iter().find(|&&face| !is_face(face)) {
        return Err(StepRefusal::NotAFace { face, sides });
    }

    let throws = throws_needed(sides, tickets);
    let outcomes = u64::from(sides).pow(throws.to_u32());
    let usable = outcomes - outcomes % u64::from(tickets);

    for (attempt, digits) in faces.chunks_exact(throws).enumerate() {
        let add_digit = |number, face: &u32| number * u64::from(sides) + u64::from(face % sides);
        let number = digits.iter().fold(0, add_digit);
        if number >= usable {
            continue;
        }

        let used = (attempt + 1) * throws;
        if used < faces.len() {
            return Err(StepRefusal::TooManyThrows { used });
        }
        return Ok(match (number % u64::from(tickets)).to_u32() {
            0 => tickets,
            ticket => ticket,
        });
    }

    Err(StepRefusal::TooFewThrows {
        more: throws - faces.len() % throws,
        is_again: faces.len() >= throws,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_ticket_has_as_many_outcomes_of_the_dice() {
        for sides in [2, 6, 10, 20] {
            for tickets in [1, 2, 6, 7, 36, 37, 100, 1_000, 1_001] {
                let throws = throws_needed(sides, tickets).to_u32();
                let mut outcomes = vec![0; tickets.to_usize()];

                for number in 0..sides.pow(throws) {
                    let face = |place| number / sides.pow(place) % sides + 1;
                    match by_dice(sides, tickets, &Vec::from_iter((0..throws).map(face))) {
                        Ok(ticket) => outcomes[ticket.to_usize() - 1] += 1,
                        Err(refusal) => assert!(matches!(
                            refusal,
                            StepRefusal::TooFewThrows { is_again: true, .. }
                        )),
                    }
                }

                let each = sides.pow(throws) / tickets;
                assert!(
                    each > 0 && outcomes.iter().all(|&found| found == each),
                    "{sides} {tickets}"
                );
            }
        }
    }

    #[test]
    fn three_ten_sided_dice_spell_the_ticket() {
        assert_eq!(by_dice(10, 1_000, &[4, 0, 7]), Ok(407));
        assert_eq!(by_dice(10, 1_000, &[0, 10, 0]), Ok(1_000));
    }
}
