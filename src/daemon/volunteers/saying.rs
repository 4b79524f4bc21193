//! All that one person has said at one time, and what a reply makes of it.

use std::collections::BTreeMap;
use std::mem::take;

use crate::api::proto::VolunteerReply;
use crate::assembly::columns::column_key;
use crate::assembly::register::Fields;
use crate::assembly::sealed::Answers;
use crate::assembly::volunteers::Questions;
use crate::error::volunteers::AnswerFault;
use crate::error::{Error, Place, Problem};
use crate::limits;
use crate::population::text::{fold, plain, tidy};

/// The details that tell the people at an address apart: a line each of English, German, French and
/// Dutch.
const NAME_COLUMNS: &str = "name,fullname,firstname,givenname,forename,lastname,surname,familyname,\
    vorname,nachname,familienname,\
    nom,prenom,nomdefamille,\
    naam,voornaam,achternaam,familienaam";

#[derive(Clone, Default)]
pub struct Saying {
    pub answers: Answers,
    pub details: Fields,
    /// Its details are gone, and could have been anything.
    pub is_erased: bool,
    pub is_outside_age_limits: bool,
}

/// A reply, with its details set apart from its answers to the questions.
pub struct Heard<'a> {
    reply: &'a VolunteerReply,
    questions: &'a Questions<'a>,
    details: Fields,
    /// Details that only repeat the register. They are kept only in place of an earlier detail.
    echoes: Fields,
}

impl<'a> Heard<'a> {
    pub fn new(reply: &'a VolunteerReply, questions: &'a Questions) -> Result<Self, Vec<Problem>> {
        let mut details = Fields::new();
        let mut bytes = 0;

        for (column, cell) in &reply.fields {
            bytes += column.len() + cell.len();
            let is_too_long = column.len().max(cell.len()) > limits::CELL_BYTES
                || bytes > limits::ROW_BYTES
                || details.len() >= limits::COLUMNS;
            if is_too_long || column_key(column).is_empty() {
                let fault = Error::from(AnswerFault::UnfitDetails);
                return Err(vec![Problem::new(Place::Fields, fault)]);
            }
            if !questions.asks(column) {
                details.insert(tidy(column).into_owned(), tidy(cell).into_owned());
            }
        }

        Ok(Self {
            reply,
            questions,
            details,
            echoes: Fields::new(),
        })
    }

    /// Sets apart the details that the register has too, so that it is not copied into them.
    pub fn find_echoes(&mut self, of_the_register: &Fields, keeps_names: bool) {
        let is_echo = |(column, cell): &(String, String)| {
            let is_same = |(other, known): (&String, &String)| {
                column_key(other) == column_key(column) && tidy(known) == *cell
            };
            let is_own = keeps_names && is_name(column);
            !is_own && of_the_register.iter().any(is_same)
        };
        (self.echoes, self.details) = take(&mut self.details).into_iter().partition(is_echo);
    }

    /// In a mail-merge table they are our own words, and correct nothing.
    pub fn drop_echoes(&mut self) {
        self.echoes.clear();
    }

    pub fn refuses_consent(&self) -> bool {
        self.reply.consent == Some(false)
    }

    pub fn has_details(&self) -> bool {
        self.details.values().any(|cell| !cell.is_empty())
    }

    pub fn has_name(&self) -> bool {
        !name_in(&self.details).is_empty()
    }

    pub fn names_the_same(&self, saying: &Saying) -> bool {
        self.has_name() && name_in(&self.details) == name_in(&saying.details)
    }

    /// Whether it would change nothing in the saying.
    fn repeats(&self, saying: &Saying) -> bool {
        self.after(Some(saying)).is_ok_and(|after| {
            after.answers == saying.answers && (saying.is_erased || after.details == saying.details)
        })
    }

    /// Whether it says what the saying said, which is more than changing nothing in it:
    ///
    /// | The saying | The reply | Repeats | Restates |
    /// | --- | --- | --- | --- |
    /// | Any | The same answers and details, or some of them | yes | yes |
    /// | Has a no | Has that no, beside values that it drops | yes | yes |
    /// | Has a no | Only values that this no would drop | yes | no |
    /// | Erased | The same three answers, with any details | yes | yes |
    /// | Erased | Only details | yes | no |
    pub fn restates(&self, saying: &Saying) -> bool {
        let is_whole = self.says_no() || self.three_given().iter().all(Option::is_some);
        let cannot_be_compared = saying.is_erased && !self.details.is_empty();

        self.repeats(saying)
            && self.noes_in_the_way(saying).is_empty()
            && (is_whole || !cannot_be_compared)
    }

    /// The earlier answers for which something that this reply gives would be dropped. Whoever says
    /// no in the reply itself expects that.
    pub fn noes_in_the_way(&self, before: &Saying) -> Vec<&'static str> {
        let answers = self.three_answers(Some(&before.answers)).ok();
        let Some(answers) = answers.filter(|_| !self.says_no()) else {
            return Vec::new();
        };

        let mut fields = self.reply.fields.iter();
        let declares =
            fields.any(|(column, cell)| self.questions.asks(column) && !tidy(cell).is_empty());
        let three = [
            ("willing", declares && !answers.willing),
            ("eligible", declares && !answers.eligible),
            (
                "consent",
                (declares || self.has_details()) && !answers.consents,
            ),
        ];
        Vec::from_iter(
            three
                .iter()
                .filter(|(_, drops)| *drops)
                .map(|(name, _)| *name),
        )
    }

    fn three_given(&self) -> [Option<bool>; 3] {
        [self.reply.willing, self.reply.eligible, self.reply.consent]
    }

    fn says_no(&self) -> bool {
        self.three_given().contains(&Some(false))
            || self.questions.is_outside_age_limits(&self.reply.fields)
    }

    /// What somebody has said once this is added to what they said `before`.
    pub fn after(&self, before: Option<&Saying>) -> Result<Saying, Vec<Problem>> {
        let mut answers = self.three_answers(before.map(|before| &before.answers))?;

        let mut is_outside_age_limits = false;
        if answers.volunteer() {
            let none = BTreeMap::new();
            let kept = before.map_or(&none, |before| &before.answers.declared);
            let declared = self.questions.read_changes(&self.reply.fields, kept)?;

            if declared.is_of_age {
                answers.declared = declared.values;
            } else {
                answers.eligible = false;
                is_outside_age_limits = true;
            }
        }

        let details = match answers.consents {
            true => self.details_after(before),
            false => Fields::new(),
        };
        Ok(Saying {
            answers,
            details,
            is_erased: false,
            is_outside_age_limits,
        })
    }

    /// Somebody who says no to one need not answer the others.
    fn three_answers(&self, before: Option<&Answers>) -> Result<Answers, Vec<Problem>> {
        // A no beside "not willing" may only mean that they were never asked.
        let kept = |answer: fn(&Answers) -> bool| {
            let before = before?;
            (before.willing || answer(before)).then(|| answer(before))
        };
        let willing = self.reply.willing.or(before.map(|before| before.willing));
        let eligible = self.reply.eligible.or(kept(|before| before.eligible));
        let consent = self.reply.consent.or(kept(|before| before.consents));

        let three = [
            ("willing", willing),
            ("eligible", eligible),
            ("consent", consent),
        ];
        let says_no = three.iter().any(|(_, answer)| *answer == Some(false));
        let unanswered = three.iter().filter(|(_, answer)| answer.is_none());
        let problems = Vec::from_iter(unanswered.map(|(name, _)| {
            let fault = Error::from(AnswerFault::NeitherYesNorNo);
            Problem::new(Place::Column((*name).into()), fault)
        }));
        if !says_no && !problems.is_empty() {
            return Err(problems);
        }

        Ok(Answers {
            willing: willing.unwrap_or(false),
            eligible: eligible.unwrap_or(false),
            consents: consent.unwrap_or(false),
            declared: BTreeMap::new(),
        })
    }

    fn details_after(&self, before: Option<&Saying>) -> Fields {
        let mut details = before.map(|one| one.details.clone()).unwrap_or_default();

        for (column, cell) in self.details.iter().chain(&self.echoes) {
            let mut known = details.keys();
            let known = known.find(|known| column_key(known) == column_key(column));
            if known.is_none() && self.echoes.contains_key(column) {
                continue;
            }
            let column = known.unwrap_or(column).clone();

            if cell.is_empty() {
                details.remove(&column);
            } else {
                details.insert(column, cell.clone());
            }
        }
        details
    }
}

fn is_name(column: &str) -> bool {
    let key = column_key(&plain(column));
    NAME_COLUMNS.split(',').any(|name| name == key)
}

/// Its words are sorted, so that it does not matter how they are spread over columns.
fn name_in(details: &Fields) -> Vec<String> {
    let names = details.iter().filter(|(column, _)| is_name(column));
    let words = names.flat_map(|(_, name)| name.split([' ', ',']));

    let mut words = Vec::from_iter(words.map(fold).filter(|word| !word.is_empty()));
    words.sort_unstable();
    words
}
