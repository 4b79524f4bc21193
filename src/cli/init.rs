//! `allot init`: settings to start from, guessed from a register's columns.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::error::{Code, Error, Result};
use crate::files::{ReadOptions, output, template};

#[derive(clap::Args)]
pub struct Args {
    /// The register: CSV, xlsx or ods, or - for standard input
    register: PathBuf,
    /// Write the settings to this new file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The assembly's name [default: after the register's file]
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    reading: ReadOptions,
}

pub fn run(args: Args) -> Result<()> {
    let name = args
        .name
        .unwrap_or_else(|| template::name_after(&args.register));
    let template = template::write(super::input::open(&args.register)?, &name, &args.reading)?;
    match args
        .output
        .as_deref()
        .filter(|&path| path != Path::new("-"))
    {
        Some(path) => write_new(path, &template.text)?,
        None => output::print(&template.text)?,
    }
    match template.trial {
        Ok(register) => register.report(),
        Err(error) => output::warn(&format!(
            "the register does not pass these settings yet: {error}"
        )),
    }
    if let Some(path) = args.output {
        output::note(&format!(
            "next: allot check {} {}",
            path.display(),
            args.register.display()
        ));
    }
    Ok(())
}

fn write_new(path: &Path, text: &str) -> Result<()> {
    File::create_new(path)
        .and_then(|mut file| file.write_all(text.as_bytes()))
        .map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => Error::worded(
                Code::AlreadyExists,
                format!("{} already exists", path.display()),
                "remove it, or choose another name",
            ),
            _ => Error::file("write", path, error),
        })
}
