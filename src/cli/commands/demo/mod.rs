//! `demo`: one cycle in a made-up town, through a real daemon, told in one screen.

mod child;
mod clerk;
mod figures;
mod town;

use std::path::Path;
use std::{env, future};

use self::child::ChildDaemon;
use self::town::{NAME, SEATS, TERMS};
use super::Run;
use super::verify::verify_file;
use crate::api::proto::{ExportBundleRequest, GetCheckpointResponse, SetPublishedRequest};
use crate::cli::arguments::WhichCycle;
use crate::cli::client::{Client, Connection};
use crate::cli::download::save_bundle;
use crate::cli::signals;
use crate::cli::terminal::print;
use crate::error::{Error, Result};
use crate::numbering::TermNumber;
use crate::numerals::grouped;
use crate::sortition::Method;
use crate::verify::Pins;

/// The same town drawn by a plain lot, for comparison.
const BY_LOT: &str = "riverton-by-lot";

/// Tell the whole story on a made-up town, through a real daemon
#[derive(clap::Args)]
pub struct Demo {
    /// Leave the daemon and its dashboard running until Ctrl-C
    #[arg(long)]
    serve: bool,
    /// The daemon's address; port 0 picks a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:0")]
    listen: String,
}

impl Run for Demo {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        let folder = tempfile::Builder::new()
            .prefix("allot-demo-")
            .tempdir()
            .map_err(|error| Error::file("create a folder in", &env::temp_dir(), error))?;

        // Ctrl-C is caught so that the daemon is killed and the folder removed.
        let interrupted = signals::stop_signal()?;
        tokio::select! {
            told = self.tell(folder.path()) => told,
            () = interrupted => Ok(()),
        }
    }
}

impl Demo {
    async fn tell(&self, folder: &Path) -> Result<()> {
        let data = folder.join("data");
        let daemon = ChildDaemon::start(&data, &self.listen)?;
        let client = daemon.client().await?;
        let published = commit(&client).await?;

        let half = TERMS / 2;
        let first_panels = clerk::release(&client, NAME, half).await?;
        drop(daemon);

        let daemon = ChildDaemon::start(&data, &self.listen)?;
        let client = daemon.client().await?;
        let all_panels = clerk::release(&client, NAME, TERMS).await?;
        if !all_panels.starts_with(&first_panels) {
            return Err(Error::internal("a panel changed over the restart"));
        }
        clerk::release(&client, BY_LOT, TERMS).await?;
        print(&format!(
            "2. It released terms 1 to {half}, was killed, came back with the same panels, and \
             released the rest.\n"
        ))?;

        invite_and_measure(&client).await?;
        verify(&client, published, &folder.join("auditor.bundle")).await?;

        if self.serve {
            return keep_serving(&daemon, &client).await;
        }
        print(
            "\nNext: `allot demo --serve` shows the dashboard; `allot init REGISTER` starts on \
             your own town.\n",
        )
    }
}

/// Gives the checkpoint and the key that a council would publish at this point.
async fn commit(client: &Client) -> Result<GetCheckpointResponse> {
    print(&format!(
        "Riverton, a made-up town of {}, wants {TERMS} panels of {SEATS} that mirror its people\n\
         in gender, age, district and education, with the same chance for everybody.\n",
        grouped(town::PEOPLE)
    ))?;

    clerk::enroll_and_commit(client, NAME, Method::Steady).await?;
    clerk::enroll_and_commit(client, BY_LOT, Method::Lot).await?;
    let published = client.checkpoint(NAME).await?;

    print(
        "\n1. A daemon enrolled the register, committed to it in a signed log, and sealed a \
         plan.\n",
    )?;
    Ok(published)
}

async fn invite_and_measure(client: &Client) -> Result<()> {
    let letters = clerk::fill_seats(client, NAME, TermNumber(TERMS)).await?;
    let steady = client.report(NAME, WhichCycle::default()).await?;
    let lot = client.report(BY_LOT, WhichCycle::default()).await?;

    print("\nSeats off is the largest gap between any group's seats and its exact share.\n")?;
    print(&figures::side_by_side(&steady, &lot).to_text())?;
    print(&figures::small_district_line(&steady))?;

    print(&format!(
        "\n3. Nine in ten said no for term {TERMS}. After {} letters, its seated panel is {:.2} \
         seats off.\n",
        grouped(letters),
        figures::seats_off_of_last_panel(&steady)
    ))
}

async fn verify(client: &Client, published: GetCheckpointResponse, bundle: &Path) -> Result<()> {
    let request = ExportBundleRequest {
        assembly: NAME.into(),
        auditor: true,
    };
    save_bundle(client, request, bundle).await?;

    let pins = Pins {
        key: Some(published.verifier_key),
        since: vec![published.checkpoint],
    };
    let verdict = verify_file(bundle, &pins)?;

    print(&format!(
        "4. Verified offline: {} signed log entries, and all {} panels repeated bit for bit.\n",
        verdict.log_size,
        verdict.panels.len()
    ))?;
    print(
        "   This draw trusts the operator's own randomness; a real one can use drand or a public \
         ceremony.\n",
    )
}

async fn keep_serving(daemon: &ChildDaemon, client: &Client) -> Result<()> {
    for name in [NAME, BY_LOT] {
        let request = SetPublishedRequest {
            assembly: name.into(),
            published: true,
        };
        client.admin().set_published(request).await?;
    }

    let url = &daemon.url;
    let token_file = daemon.token_file.display();
    print(&format!(
        "\nThe dashboard is at {url}/ until you press Ctrl-C.\n\
         For commands: export ALLOT_SERVER={url} ALLOT_TOKEN_FILE={token_file}\n"
    ))?;
    future::pending().await
}
