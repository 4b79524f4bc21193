//! `allot completions` and `allot man`: both are made from the command line's own definition.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use crate::error::{Error, Result};

/// Print a shell's completion script
#[derive(Debug, clap::Args)]
pub struct Completions {
    shell: clap_complete::Shell,
}

/// Print the man page, or write one for every command
#[derive(Debug, clap::Args)]
pub struct Man {
    /// Write allot.1, allot-serve.1 and the rest into this folder
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub fn completions(args: Completions, mut command: clap::Command) -> Result<()> {
    // The generator panics if it cannot write, as when the reader of a pipe has gone.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "allot", &mut script);
    printed(std::io::stdout().write_all(&script))
}

pub fn man(args: Man, command: clap::Command) -> Result<()> {
    let Some(folder) = args.output else {
        return printed(clap_mangen::Man::new(command).render(&mut std::io::stdout()));
    };
    std::fs::create_dir_all(&folder)
        .and_then(|()| clap_mangen::generate_to(command, &folder))
        .map_err(|error| Error::file("write to", &folder, error))
}

fn printed(written: std::io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::file("write to", "stdout".as_ref(), error)),
        _ => Ok(()),
    }
}
