//! Reads the ids of an extract as the register writes them, once the clerk has said that they are
//! the same people.
//!
//! An id never changes, since its pseudonym is made of it. So newcomers must get theirs in the
//! register's form too, or the next sound extract would not know them.

use crate::assembly::intake::checked_id;
use crate::assembly::register::{Directory, Enrollment, Register, RespeltIds, bare_id};
use crate::error::Result;
use crate::population::text::all_digits;
use crate::store::identities::IdentityReader;

/// About so many enrolled ids show their form.
const SAMPLE: usize = 1_000;

pub struct SamePeople<'a> {
    register: &'a Register,
    directory: &'a Directory,
    form: IdForm,
    pub found: RespeltIds,
}

impl<'a> SamePeople<'a> {
    pub fn new(
        register: &'a Register,
        directory: &'a Directory,
        reader: &mut IdentityReader,
    ) -> Result<Self> {
        let now = register.moment();
        let step = register.row_count() / SAMPLE + 1;

        let mut ids = Vec::new();
        for record in register.present_at(now).step_by(step) {
            ids.extend(reader.read(record.row, now)?.map(|identity| identity.id));
        }
        Ok(Self {
            register,
            directory,
            form: IdForm::of(&ids),
            found: RespeltIds::default(),
        })
    }

    /// The id under which somebody is enrolled, or will be.
    pub fn read(
        &mut self,
        sent: String,
        enrollment: &Enrollment,
        reader: &mut IdentityReader,
    ) -> Result<String> {
        let id = match checked_id(&sent, false) {
            Ok(id) if self.directory.row(&id).is_none() => id,
            Ok(_) | Err(_) => return Ok(sent),
        };

        if let Some(row) = enrollment.only_twin(&id)
            && let Some(enrolled) = reader.read(row, self.register.moment())?
            && bare_id(&enrolled.id) == bare_id(&id)
        {
            self.found.has_paired = true;
            return Ok(enrolled.id);
        }

        let Some(mended) = self.form.write(&id) else {
            self.found.as_sent.add(id);
            return Ok(sent);
        };
        if mended != id {
            self.found.mended.add((id, mended.clone()));
        }
        Ok(mended)
    }
}

/// How all enrolled ids are written.
enum IdForm {
    /// Such as `A-000`, with a 0 in the place of each digit.
    Padded(String),
    /// Numbers without leading zeros.
    Plain,
    Unknown,
}

impl IdForm {
    fn of(ids: &[String]) -> Self {
        let pattern = |id: &String| id.replace(is_digit, "0");
        let Some(first) = ids.first().map(pattern) else {
            return Self::Unknown;
        };

        // Ids from 100 to 999 have one length too, but say nothing of how 99 is written.
        let shows_padding = ids.iter().any(|id| has_leading_zero(id));
        if shows_padding && ids.iter().all(|id| pattern(id) == first) {
            Self::Padded(first)
        } else if !shows_padding && ids.iter().all(|id| all_digits(id)) {
            Self::Plain
        } else {
            Self::Unknown
        }
    }

    /// The same id in this form. It never loses a leading zero, nor gains digits that were rounded off.
    fn write(&self, id: &str) -> Option<String> {
        let bare = bare_id(id);
        let written = match self {
            _ if id.contains('+') => return None,
            Self::Padded(pattern) => {
                let mut digits = bare.chars().rev().filter(|&letter| is_digit(letter));
                let fill = |place| match place {
                    '0' => digits.next().unwrap_or('0'),
                    letter => letter,
                };
                let backwards: String = pattern.chars().rev().map(fill).collect();
                backwards.chars().rev().collect()
            }
            Self::Plain if all_digits(&bare) && !has_leading_zero(id) => bare.clone(),
            Self::Plain | Self::Unknown => return None,
        };
        (!bare.is_empty() && bare_id(&written) == bare).then_some(written)
    }
}

fn is_digit(letter: char) -> bool {
    letter.is_ascii_digit()
}

fn has_leading_zero(id: &str) -> bool {
    let mut digits = id.chars().filter(|&letter| is_digit(letter));
    digits.next() == Some('0') && digits.next().is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_newcomer_s_id_gets_the_register_s_form_only_where_that_is_certain() {
        for (enrolled, sent, written) in [
            (["000001", "120000"], "63522", Some("063522")),
            (["000001", "120000"], "68239.0", Some("068239")),
            (["A-007", "A-120"], "a-9", Some("A-009")),
            (
                ["05.07.30-033.28", "85.07.30-033.29"],
                "1020304506",
                Some("01.02.03-045.06"),
            ),
            (["101", "130"], "99.0", Some("99")),
            (["101", "130"], "099", None),
            (["001", "120"], "1000", None),
            (["001", "120"], "B-7", None),
            (["001", "12"], "7", None),
            (["01234567", "12345678"], "1.23E+06", None),
        ] {
            let form = IdForm::of(&enrolled.map(String::from));
            assert_eq!(form.write(sent).as_deref(), written, "{sent}");
        }
    }
}
