//! Talks to whoever runs the command: results on stdout, and notes and questions on stderr.
//!
//! All of it is screened, so that no text can steer a terminal, whatever its format.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::process;

use clap::error::ContextValue;

use crate::error::{Error, Result};
use crate::files::output::{Screened, printable};

/// Prints one line, with control characters escaped.
pub fn say(line: impl AsRef<str>) -> Result<()> {
    print(&lines([line]))
}

/// Joins lines for a terminal. They may quote users' text, so control characters are escaped.
pub fn lines(lines: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut text = String::new();
    for line in lines {
        text.push_str(&printable(line.as_ref()));
        text.push('\n');
    }
    text
}

/// Prints text. Unlike `print!`, it does not panic when the pipe is closed.
pub fn print(text: &str) -> Result<()> {
    print_with(|out| out.write_all(text.as_bytes()))
}

/// Prints whatever `write` writes.
pub fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(Screened::new(io::stdout().lock()));

    match write(&mut out).and_then(|()| out.flush()) {
        Ok(()) => Ok(()),
        // A reader such as `head` has seen all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        Err(error) => Err(Error::file("write", Path::new("standard output"), error)),
    }
}

/// Writes a line on stderr. If nobody is there to read it, the work goes on.
pub fn note(line: &str) {
    let _ = writeln!(Screened::new(io::stderr()), "{line}");
}

/// Ends the process as clap does. clap quotes a wrong argument, which may be a file's name, raw.
pub fn exit_with(usage: &clap::Error) -> ! {
    let would_steer = usage.context().any(
        |(_, quoted)| matches!(quoted, ContextValue::String(text) if printable(text) != *text),
    );

    if would_steer && io::stderr().is_terminal() {
        note(usage.to_string().trim_end());
        process::exit(usage.exit_code());
    }
    usage.exit()
}

pub fn warn(warning: &str) {
    note(&format!("warning: {warning}"));
}

/// Asks for yes or no. Gives `None` if there is no terminal to ask on.
pub fn ask(question: &str) -> Option<bool> {
    if !io::stdin().is_terminal() {
        return None;
    }
    write!(Screened::new(io::stderr()), "{question} [y/N] ").ok()?;

    let mut answer = String::new();
    if io::stdin().read_line(&mut answer).is_err() {
        return Some(false);
    }
    Some(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}
