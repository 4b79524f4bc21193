//! The code on a letter: twelve signs that cannot be guessed, and forgive how they are typed.
//!
//! A code is a keyed tag of the letter's number and of whom it went to, followed by that number
//! under a mask made from the tag. So no two letters share a code, and finding a code's letter needs
//! no table. If a mailing is lost in a restore and drawn again, its posted codes admit nobody else.

use crate::assembly::member::Member;
use crate::assembly::register::Register;
use crate::convert::Convert;
use crate::ledger::Hash;

/// Crockford's base 32, which leaves out I, L, O and U.
const SIGNS: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const BITS_A_SIGN: u32 = 5;
const LENGTH: u32 = 12;
const SIGNS_A_GROUP: u32 = 4;

/// Enough for `limits::LETTERS_A_TERM`.
const NUMBER_BITS: u32 = 20;
const TAG_BITS: u32 = LENGTH * BITS_A_SIGN - NUMBER_BITS;

/// The codes of one term's letters.
pub struct Codes {
    key: Hash,
}

/// Whom a letter went to. A row's number would not do, since a restore can give it to another id.
#[derive(Clone, Copy)]
pub struct Recipient {
    pseudonym: Hash,
    nth: u64,
}

impl Recipient {
    pub fn new(register: &Register, member: Member) -> Self {
        Self {
            pseudonym: register.pseudonym(member.row),
            nth: member.nth,
        }
    }
}

impl Codes {
    /// `secret` is in no bundle, so not even an auditor can register in another's name. `entry` is
    /// the leaf hash of the entry that drew the term's first letters.
    pub fn new(secret: &Hash, entry: &Hash) -> Self {
        Self {
            key: Hash::tagged("allot letter codes", &[&secret.0, &entry.0]),
        }
    }

    /// Such as `7K3M-9QXA-2BCD`.
    pub fn of_letter(&self, number: u32, to: Recipient) -> String {
        let number = u64::from(number);
        let tag = self.tag(number, to);
        spell(tag << NUMBER_BITS | (number ^ self.mask(tag)))
    }

    /// For a letter that an authority addresses. It has a digit, since a row that holds only a word
    /// would be read as a note under the table.
    pub fn of_blank_letter(&self, number: u32) -> String {
        let mut nobody = Recipient {
            pseudonym: self.key,
            nth: 0,
        };
        loop {
            let code = self.of_letter(number, nobody);
            if code.contains(|sign: char| sign.is_ascii_digit()) {
                return code;
            }
            nobody.nth += 1;
        }
    }

    /// The number of the letter that has this code, if any does.
    pub fn letter_with(
        &self,
        typed: &str,
        recipient_of: impl FnOnce(u32) -> Option<Recipient>,
    ) -> Option<u32> {
        let bits = read(typed)?;
        let tag = bits >> NUMBER_BITS;
        let number = low_bits(bits, NUMBER_BITS) ^ self.mask(tag);

        let to = recipient_of(number.to_u32())?;
        (self.tag(number, to) == tag).then(|| number.to_u32())
    }

    /// What is left of a code, ours or an authority's, once the ways to type it are taken away.
    pub fn plain(typed: &str) -> String {
        let look_alike = |sign: char| match sign {
            'O' => '0',
            'I' | 'L' => '1',
            other => other,
        };

        let signs = typed.chars().filter(|sign| sign.is_alphanumeric());
        signs.flat_map(char::to_uppercase).map(look_alike).collect()
    }

    fn tag(&self, number: u64, to: Recipient) -> u64 {
        let (number, nth) = (number.to_be_bytes(), to.nth.to_be_bytes());
        let letter = [&number[..], &to.pseudonym.0, &nth].concat();
        low_bits(self.keyed("allot code tag", &letter), TAG_BITS)
    }

    fn mask(&self, tag: u64) -> u64 {
        low_bits(
            self.keyed("allot code mask", &tag.to_be_bytes()),
            NUMBER_BITS,
        )
    }

    fn keyed(&self, purpose: &str, value: &[u8]) -> u64 {
        u64::from_be_bytes(Hash::tagged(purpose, &[&self.key.0, value]).prefix())
    }
}

fn low_bits(value: u64, bits: u32) -> u64 {
    value & ((1 << bits) - 1)
}

fn spell(bits: u64) -> String {
    let mut code = String::new();
    for place in 0..LENGTH {
        if place > 0 && place.is_multiple_of(SIGNS_A_GROUP) {
            code.push('-');
        }

        let digit = low_bits(bits >> ((LENGTH - 1 - place) * BITS_A_SIGN), BITS_A_SIGN);
        code.push(SIGNS[digit.to_usize()].into());
    }
    code
}

fn read(typed: &str) -> Option<u64> {
    let plain = Codes::plain(typed);
    if plain.len() != LENGTH.to_usize() {
        return None;
    }

    plain.bytes().try_fold(0, |bits, sign| {
        let digit = SIGNS.iter().position(|&known| known == sign)?;
        Some(bits << BITS_A_SIGN | digit.to_u64())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits;

    const ANN: Recipient = Recipient {
        pseudonym: Hash([3; 32]),
        nth: 1,
    };

    /// Every letter went to Ann.
    fn letter_with(term: u8, typed: &str) -> Option<u32> {
        codes(term).letter_with(typed, |_| Some(ANN))
    }

    fn codes(term: u8) -> Codes {
        Codes::new(&Hash([1; 32]), &Hash([term; 32]))
    }

    #[test]
    fn a_code_finds_its_letter_however_it_is_typed() {
        for number in (0..2_000).chain([limits::LETTERS_A_TERM - 1]) {
            let code = codes(1).of_letter(number, ANN);
            let sloppy = code.to_lowercase().replace('-', " ");
            let sloppy = sloppy.replace('0', "o").replace('1', "l");

            assert_eq!(letter_with(1, &code), Some(number));
            assert_eq!(letter_with(1, &sloppy), Some(number));
        }
    }

    #[test]
    fn a_code_admits_nobody_else_who_gets_its_letter_s_number() {
        let code = codes(1).of_letter(7, ANN);
        let pseudonym = Hash([4; 32]);

        for other in [Recipient { pseudonym, ..ANN }, Recipient { nth: 2, ..ANN }] {
            assert_eq!(codes(1).letter_with(&code, |_| Some(other)), None);
        }
    }

    #[test]
    fn a_slip_or_the_code_of_another_term_finds_no_letter() {
        let code = codes(1).of_letter(7, ANN);
        assert_eq!(letter_with(2, &code), None);
        assert_eq!(letter_with(1, &code[1..]), None);
        assert_eq!(letter_with(1, "ÄÄÄÄÄÄ"), None);

        for place in (0..code.len()).filter(|place| place % 5 != 4) {
            for &sign in SIGNS.iter().filter(|&&sign| sign != code.as_bytes()[place]) {
                let mut slip = code.clone().into_bytes();
                slip[place] = sign;
                assert_eq!(letter_with(1, str::from_utf8(&slip).unwrap()), None);
            }
        }
    }
}
