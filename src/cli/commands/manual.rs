//! `completions` and `man`. Both are made from the command line's own definition.

use std::fs;
use std::path::PathBuf;

use super::Run;
use crate::cli::client::Connection;
use crate::cli::definition;
use crate::cli::terminal::print;
use crate::error::{Error, Result};

/// Print a shell's completion script
#[derive(clap::Args)]
pub struct Completions {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

impl Run for Completions {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        // The generator panics if it cannot write, as when the reader of a pipe has gone, so it is
        // given a buffer.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut definition(), "allot", &mut script);
        print(&String::from_utf8_lossy(&script))
    }
}

/// Print or write the man pages
#[derive(clap::Args)]
pub struct Man {
    /// Write allot.1, allot-serve.1 and the rest into this folder
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Run for Man {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        if let Some(folder) = self.output {
            return fs::create_dir_all(&folder)
                .and_then(|()| clap_mangen::generate_to(definition(), &folder))
                .map_err(|error| Error::file("write to", &folder, error));
        }

        let mut page = Vec::new();
        clap_mangen::Man::new(definition())
            .render(&mut page)
            .map_err(|error| Error::internal(error.to_string()))?;
        print(&String::from_utf8_lossy(&page))
    }
}
