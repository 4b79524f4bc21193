//! What checking a lottery's record has shown, in sentences.

use serde::Serialize;

use super::{chances, names, outcome};
use crate::convert::Convert;
use crate::lottery::Fairness;
use crate::lottery::alternates::FoundBy;
use crate::numerals::{count, grouped};
use crate::verify::lottery::{Change, Drawn, PickBy, Record, Roster};
use crate::wording::quoted;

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
        verdict.add_entrants(record);
        verdict.add_bounds(record);
        verdict.add_fairness(record);
        match &record.drawn {
            Some(drawn) => {
                verdict.add_pick(record, drawn);
                verdict.add_replacements(record, drawn);
            }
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

        self.checked.extend([
            "The list is the one that the commitment names.".into(),
            format!(
                "Each of {} ({} different) fills {} and meets {}{}.",
                count(checked.tickets, "ticket", "tickets"),
                grouped(checked.distinct),
                count(roster.seats, "seat", "seats"),
                count(roster.quotas.len().to_u64(), "quota", "quotas"),
                if has_households {
                    ", with one person to a household"
                } else {
                    ""
                }
            ),
        ]);
    }

    /// Who was kept out, and who counts as a household, are the organiser's choices.
    fn add_entrants(&mut self, record: &Record) {
        let (barred, household) = (&record.list.barred, &record.list.columns.household);
        self.trust
            .push("The organiser, for the pool being true and complete.".into());

        for (why, ids) in [
            ("were selected earlier", &barred.selected),
            (
                "live with somebody who was selected earlier",
                &barred.housemates,
            ),
        ] {
            if !ids.is_empty() {
                self.not_checked.push(format!(
                    "That these volunteers, who were left out and had no chance, {why}: {}.",
                    ids.join(", ")
                ));
            }
        }

        let columns = Vec::from_iter(household.iter().map(|column| quoted(column)));
        self.notices.push(if columns.is_empty() {
            "No columns are named for households.".into()
        } else {
            format!(
                "A household is all who are the same in {}.",
                columns.join(" and ")
            )
        });
    }

    fn add_bounds(&mut self, record: &Record) {
        let (roster, checked) = (&record.list.roster, &record.checked);
        let volunteers = names::volunteers(roster.ids.len());
        let bounds = chances::bounds(record).join(" ");

        if checked.excluded_unproved == 0 {
            self.checked.push(format!(
                "The chances of {volunteers}, by counting, and their certificate, in integers. {bounds}"
            ));
            return;
        }
        self.checked
            .push(format!("The chances of {volunteers}, by counting."));
        self.not_checked.extend([
            format!(
                "That these can never sit, which the certificate says without a full proof: {}.",
                names::all_ids(roster, &record.excluded_unproved())
            ),
            format!("The bounds, which rest on that claim and leave those people out. {bounds}"),
        ]);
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
                    .push(format!("{what}: {}.", names::all_ids(roster, &people)));
            }
        }

        if checked.lowest_gap() > ROUNDING_TICKETS {
            let gap = tickets(checked.lowest_gap());
            self.notices.push(format!(
                "The lowest chance is {gap} below its bound, so a fairer list may exist."
            ));
        }
        if checked.highest_gap() > ROUNDING_TICKETS {
            let gap = tickets(checked.highest_gap());
            let label = match record.list.fairness {
                Fairness::Narrow => "",
                Fairness::Leximin => {
                    " A leximin list may have such a gap, and so may a rigged one."
                }
            };
            self.notices.push(format!(
                "The highest chance is {gap} above its bound, so a fairer list may exist.{label}"
            ));
        }
        if checked.widest_gap_in_class > ROUNDING_TICKETS {
            let gap = tickets(checked.widest_gap_in_class);
            self.notices.push(format!(
                "Volunteers who are alike have chances that differ by {gap}."
            ));
        }
        self.not_checked.push(format!(
            "That the list is {}, as it is labelled: that the chances between the lowest and the highest are the fairest.",
            chances::fairness(record.list.fairness)
        ));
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
    }

    fn add_replacements(&mut self, record: &Record, drawn: &Drawn) {
        let by_lot = drawn.lots().filter(|lot| lot.found_by != FoundBy::Search);
        let by_lot = by_lot.count().to_u64();
        if by_lot > 0 {
            let lots = count(by_lot, "replacement is", "replacements are");
            self.checked
                .push(format!("{lots} what the lot gives when it is repeated."));
        }
        for change in &drawn.changes {
            self.add_doubts(&record.list.roster, change);
        }

        if !drawn.changes.is_empty() {
            self.trust.push(if record.commitment.terms.replace_by_dice {
                "The witnesses of each replacement, and that it was known who had gone before the dice were thrown.".into()
            } else {
                "The organiser, for recording drop-outs truly and as they came: whoever holds the record can foresee the lots for their seats.".into()
            });
        }
        self.notices.extend(outcome::changes(record, drawn));
        let breaches = outcome::breaches(record, drawn);
        self.notices
            .extend(breaches.iter().map(|breach| format!("The quota {breach}.")));
    }

    /// Whatever the organiser could have chosen in one replacement.
    fn add_doubts(&mut self, roster: &Roster, change: &Change) {
        if !change.unavailable.is_empty() {
            self.not_checked.push(format!(
                "That these could no longer be asked: {}. Saying so can steer the lot for a seat.",
                names::all_ids(roster, &change.unavailable)
            ));
        }
        let Some(lot) = &change.lot else {
            return;
        };

        let joining = names::all_ids(roster, &lot.joining);
        if !change.dice.is_empty() {
            self.not_checked.push(format!(
                "That the dice for seating {joining} fell {}. Compare with the public record.",
                names::throws(&change.dice)
            ));
        }
        if lot.found_by == FoundBy::Search {
            self.not_checked.push(format!(
                "That chance seated {joining}. They fit the quotas better than those whom the lot gave, but could have been picked by hand."
            ));
        }
        if lot.found_by != FoundBy::AllWays && !lot.missed.is_empty() {
            self.not_checked.push(format!(
                "That no others than {joining} would have missed the quotas by less."
            ));
        }
    }
}
