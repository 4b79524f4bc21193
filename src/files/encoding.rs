//! Finds out how text is encoded, and decodes it.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Decoder, DecoderResult, Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252,
};

use crate::error::files::{BadText, Location, Unreadable};

/// The upper half of code page 850, which Excel's "CSV (MS-DOS)" uses and `encoding_rs` lacks.
const DOS_UPPER_HALF: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒ\
    áíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀\
    ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{AD}±‗¾¶§÷¸°¨·¹³²■\u{A0}";

/// The characters beyond ASCII that are usual in a western European register.
const WESTERN_LETTERS: &str = "àáâäçèéêëìíîïñòóôöùúûüßœšžÀÄÇÈÉÖÜ’–€°";

/// An encoding of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    /// One of the web's encodings.
    Standard(&'static Encoding),
    /// Code page 850.
    Dos,
}

impl Charset {
    pub const UTF_8: Self = Self::Standard(UTF_8);

    /// Knows the web's labels, and the names that spreadsheets use.
    pub fn named(name: &str) -> Option<Self> {
        let key = name.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let label = match key.as_str() {
            "cp850" | "ibm850" | "850" | "dos" => return Some(Self::Dos),
            "ansi" | "latin1" => "windows-1252",
            "macroman" => "macintosh",
            _ => name,
        };
        Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Standard)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Standard(encoding) => encoding.name(),
            Self::Dos => "cp850",
        }
    }

    /// `None` if the bytes are not in this encoding.
    pub fn decode(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        match self {
            Self::Standard(encoding) => {
                encoding.decode_without_bom_handling_and_without_replacement(bytes)
            }
            Self::Dos => bytes.iter().copied().map(dos_letter).collect(),
        }
    }

    /// The encoding, if it is wide: a byte that looks like a delimiter may be part of a letter.
    pub fn wide(self) -> Option<&'static Encoding> {
        match self {
            Self::Standard(encoding) if encoding != UTF_8 && !encoding.is_single_byte() => {
                Some(encoding)
            }
            Self::Standard(_) | Self::Dos => None,
        }
    }
}

fn dos_letter(byte: u8) -> Option<char> {
    match byte.checked_sub(0x80) {
        Some(index) => DOS_UPPER_HALF.chars().nth(index.into()),
        None => Some(char::from(byte)),
    }
}

/// The encoding that a file's beginning shows, with the length of its byte-order mark.
pub fn marked(head: &[u8]) -> Option<(Charset, usize)> {
    let (encoding, mark_length) = match Encoding::for_bom(head) {
        Some(found) => found,
        None => (unmarked_utf16(head)?, 0),
    };
    Some((Charset::Standard(encoding), mark_length))
}

/// Without a byte-order mark, UTF-16 shows in the zero half of every ASCII character.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    const PAIRS_EXAMINED: usize = 512;

    let (pairs, _) = head.as_chunks::<2>();
    let pairs = &pairs[..pairs.len().min(PAIRS_EXAMINED)];
    let zero_first = pairs
        .iter()
        .filter(|pair| matches!(pair, [0, 1..=255]))
        .count();
    let zero_second = pairs
        .iter()
        .filter(|pair| matches!(pair, [1..=255, 0]))
        .count();

    let is_frequent = |count: usize| 4 * count > pairs.len();
    match (is_frequent(zero_first), is_frequent(zero_second)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

/// The likeliest legacy code page for text that is not UTF-8.
pub fn guess(sample: &[u8]) -> Charset {
    let non_ascii: Vec<u8> = sample
        .iter()
        .copied()
        .filter(|byte| !byte.is_ascii())
        .collect();

    if let Some(charset) = macintosh_or_dos(&non_ascii) {
        return charset;
    }

    // A few accents fit many code pages. If they make sense in western Europe, the detector is told
    // that the text comes from a Swiss domain, which tips it towards Windows-1252.
    let is_western = is_mostly_western(&non_ascii, Charset::Standard(WINDOWS_1252));
    let domain = is_western.then_some(b"ch".as_slice());

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, true);
    Charset::Standard(detector.guess(domain, Utf8Detection::Deny))
}

/// The detector knows only the web's encodings, and not the two that Excel offers for Macintosh and
/// MS-DOS.
fn macintosh_or_dos(non_ascii: &[u8]) -> Option<Charset> {
    // These bytes are letters in both code pages, but rare signs or nothing in Windows-1252.
    let is_telltale = |byte: &u8| matches!(byte, 0x81..=0x84 | 0x86..=0x90 | 0x9F);
    if !non_ascii.iter().any(is_telltale) {
        return None;
    }

    let best = [Charset::Standard(MACINTOSH), Charset::Dos]
        .into_iter()
        .filter(|&charset| is_mostly_western(non_ascii, charset))
        .max_by_key(|&charset| western_letters(non_ascii, charset))?;

    let in_windows = western_letters(non_ascii, Charset::Standard(WINDOWS_1252));
    (western_letters(non_ascii, best) > in_windows).then_some(best)
}

/// Whether nine in ten of the bytes are western letters in this encoding.
fn is_mostly_western(non_ascii: &[u8], charset: Charset) -> bool {
    10 * western_letters(non_ascii, charset) >= 9 * non_ascii.len()
}

fn western_letters(non_ascii: &[u8], charset: Charset) -> usize {
    let text = charset.decode(non_ascii).unwrap_or_default();
    text.chars()
        .filter(|&letter| WESTERN_LETTERS.contains(letter))
        .count()
}

/// Gives a stream in a wide encoding as UTF-8.
pub struct Transcoder<R> {
    /// What messages call the file.
    name: String,
    input: BufReader<R>,
    decoder: Decoder,
    /// UTF-8 that has not been handed on yet.
    output: Cursor<Vec<u8>>,
    has_ended: bool,
}

impl<R: Read> Transcoder<R> {
    pub fn new(name: &str, input: R, encoding: &'static Encoding) -> Self {
        Self {
            name: name.into(),
            input: BufReader::new(input),
            decoder: encoding.new_decoder_without_bom_handling(),
            output: Cursor::default(),
            has_ended: false,
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        let input = self.input.fill_buf()?;
        self.has_ended = input.is_empty();

        // There is room for the longest UTF-8, and for a letter begun in the previous piece.
        let mut output = vec![0; 4 * input.len() + 16];
        let (result, read, written) =
            self.decoder
                .decode_to_utf8_without_replacement(input, &mut output, self.has_ended);
        if let DecoderResult::Malformed(..) = result {
            let reason = Unreadable::Text(BadText::FileNotInEncoding {
                encoding: self.decoder.encoding().name(),
            });
            let error = Location::file(&self.name).unreadable(reason);
            return Err(io::Error::other(error));
        }

        self.input.consume(read);
        output.truncate(written);
        self.output = Cursor::new(output);
        Ok(())
    }
}

impl<R: Read> Read for Transcoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.output.fill_buf()?.is_empty() && !self.has_ended {
            self.refill()?;
        }
        self.output.read(buffer)
    }
}
