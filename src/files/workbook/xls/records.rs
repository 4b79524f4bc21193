//! The records of which an xls workbook consists, as [MS-XLS] 2.1.4 describes them.
//!
//! Whatever runs past the end of a record gives `None`.

use encoding_rs::Encoding;

const CONTINUE: u16 = 0x003C;
const TWO_BYTES_A_LETTER: u8 = 0x01;
const HAS_PHONETICS: u8 = 0x04;
const HAS_RUNS: u8 = 0x08;

/// How texts are stored.
#[derive(Clone, Copy)]
pub enum Letters {
    /// Since Excel 97.
    Unicode,
    CodePage(&'static Encoding),
}

pub struct Record<'a> {
    pub kind: u16,
    /// What has not been read yet.
    pub data: &'a [u8],
    /// The records after it, in which a long text goes on.
    pub after: &'a [u8],
}

impl<'a> Record<'a> {
    pub fn first_in(stream: &'a [u8]) -> Option<Self> {
        let (&[kind_low, kind_high, low, high], rest) = stream.split_first_chunk()?;
        let (data, after) = rest.split_at_checked(u16::from_le_bytes([low, high]).into())?;
        let kind = u16::from_le_bytes([kind_low, kind_high]);
        Some(Self { kind, data, after })
    }

    pub fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (bytes, rest) = self.data.split_first_chunk()?;
        self.data = rest;
        Some(*bytes)
    }

    pub fn byte(&mut self) -> Option<u8> {
        self.bytes().map(u8::from_le_bytes)
    }

    pub fn u16(&mut self) -> Option<u16> {
        self.bytes().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Option<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    /// A number in four bytes: an integer or the high bits of a float, perhaps in hundredths.
    pub fn short_number(&mut self) -> Option<f64> {
        let bits = self.u32()?;
        let number = match bits & 2 {
            0 => f64::from_bits(u64::from(bits & !3) << 32),
            _ => f64::from(bits.cast_signed() >> 2),
        };
        Some(if bits & 1 == 0 {
            number
        } else {
            number / 100.0
        })
    }

    /// Whether there is more to read, here or in a record that continues this one.
    pub fn has_more(&mut self) -> bool {
        !self.data.is_empty() || self.go_on().is_some()
    }

    /// A text whose length stands before it in two bytes.
    pub fn text(&mut self, letters: Letters) -> Option<String> {
        let length = self.u16()?;
        self.text_of(length.into(), letters)
    }

    /// A text whose length stands before it in one byte.
    pub fn short_text(&mut self, letters: Letters) -> Option<String> {
        let length = self.byte()?;
        self.text_of(length.into(), letters)
    }

    fn text_of(&mut self, length: usize, letters: Letters) -> Option<String> {
        if let Letters::CodePage(encoding) = letters {
            let bytes = self.take_up_to(length);
            let (text, _) = encoding.decode_without_bom_handling(bytes);
            return (bytes.len() == length).then(|| text.into_owned());
        }

        // Some programs end an empty text before its flags.
        let mut flags = self.byte().or((length == 0).then_some(0))?;
        let runs = if flags & HAS_RUNS == 0 {
            0
        } else {
            self.u16()?
        };
        let phonetics = if flags & HAS_PHONETICS == 0 {
            0
        } else {
            self.u32()?
        };

        let mut units = Vec::new();
        loop {
            let wanted = length - units.len();
            if flags & TWO_BYTES_A_LETTER == 0 {
                units.extend(self.take_up_to(wanted).iter().copied().map(u16::from));
            } else {
                let (pairs, _) = self.take_up_to(2 * wanted).as_chunks();
                units.extend(pairs.iter().copied().map(u16::from_le_bytes));
            }
            if units.len() == length {
                break;
            }
            // Each piece of a text has flags of its own.
            self.go_on()?;
            flags = self.byte()?;
        }

        self.skip(4 * usize::from(runs))?;
        self.skip(usize::try_from(phonetics).ok()?)?;
        Some(String::from_utf16_lossy(&units))
    }

    fn skip(&mut self, mut bytes: usize) -> Option<()> {
        while bytes > 0 {
            self.has_more().then_some(())?;
            bytes -= self.take_up_to(bytes).len();
        }
        Some(())
    }

    fn take_up_to(&mut self, bytes: usize) -> &'a [u8] {
        let (taken, rest) = self.data.split_at(bytes.min(self.data.len()));
        self.data = rest;
        taken
    }

    fn go_on(&mut self) -> Option<()> {
        let next = Self::first_in(self.after).filter(|next| next.kind == CONTINUE)?;
        self.data = next.data;
        self.after = next.after;
        Some(())
    }
}
