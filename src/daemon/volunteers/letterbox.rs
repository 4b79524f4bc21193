//! Finds the letter that a code or an id belongs to.

use std::collections::BTreeMap;

use super::terms::{Identified, Recruiting};
use crate::assembly::member::Member;
use crate::assembly::volunteers::{Codes, Recipient};
use crate::convert::Convert;
use crate::error::volunteers::AnswerFault;
use crate::error::{Code, Result};
use crate::numbering::RowIndex;
use crate::population::text::trim;
use crate::store::StoredAssembly;

/// How a request names somebody. What it leaves out is empty, or 0.
#[derive(Clone, Copy)]
pub struct Sender<'a> {
    pub code: &'a str,
    pub id: &'a str,
    pub person: u32,
}

/// Whose letter it is.
#[derive(Clone, Copy)]
pub struct Addressee {
    pub letter: Member,
    /// Nothing if the letter went to an address, and the request does not say who there is meant.
    pub person: Option<Member>,
    pub by_code: bool,
}

/// A fault, with the field of the request that it is in.
pub type FieldFault = (&'static str, AnswerFault);

/// The letters of one term.
pub struct Letterbox<'a> {
    stored: &'a StoredAssembly,
    term: Recruiting<'a>,
    codes: Codes,
    letters: Vec<Member>,
    /// An authority's codes in their plain form. Two that look alike find no letter.
    foreign_codes: Option<BTreeMap<String, Option<RowIndex>>>,
}

impl<'a> Letterbox<'a> {
    pub fn new(stored: &'a StoredAssembly, term: Recruiting<'a>) -> Result<Self> {
        let letters = Vec::from_iter(term.recruitment.letters());

        let mut foreign_codes = None;
        if term.settings().is_drawn_elsewhere() {
            let identified = Identified::read(stored, term.state, letters.iter().copied())?;
            let rows = foreign_codes.insert(BTreeMap::new());
            for &letter in &letters {
                if let Some(identity) = identified.of(letter) {
                    let known = rows.entry(Codes::plain(&identity.id));
                    known
                        .and_modify(|row| *row = None)
                        .or_insert(Some(letter.row));
                }
            }
        }

        Ok(Self {
            stored,
            term,
            codes: stored.codes(term.recruitment),
            letters,
            foreign_codes,
        })
    }

    /// The outer error is the store's.
    pub fn find(&self, sender: Sender) -> Result<Result<Addressee, FieldFault>> {
        let (code, id) = (trim(sender.code), trim(sender.id));
        let (bare_code, nth_of_code) = self.split(code);
        let (bare_id, nth_of_id) = self.split(id);

        let numbered = (sender.person > 0).then_some(u64::from(sender.person));
        let in_row = numbered.filter(|_| self.term.settings().numbers_people_in_rows());
        let of_code = match self.foreign_codes {
            Some(_) => self.letter_to(bare_code, nth_of_code.or(in_row))?,
            None => self.letter_with(bare_code),
        };
        let of_id = self.letter_to(bare_id, nth_of_id.or(in_row))?;

        let letter = match (code, id) {
            ("", "") => Err(("code", AnswerFault::NobodyNamed)),
            ("", _) => of_id.ok_or(("id", AnswerFault::NoLetterToId)),
            _ if of_code.is_some() && !id.is_empty() && of_code != of_id => {
                Err(("id", AnswerFault::IdOfAnother))
            }
            _ => of_code.ok_or(("code", AnswerFault::NoLetter)),
        };

        let numbers = [numbered, nth_of_code, nth_of_id];
        Ok(letter.and_then(|letter| {
            Ok(Addressee {
                letter,
                person: self.numbered_person(letter, numbers)?,
                by_code: !code.is_empty() || self.foreign_codes.is_some(),
            })
        }))
    }

    /// The `numbers` are all the ways in which a request can number a person.
    fn numbered_person(
        &self,
        letter: Member,
        numbers: [Option<u64>; 3],
    ) -> Result<Option<Member>, FieldFault> {
        let mut numbers = numbers.into_iter().flatten();
        if !self.term.recruitment.addresses {
            return match numbers.all(|nth| nth == letter.nth) {
                true => Ok(Some(letter)),
                false => Err(("person", AnswerFault::OtherPerson)),
            };
        }

        let Some(nth) = numbers.next() else {
            return Ok(None);
        };
        if nth == 0 || numbers.any(|other| other != nth) {
            return Err(("person", AnswerFault::WhichPerson));
        }
        Ok(Some(Member { nth, ..letter }))
    }

    /// Takes the number off an id such as `A17#2`.
    fn split<'t>(&self, text: &'t str) -> (&'t str, Option<u64>) {
        let numbered = text.rsplit_once('#');
        let numbered = numbered.filter(|_| self.term.settings().numbers_people_in_rows());

        match numbered.map(|(id, nth)| (id, nth.parse())) {
            Some((id, Ok(nth))) => (id, Some(nth)),
            Some((_, Err(_))) | None => (text, None),
        }
    }

    fn letter_with(&self, code: &str) -> Option<Member> {
        let register = &self.term.state.register;
        let letter = |number: u32| self.letters.get(number.to_usize()).copied();
        let recipient = |number| Some(Recipient::new(register, letter(number)?));

        let number = self.codes.letter_with(code, recipient)?;
        letter(number).filter(|letter| register.knows(letter.row))
    }

    fn letter_to(&self, id: &str, nth: Option<u64>) -> Result<Option<Member>> {
        if id.is_empty() {
            return Ok(None);
        }

        let nth = match self.term.recruitment.addresses {
            true => 1,
            false => nth.unwrap_or(1),
        };
        let as_letter = |row| {
            let member = Member { row, nth };
            self.term.recruitment.letter_of(member).map(|_| member)
        };

        let exact = match self.stored.row(self.term.state, id) {
            Ok(row) => as_letter(row),
            Err(error) if error.code == Code::NotFound => None,
            Err(error) => return Err(error),
        };
        let typed = || *self.foreign_codes.as_ref()?.get(&Codes::plain(id))?;
        Ok(exact.or_else(|| as_letter(typed()?)))
    }
}
