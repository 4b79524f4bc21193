//! `scrub`: look for damage now.

use super::Run;
use crate::api::proto::{ScrubRequest, ScrubResponse};
use crate::cli::client::{Client, Connection};
use crate::cli::terminal::{say, warn};
use crate::error::{Code, Error, Result};
use crate::numerals::count;

/// Read everything back from the disk, and name what is damaged
#[derive(clap::Args)]
pub struct Scrub {
    /// The assembly; without it, every one in turn
    name: Option<String>,
}

impl Run for Scrub {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let names = match self.name {
            Some(name) => vec![name],
            None => all_names(&client).await?,
        };

        let mut unsound = Vec::new();
        for name in names {
            match scrub(&client, &name).await {
                Ok(answer) if answer.damage.is_empty() => {
                    report_sound(&name, &answer)?;
                    continue;
                }
                Ok(answer) => say(format!("{name}: DAMAGED: {}.", answer.damage))?,
                // One assembly that cannot be read must not keep the others from their scrub.
                Err(error) if matches!(error.code, Code::Storage | Code::File) => {
                    say(format!(
                        "{name}: NOT READ: {}; {}.",
                        error.cause(),
                        error.cure()
                    ))?;
                }
                Err(error) => return Err(error),
            }
            unsound.push(name);
        }

        if unsound.is_empty() {
            return Ok(());
        }
        Err(Error::worded(
            Code::Storage,
            format!("not found whole: {}", unsound.join(", ")),
            "after damage, try `allot backup` to a new file before the daemon stops, keep the \
             directory and the older backups, and restore with `allot restore --only NAME`",
        ))
    }
}

async fn all_names(client: &Client) -> Result<Vec<String>> {
    let listed = client.assemblies().await?;
    let served = listed.assemblies.into_iter().map(|status| status.name);
    Ok(served.chain(listed.unavailable.into_keys()).collect())
}

async fn scrub(client: &Client, name: &str) -> Result<ScrubResponse> {
    let request = ScrubRequest {
        assembly: name.to_owned(),
    };
    Ok(client.admin().scrub(request).await?.into_inner())
}

fn report_sound(name: &str, answer: &ScrubResponse) -> Result<()> {
    for file in &answer.mended_files {
        warn(&format!(
            "the file `{file}` of {name} was lost or damaged, and is written anew; check the disk"
        ));
    }

    say(format!(
        "{name}: whole, with {} in {}.",
        count(answer.entries, "entry", "entries"),
        count(answer.bytes, "byte", "bytes")
    ))
}
