//! `demo`: one cycle in a made-up town, through a real daemon, told in one screen.

mod child;
mod town;

use std::path::Path;

use super::client::Client;
use super::common::{Cycle, OfTerm, lines, say};
use super::{audit, report, seats, serve, verify};
use crate::api::proto::*;
use crate::api::settings::to_wire;
use crate::error::{Error, Result};
use crate::files::output::{self, Cell, Table};
use crate::numerals::grouped;
use crate::sortition::{self, Stream};
use crate::verify::Pins;
use child::Daemon;
use town::{NAME, SMALL_GROUP, TERMS};

/// The same town drawn by a plain lot, for comparison.
const BY_LOT: &str = "riverton-by-lot";

#[derive(clap::Args)]
pub struct Args {
    /// Leave the daemon and its dashboard running until Ctrl-C
    #[arg(long)]
    serve: bool,
    /// The daemon's address; port 0 picks a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:0")]
    listen: String,
}

pub async fn run(args: Args) -> Result<()> {
    let folder = tempfile::Builder::new()
        .prefix("allot-demo-")
        .tempdir()
        .map_err(|error| Error::file("create a folder in", &std::env::temp_dir(), error))?;
    let interrupted = serve::system::stop_signal()
        .map_err(|error| Error::internal(format!("cannot handle signals: {error}")))?;
    tokio::select! {
        told = tell(&args, folder.path()) => told,
        () = interrupted => Ok(()),
    }
}

async fn tell(args: &Args, folder: &Path) -> Result<()> {
    let (data, half) = (folder.join("data"), TERMS / 2);
    let daemon = Daemon::start(&data, &args.listen)?;
    let client = daemon.client().await?;
    say(format!(
        "Riverton, a made-up town of {}, wants {TERMS} panels of {} that mirror its people",
        grouped(town::PEOPLE),
        town::SEATS
    ))?;
    say("in gender, age, district and education, with the same chance for everybody.")?;
    commit(&client, NAME, sortition::Method::Steady).await?;
    commit(&client, BY_LOT, sortition::Method::Lot).await?;
    let published = client
        .audit()
        .get_checkpoint(GetCheckpointRequest {
            assembly: NAME.into(),
        })
        .await?
        .into_inner();
    output::print(
        "\n1. A daemon enrolled the register, committed to it in a signed log, and sealed a plan.\n",
    )?;

    let before = release(&client, NAME, half).await?;
    drop(daemon);
    let daemon = Daemon::start(&data, &args.listen)?;
    let client = daemon.client().await?;
    if !release(&client, NAME, TERMS).await?.starts_with(&before) {
        return Err(Error::internal("a panel changed over the restart"));
    }
    release(&client, BY_LOT, TERMS).await?;
    say(format!(
        "2. It released terms 1 to {half}, was killed, came back with the same panels, and released the rest."
    ))?;
    let letters = invite(&client, TERMS).await?;
    let (steady, lot) = (
        report::fetch(&client, NAME, 0).await?,
        report::fetch(&client, BY_LOT, 0).await?,
    );
    output::print(
        &(lines([
            "",
            "Seats off is the largest gap between any group's seats and its exact share.",
        ]) + &beside(&steady, &lot).to_text()),
    )?;
    say(small_group(&steady))?;

    let seated = steady
        .bodies
        .iter()
        .rfind(|body| body.kind() == BodyKind::Panel)
        .map_or(0.0, |body| body.seats_off);
    output::print(&format!(
        "\n3. Nine in ten said no for term {TERMS}. After {} letters, its seated panel is {seated:.2} seats off.\n",
        grouped(letters)
    ))?;
    let bundle = folder.join("auditor.bundle");
    audit::save_bundle(&client, NAME, true, &bundle).await?;
    let verdict = verify::check(
        &bundle,
        &Pins {
            key: Some(published.verifier_key),
            since: vec![published.checkpoint],
        },
    )?;
    say(format!(
        "4. Verified offline: {} signed log entries, and all {} panels repeated bit for bit.",
        verdict.log_size,
        verdict.panels.len()
    ))?;
    say(
        "   This draw trusts the operator's own randomness; a real one can use drand or a public ceremony.",
    )?;
    if args.serve {
        stay(&daemon, &client).await
    } else {
        output::print(
            "\nNext: `allot demo --serve` shows the dashboard; `allot init REGISTER` starts on your own town.\n",
        )
    }
}

async fn commit(client: &Client, name: &str, method: sortition::Method) -> Result<()> {
    client
        .enrollment()
        .create_assembly(CreateAssemblyRequest {
            settings: Some(to_wire(&town::settings(name, method))),
        })
        .await?;
    client
        .enrollment()
        .enroll(tokio_stream::once(EnrollRequest {
            assembly: name.into(),
            people: town::residents(),
            ..Default::default()
        }))
        .await?;
    client
        .draw()
        .commit(CommitRequest {
            assembly: name.into(),
            randomness: None,
        })
        .await?;
    Ok(())
}

async fn release(client: &Client, name: &str, up_to: u32) -> Result<Vec<ReleaseTermResponse>> {
    let mut panels = Vec::new();
    for term in 1..=up_to {
        panels.push(
            client
                .draw()
                .release_term(ReleaseTermRequest {
                    assembly: name.into(),
                    term,
                    ..Default::default()
                })
                .await?
                .into_inner(),
        );
    }
    Ok(panels)
}

/// Holds waves, in which one in ten accepts, until the term is seated. Gives the number of letters.
async fn invite(client: &Client, term: u32) -> Result<u32> {
    let (of, mut moods, mut letters) = (
        OfTerm {
            name: NAME.into(),
            term,
            cycle: Cycle { number: 0 },
        },
        Stream::derived(&[0; 32], "replies", 0),
        0,
    );
    loop {
        let size = Some(open_wave_request::Size::AcceptanceRate(0.1));
        let opened = client
            .draw()
            .open_wave(OpenWaveRequest {
                assembly: NAME.into(),
                term,
                cycle: 0,
                size,
            })
            .await?
            .into_inner();
        letters += opened.letters;
        let invited = seats::invitations(client, &of, opened.wave)
            .await?
            .invitations
            .into_iter()
            .filter_map(|invitation| invitation.member);
        let replies = invited.map(|member| PersonReply {
            id: member.id,
            reply: if moods.below(10) == 0 {
                Reply::Accepted
            } else {
                Reply::Declined
            }
            .into(),
        });
        client
            .draw()
            .record_replies(RecordRepliesRequest {
                assembly: NAME.into(),
                term,
                cycle: 0,
                replies: replies.collect(),
            })
            .await?;
        if client
            .draw()
            .close_wave(CloseWaveRequest {
                assembly: NAME.into(),
                term,
                ..Default::default()
            })
            .await?
            .into_inner()
            .vacant_seats
            == 0
        {
            return Ok(letters);
        }
    }
}

fn drawn(report: &Report, kind: BodyKind, term: u32) -> Option<&Body> {
    report
        .bodies
        .iter()
        .find(|body| body.kind() == kind && body.term == term && !body.seated)
}

fn small_share(body: &Body) -> Option<&Share> {
    body.shares
        .iter()
        .find(|share| (share.feature.as_str(), share.value.as_str()) == SMALL_GROUP)
}

fn beside(steady: &Report, lot: &Report) -> Table {
    let mut table = Table::new(&[
        "term",
        "steady: panel",
        "so far",
        "Island seats",
        "plain lot: panel",
        "so far",
        "Island seats",
    ]);
    for term in 1..=TERMS {
        let cells = |report: &Report| -> [Cell; 3] {
            let (panel, prefix) = (
                drawn(report, BodyKind::Panel, term),
                drawn(report, BodyKind::Prefix, term),
            );
            [
                panel.map(|it| it.seats_off).into(),
                prefix.map(|it| it.seats_off).into(),
                prefix.and_then(small_share).map(|it| it.seats).into(),
            ]
        };
        table
            .rows
            .push([&[term.into()][..], &cells(steady), &cells(lot)].concat());
    }
    table
}

fn small_group(report: &Report) -> String {
    let share = drawn(report, BodyKind::Prefix, TERMS)
        .and_then(small_share)
        .cloned()
        .unwrap_or_default();
    format!(
        "The Island's {} people are owed {:.2} of a seat in a panel, but {:.1} seats over the cycle.",
        share.people,
        share.due / f64::from(TERMS),
        share.due
    )
}

async fn stay(daemon: &Daemon, client: &Client) -> Result<()> {
    for name in [NAME, BY_LOT] {
        client
            .admin()
            .set_published(SetPublishedRequest {
                assembly: name.into(),
                published: true,
            })
            .await?;
    }
    let (url, token_file) = (&daemon.url, daemon.token_file.display());
    output::print(&format!(
        "\nThe dashboard is at {url}/ until you press Ctrl-C.\nFor commands: export ALLOT_SERVER={url} ALLOT_TOKEN_FILE={token_file}\n"
    ))?;
    std::future::pending().await
}
