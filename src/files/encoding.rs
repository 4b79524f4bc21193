//! Finds out how text is encoded, and decodes it.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Decoder, DecoderResult, Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252,
};

use super::faults::unreadable;

/// The upper half of code page 850, which Excel's "CSV (MS-DOS)" uses and `encoding_rs` lacks.
const DOS_UPPER_HALF: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{AD}±‗¾¶§÷¸°¨·¹³²■\u{A0}";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    Standard(&'static Encoding),
    Dos,
}

impl Charset {
    pub const UTF_8: Self = Self::Standard(UTF_8);

    pub fn named(name: &str) -> Option<Self> {
        let label = match name
            .to_ascii_lowercase()
            .replace(['-', '_', ' '], "")
            .as_str()
        {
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
            Self::Dos => {
                let letter = |&byte: &u8| match byte.checked_sub(0x80) {
                    Some(upper) => DOS_UPPER_HALF.chars().nth(upper.into()),
                    None => Some(char::from(byte)),
                };
                bytes.iter().map(letter).collect()
            }
        }
    }

    /// The encoding, if a byte that looks like a delimiter may be part of a letter in it.
    pub fn wide(self) -> Option<&'static Encoding> {
        match self {
            Self::Standard(encoding) if encoding != UTF_8 && !encoding.is_single_byte() => {
                Some(encoding)
            }
            _ => None,
        }
    }
}

/// The encoding that a file's beginning shows, with the length of its byte-order mark.
pub fn marked(head: &[u8]) -> Option<(Charset, usize)> {
    if let Some((encoding, length)) = Encoding::for_bom(head) {
        return Some((Charset::Standard(encoding), length));
    }
    // Without a mark, UTF-16 shows in the zero half of every ASCII character.
    let pairs = head.chunks_exact(2).take(512);
    let often = |half: usize| {
        4 * pairs
            .clone()
            .filter(|pair| pair[half] == 0 && pair[1 - half] != 0)
            .count()
            > pairs.len()
    };
    match (often(0), often(1)) {
        (false, true) => Some((Charset::Standard(UTF_16LE), 0)),
        (true, false) => Some((Charset::Standard(UTF_16BE), 0)),
        _ => None,
    }
}

/// The likeliest legacy code page for text that is not UTF-8.
pub fn guess(sample: &[u8]) -> Charset {
    const WESTERN: &str = "àáâäçèéêëìíîïñòóôöùúûüßœšžÀÄÇÈÉÖÜ’–€°";
    let upper: Vec<u8> = sample
        .iter()
        .copied()
        .filter(|byte| !byte.is_ascii())
        .collect();
    let fit = |charset: Charset| {
        charset.decode(&upper).map_or(0, |text| {
            text.chars()
                .filter(|&letter| WESTERN.contains(letter))
                .count()
        })
    };
    // The detector knows only the web's encodings, not those that Excel offers for Macintosh and MS-DOS.
    let mostly_western = |charset: &Charset| 10 * fit(*charset) >= 9 * upper.len();
    let windows = Charset::Standard(WINDOWS_1252);
    let has_letters_there = upper
        .iter()
        .any(|byte| matches!(byte, 0x81..=0x84 | 0x86..=0x90 | 0x9F));
    let others = [Charset::Standard(MACINTOSH), Charset::Dos]
        .into_iter()
        .filter(mostly_western);
    if let Some(best) = others.max_by_key(|&charset| fit(charset))
        && has_letters_there
        && fit(best) > fit(windows)
    {
        return best;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, true);
    // A few accents fit many code pages. Where they make sense in western Europe, a Swiss domain tips the scales.
    Charset::Standard(detector.guess(
        mostly_western(&windows).then_some(b"ch"),
        Utf8Detection::Deny,
    ))
}

/// Gives a stream in a wide encoding as UTF-8.
pub struct Transcoder<R> {
    name: String,
    bytes: BufReader<R>,
    decoder: Decoder,
    ready: Cursor<Vec<u8>>,
    ended: bool,
}

impl<R: Read> Transcoder<R> {
    pub fn new(name: &str, bytes: R, encoding: &'static Encoding) -> Self {
        let decoder = encoding.new_decoder_without_bom_handling();
        Self {
            name: name.into(),
            bytes: BufReader::new(bytes),
            decoder,
            ready: Cursor::default(),
            ended: false,
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        let input = self.bytes.fill_buf()?;
        self.ended = input.is_empty();
        let mut text = vec![0; 4 * input.len() + 16];
        let (result, read, written) = self
            .decoder
            .decode_to_utf8_without_replacement(input, &mut text, self.ended);
        if let DecoderResult::Malformed(..) = result {
            let cause = format!("it is not valid {}", self.decoder.encoding().name());
            return Err(io::Error::other(unreadable(
                &self.name,
                cause,
                "save it as \"CSV UTF-8\", or give --encoding",
            )));
        }
        self.bytes.consume(read);
        text.truncate(written);
        self.ready = Cursor::new(text);
        Ok(())
    }
}

impl<R: Read> Read for Transcoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.fill_buf()?.is_empty() && !self.ended {
            self.refill()?;
        }
        self.ready.read(buffer)
    }
}
