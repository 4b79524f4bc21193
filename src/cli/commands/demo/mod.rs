//! `demo`: twenty years in a made-up town, through a real daemon, told in one screen.

mod child;
mod clerk;
mod figures;
mod town;

use std::ops::RangeInclusive;
use std::path::Path;
use std::{env, future};

use jiff::civil::Date;

use self::child::ChildDaemon;
use self::town::{GROWING_DISTRICT, NAME, SEATS, SMALL_DISTRICT, TERMS, TERMS_A_YEAR, Town, YEARS};
use super::Run;
use super::verify::verify_file;
use crate::api::proto::{
    ExportBundleRequest, GetCheckpointResponse, ReleaseTermResponse, SetPublishedRequest,
};
use crate::assembly::schedule::utc_day;
use crate::cli::client::{Client, Connection};
use crate::cli::download::save_bundle;
use crate::cli::progress::Bar;
use crate::cli::signals;
use crate::cli::terminal::print;
use crate::daemon::clock::{Clock, SystemClock};
use crate::error::{Error, Result};
use crate::numbering::TermNumber;
use crate::numerals::grouped;
use crate::sortition::{Method, Progress};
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

        let first_day = town::first_day(utc_day(SystemClock.now()));
        let mut town = Town::new(first_day);
        let published = found(&client, &town, first_day).await?;

        let bar = Bar::of_phases();
        let halfway = YEARS / 2;
        let first_panels = pass_years(&client, &mut town, 1..=halfway, &bar).await?;
        drop(daemon);

        let daemon = ChildDaemon::start(&data, &self.listen)?;
        let client = daemon.client().await?;
        if clerk::release(&client, NAME, 1..=halfway * TERMS_A_YEAR).await? != first_panels {
            return Err(Error::internal("a panel changed over the restart"));
        }
        pass_years(&client, &mut town, halfway + 1..=YEARS, &bar).await?;
        drop(bar);
        print(&format!(
            "2. {YEARS} years went by. People aged, came and went, and the {GROWING_DISTRICT} boomed. \
             In year {halfway}\n   the daemon was killed, and came back with the same panels.\n"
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
async fn found(client: &Client, town: &Town, first_day: Date) -> Result<GetCheckpointResponse> {
    print(&format!(
        "Riverton, a made-up town of {}, wants a new panel of {SEATS} every six months, for good.\n\
         Each should mirror it in gender, age, district and education, and so should all together.\n",
        grouped(town::PEOPLE)
    ))?;

    for (name, method) in [(NAME, Method::Rolling), (BY_LOT, Method::Lot)] {
        let settings = town::settings(name, method, first_day);
        clerk::found(client, &settings, town.people()).await?;
    }
    let published = client.checkpoint(NAME).await?;

    print("\n1. A daemon enrolled the register, and committed to it in a signed log.\n")?;
    Ok(published)
}

/// Gives the panels that were drawn by `rolling`.
async fn pass_years(
    client: &Client,
    town: &mut Town,
    years: RangeInclusive<u32>,
    bar: &Bar,
) -> Result<Vec<ReleaseTermResponse>> {
    let mut panels = Vec::new();
    for year in years {
        let turnover = town.pass_a_year();
        for name in [NAME, BY_LOT] {
            clerk::update_register(client, name, &turnover).await?;
        }

        let terms = (year - 1) * TERMS_A_YEAR + 1..=year * TERMS_A_YEAR;
        panels.extend(clerk::release(client, NAME, terms.clone()).await?);
        clerk::release(client, BY_LOT, terms).await?;
        bar.report("years", year.into(), YEARS.into());
    }
    Ok(panels)
}

async fn invite_and_measure(client: &Client) -> Result<()> {
    let letters = clerk::fill_seats(client, NAME, TermNumber(TERMS)).await?;
    let rolling = clerk::account(client, NAME).await?;
    let lot = clerk::account(client, BY_LOT).await?;

    print("\nSeats off is the largest gap between any group's seats and its exact share.\n")?;
    print(&figures::side_by_side(&rolling, &lot).to_text())?;
    print(&format!(
        "The {SMALL_DISTRICT} is too small for a seat in every panel. Its turns, term by term:\n  \
         allot      {}\n  plain lot  {}\n",
        figures::turns(&rolling),
        figures::turns(&lot)
    ))?;

    print(&format!(
        "\n3. Nine in ten said no for term {TERMS}. After {} letters, its seated panel is {:.2} \
         seats off.\n",
        grouped(letters),
        figures::seats_off_of_last_panel(&rolling)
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
        ..Pins::default()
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
