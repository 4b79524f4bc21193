//! Every version of what people have answered, as far as it is still known.

use std::collections::{BTreeMap, BTreeSet};

use super::saying::{Heard, Saying};
use super::terms::Recruiting;
use crate::assembly::member::Member;
use crate::assembly::register::Fields;
use crate::assembly::sealed::Registration;
use crate::assembly::volunteers::Recorded;
use crate::error::Result;
use crate::store::StoredAssembly;

/// All that one person has said.
#[derive(Default)]
pub struct History {
    /// The oldest comes first.
    pub stored: Vec<Saying>,
    pub pending: Option<Pending>,
}

/// What this request has them say.
pub struct Pending {
    pub saying: Saying,
    pub row: u32,
    pub by_code: bool,
}

impl History {
    pub fn all(&self) -> impl DoubleEndedIterator<Item = &Saying> {
        let pending = self.pending.iter().map(|pending| &pending.saying);
        self.stored.iter().chain(pending)
    }

    pub fn has_erasure(&self) -> bool {
        self.stored.iter().any(|saying| saying.is_erased)
    }

    /// Whether a reply might bring back a consent that was withdrawn, or details that were erased.
    /// Nobody knows any more what those were, so it does not matter what else the reply says.
    pub fn might_be_restored_by(&self, heard: &Heard) -> bool {
        let Some(latest) = self.all().next_back().filter(|_| !heard.refuses_consent()) else {
            return false;
        };
        let has_withdrawn = !latest.answers.consents && self.all().any(|one| one.answers.consents);

        let is_new = |(column, cell): (&String, &String)| latest.details.get(column) != Some(cell);
        let adds_details = |after: Saying| after.details.iter().any(is_new);
        latest.is_erased
            || has_withdrawn
            || (self.has_erasure() && heard.after(Some(latest)).is_ok_and(adds_details))
    }
}

/// Of all who have answered these letters.
pub fn histories(
    stored: &StoredAssembly,
    term: Recruiting,
    letters: &[Member],
) -> Result<BTreeMap<Member, History>> {
    let rows = BTreeSet::from_iter(letters.iter().map(|letter| letter.row));
    let location = |recorded: &Recorded| (recorded.entry, recorded.place);
    let erased = term.recruitment.forgotten_records().map(location);
    let erased = BTreeSet::from_iter(erased);

    let mut people = BTreeMap::<Member, History>::new();
    for recorded in &term.recruitment.records {
        let Registration {
            member, answers, ..
        } = &recorded.registration;
        if !rows.contains(&member.row) {
            continue;
        }

        let is_erased = erased.contains(&location(recorded));
        people.entry(*member).or_default().stored.push(Saying {
            answers: answers.clone(),
            details: match is_erased {
                true => Fields::new(),
                false => stored.details_given_with(recorded)?,
            },
            is_erased,
            is_outside_age_limits: false,
        });
    }
    Ok(people)
}
