//! Keeps whatever is written to a terminal from steering it.

use std::io::{self, IsTerminal, Write};

use super::steers_a_terminal;

/// Passes bytes on exactly, unless they go to a terminal.
///
/// There, a character that could steer it is written as `\u001b`, which means the same within a
/// string of JSON or TOML, and a byte that is not UTF-8 as `\x9b`. Line feeds and tabs pass.
pub struct Screened<W> {
    out: W,
    is_terminal: bool,
    /// The first bytes of a character whose last are still to come.
    unfinished: Vec<u8>,
}

impl<W: Write + IsTerminal> Screened<W> {
    pub fn new(out: W) -> Self {
        Self {
            is_terminal: out.is_terminal(),
            out,
            unfinished: Vec::new(),
        }
    }
}

impl<W: Write> Write for Screened<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_terminal {
            return self.out.write(bytes);
        }

        self.unfinished.extend_from_slice(bytes);
        let whole = self.unfinished.len() - unfinished_length(&self.unfinished);
        let shown = escaped(self.unfinished.drain(..whole).as_slice());
        self.out.write_all(shown.as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let shown = escaped(self.unfinished.drain(..).as_slice());
        self.out.write_all(shown.as_bytes())?;
        self.out.flush()
    }
}

/// How many bytes at the end are not, or not yet, a character. They are three at most.
fn unfinished_length(bytes: &[u8]) -> usize {
    let last = bytes.utf8_chunks().last();
    last.map_or(0, |chunk| chunk.invalid().len())
}

fn escaped(bytes: &[u8]) -> String {
    let mut shown = String::new();

    for chunk in bytes.utf8_chunks() {
        for letter in chunk.valid().chars() {
            if steers_a_terminal(letter) && !matches!(letter, '\n' | '\t') {
                shown += &format!("\\u{:04x}", u32::from(letter));
            } else {
                shown.push(letter);
            }
        }
        for byte in chunk.invalid() {
            shown += &format!("\\x{byte:02x}");
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_terminal_gets_the_same_however_the_bytes_are_cut_up() {
        let text = "é語😀\t\u{1B}[2J\r\u{7F}\u{9B}\u{202E}\n";
        let bytes = [text.as_bytes(), b"\x9b\xe2\x80a\xc2"].concat();

        for length in 1..=bytes.len() {
            let mut screen = Screened {
                out: Vec::new(),
                is_terminal: true,
                unfinished: Vec::new(),
            };
            for piece in bytes.chunks(length) {
                screen.write_all(piece).unwrap();
            }
            screen.flush().unwrap();

            assert_eq!(
                String::from_utf8(screen.out).unwrap(),
                "é語😀\t\\u001b[2J\\u000d\\u007f\\u009b\\u202e\n\\x9b\\xe2\\x80a\\xc2"
            );
        }
    }
}
