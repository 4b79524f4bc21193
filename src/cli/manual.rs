//! `allot completions` and `allot man`: both are made from the command line's own definition.

use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::files::output;

#[derive(Debug, clap::Args)]
pub struct Completions {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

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
    output::print(&String::from_utf8_lossy(&script))
}

pub fn man(args: Man, command: clap::Command) -> Result<()> {
    let Some(folder) = args.output else {
        let mut page = Vec::new();
        clap_mangen::Man::new(command)
            .render(&mut page)
            .map_err(|error| Error::internal(error.to_string()))?;
        return output::print(&String::from_utf8_lossy(&page));
    };
    std::fs::create_dir_all(&folder)
        .and_then(|()| clap_mangen::generate_to(command, &folder))
        .map_err(|error| Error::file("write to", &folder, error))
}
