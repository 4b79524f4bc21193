//! All that one person has said at one time, and what a reply makes of it.

use std::collections::BTreeMap;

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
        })
    }

    /// A mail-merge table that is handed back must not copy the register into the details.
    pub fn leave_out(&mut self, of_the_register: &Fields, keeps_names: bool) {
        self.details.retain(|column, cell| {
            let is_same = |(other, known): (&String, &String)| {
                column_key(other) == column_key(column) && tidy(known) == *cell
            };
            (keeps_names && is_name(column)) || !of_the_register.iter().any(is_same)
        });
    }

    pub fn has_name(&self) -> bool {
        !name_in(&self.details).is_empty()
    }

    pub fn names_the_same(&self, saying: &Saying) -> bool {
        self.has_name() && name_in(&self.details) == name_in(&saying.details)
    }

    /// Whether it would change nothing in the saying.
    pub fn repeats(&self, saying: &Saying) -> bool {
        self.after(Some(saying)).is_ok_and(|after| {
            after.answers == saying.answers && (saying.is_erased || after.details == saying.details)
        })
    }

    /// Whether it says what the saying said. A reply can also change nothing merely because all
    /// that it gives would be dropped, as a telephone number is without consent.
    pub fn restates(&self, saying: &Saying) -> bool {
        let VolunteerReply {
            willing,
            eligible,
            consent,
            fields,
            ..
        } = self.reply;
        let answers = &saying.answers;

        let declares = fields.keys().any(|column| self.questions.asks(column));
        let drops_details = !self.details.is_empty() && (saying.is_erased || !answers.consents);
        let is_dropped = drops_details || (declares && !answers.volunteer());

        let answers_all = [willing, eligible, consent].iter().all(|one| one.is_some());
        let says_no = [willing, eligible, consent].contains(&&Some(false));
        self.repeats(saying) && (answers_all || says_no || !is_dropped)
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

        for (column, cell) in &self.details {
            let mut known = details.keys();
            let known = known.find(|known| column_key(known) == column_key(column));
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
