//! What checking a lottery's record has shown, in sentences.

use serde::Serialize;

use super::{chances, names, outcome};
use crate::convert::Convert;
use crate::lottery::Fairness;
use crate::numerals::{count, grouped};
use crate::verify::lottery::{Drawn, PickBy, Record};

/// A shortfall of so many tickets comes of rounding chances to whole tickets.
const ROUNDING_TICKETS: u32 = 1;

/// Its sentences are for people, and may be reworded.
#[derive(Default, Serialize)]
pub struct LotteryVerdict {
    pub checked: Vec<String>,
    pub not_checked: Vec<String>,
    pub trust: Vec<String>,
    pub notices: Vec<String>,
    /// To compare with those that were agreed.
    pub quotas: Vec<String>,
}

impl LotteryVerdict {
    /// The flags say whether the record was also held to a published commitment, and to the pool.
    pub fn of(record: &Record, is_pinned: bool, has_pool: bool) -> Self {
        let roster = &record.list.roster;
        let quotas = (0..roster.quotas.len()).map(|quota| names::quota(roster, quota));
        let mut verdict = Self {
            quotas: quotas.collect(),
            ..Self::default()
        };

        if is_pinned {
            verdict
                .checked
                .push("The commitment is the one that you gave.".into());
        } else {
            verdict.not_checked.push(
                "That this is the commitment that was published: anybody can make a record. Give it with --commitment.".into(),
            );
        }
        if has_pool {
            verdict
                .checked
                .push("Ids, values and households are those of the pool that you gave.".into());
        } else {
            verdict.not_checked.push(
                "That ids, values and households are the pool's: give it with --pool.".into(),
            );
        }

        verdict.add_list(record);
        verdict.add_fairness(record);
        match &record.drawn {
            Some(drawn) => verdict.add_pick(record, drawn),
            None => verdict.notices.push(format!(
                "No ticket has been picked yet. {}",
                outcome::rule(&record.commitment)
            )),
        }
        verdict
    }

    fn add_list(&mut self, record: &Record) {
        let (roster, checked) = (&record.list.roster, &record.checked);
        let has_households = roster
            .people
            .iter()
            .any(|person| person.household.is_some());
        let [lowest, highest] = chances::bounds(record);

        self.checked.extend([
            "The list is the one that the commitment names.".into(),
            format!(
                "Each of {} ({} different) fills {} and meets {}{}.",
                count(checked.tickets, "ticket", "tickets"),
                grouped(checked.distinct),
                count(roster.seats, "seat", "seats"),
                count(roster.quotas.len().to_u64(), "quota", "quotas"),
                if has_households { ", with one person to a household" } else { "" }
            ),
            format!(
                "The chances of {}, by counting, and their certificate, in integers. {lowest} {highest}",
                names::volunteers(roster.ids.len())
            ),
        ]);
        self.trust
            .push("The organiser, for the pool being true and complete.".into());

        let barred = record.list.barred.ids().count();
        if barred > 0 {
            self.notices.push(format!(
                "Left out because of an earlier lottery: {}.",
                names::volunteers(barred)
            ));
        }
    }

    /// A list may be valid and still unfair, so every shortfall is told.
    fn add_fairness(&mut self, record: &Record) {
        let (roster, checked) = (&record.list.roster, &record.checked);
        let tickets = |number: u32| count(number, "ticket", "tickets");

        let without: Vec<usize> = (0..roster.ids.len())
            .filter(|&person| checked.counts[person] == 0)
            .collect();
        for (what, people) in [
            ("On no ticket", without),
            ("On every ticket", checked.certain()),
        ] {
            if !people.is_empty() {
                self.notices
                    .push(format!("{what}: {}.", names::ids(roster, &people)));
            }
        }
        if checked.excluded_unproved > 0 {
            self.not_checked.push(format!(
                "That {} can never sit: the certificate says so without a proof.",
                names::volunteers(checked.excluded_unproved)
            ));
        }

        if checked.lowest_gap() > ROUNDING_TICKETS {
            let gap = tickets(checked.lowest_gap());
            self.notices.push(format!(
                "The lowest chance is {gap} below its bound, so a fairer list may exist."
            ));
        }
        if checked.highest_gap() > ROUNDING_TICKETS && record.list.fairness == Fairness::Narrow {
            let gap = tickets(checked.highest_gap());
            self.notices.push(format!(
                "The highest chance is {gap} above its bound, so a fairer list may exist."
            ));
        }
        if checked.widest_gap_in_class > ROUNDING_TICKETS {
            let gap = tickets(checked.widest_gap_in_class);
            self.notices.push(format!(
                "Volunteers who are alike have chances that differ by {gap}."
            ));
        }
        self.not_checked
            .push("That the chances between the lowest and the highest are the fairest.".into());
    }

    fn add_pick(&mut self, record: &Record, drawn: &Drawn) {
        let terms = &record.commitment.terms;
        let pick = outcome::pick(record, drawn);

        let trusted = match terms.pick_by {
            PickBy::Local => {
                "The organiser, not to have tried several draws: the randomness was local."
            }
            PickBy::Drand { .. } => {
                self.checked
                    .push("The drand round bears the beacon's signature.".into());
                "That the commitment was published before its round came out, and no other beside it; and the members of drand's League of Entropy."
            }
            PickBy::Dice { .. } | PickBy::Number => {
                let event = terms
                    .ceremony
                    .as_ref()
                    .map(|text| format!(" The event: {text}"));
                self.not_checked.push(format!(
                    "That this value is the one that came out. Compare with the public record.{}",
                    event.unwrap_or_default()
                ));
                "The witnesses of the pick, and that the commitment was published before it."
            }
        };
        self.trust.push(trusted.into());
        self.checked
            .push(format!("The pick follows from its value. {pick}"));

        if !drawn.alternates.is_empty() {
            let alternates = count(
                drawn.alternates.len().to_u64(),
                "alternate follows",
                "alternates follow",
            );
            self.checked.push(format!("{alternates} from the pick."));
        }
        if !drawn.changes.is_empty() {
            let changes = count(
                drawn.changes.len().to_u64(),
                "replacement was",
                "replacements were",
            );
            self.checked
                .push(format!("{changes} picked by lot from a valid list."));
            self.trust.push(
                "The organiser, for recording drop-outs as they came, and for the lists of replacements: whoever holds the record can foresee those lots.".into(),
            );
        }
        self.notices.extend(outcome::changes(record, drawn));
        let breaches = outcome::breaches(record, drawn);
        self.notices
            .extend(breaches.iter().map(|breach| format!("The quota {breach}.")));
    }
}
