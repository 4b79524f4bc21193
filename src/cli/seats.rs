//! Filling seats: `invite`, `letters`, `reply`, `replies`, `close-wave` and `substitute`.

use std::path::PathBuf;

use super::client::Client;
use super::common::{Cycle, OfTerm, Shown, enum_word, say};
use super::panels::{id, members, with_fields};
use crate::api::people::reply_to_wire;
use crate::api::proto::open_wave_request::Size;
use crate::api::proto::substitute_request::Leaver;
use crate::api::proto::{self, DepartureReason};
use crate::assembly::reply::Reply;
use crate::error::{Error, Result};
use crate::files::output::{self, Cell};
use crate::files::{ReadOptions, replies};
use crate::numerals::count;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("size").args(["acceptance", "letters_per_seat"]).required(true))]
pub struct Invite {
    #[command(flatten)]
    of: OfTerm,
    /// How many of those invited you expect to accept, as 10% or 0.1. The wave then fills about nine seats in ten
    #[arg(long, value_name = "RATE", value_parser = rate)]
    acceptance: Option<f64>,
    /// Or say how many letters go out for each vacant seat
    #[arg(long, value_name = "LETTERS")]
    letters_per_seat: Option<u32>,
    #[command(flatten)]
    shown: Shown,
}

#[derive(clap::Args)]
pub struct Letters {
    #[command(flatten)]
    of: OfTerm,
    /// Only this wave, from 1
    #[arg(long)]
    wave: Option<u32>,
    #[command(flatten)]
    shown: Shown,
}

#[derive(clap::Args)]
pub struct OneReply {
    #[command(flatten)]
    of: OfTerm,
    /// As on the letter
    id: String,
    /// accepted, declined, no-reply or ineligible
    #[arg(value_parser = replies::parse)]
    reply: Reply,
}

#[derive(clap::Args)]
pub struct Close {
    #[command(flatten)]
    of: OfTerm,
    /// Close it even if not one reply is recorded
    #[arg(short, long)]
    yes: bool,
}

#[derive(clap::Args)]
pub struct ReplyFile {
    #[command(flatten)]
    of: OfTerm,
    /// The mail-merge table with its `reply` column filled in, or any table of ids and replies
    file: PathBuf,
    #[command(flatten)]
    reading: ReadOptions,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("leaver").args(["id", "seat"]).required(true))]
pub struct Substitute {
    /// The assembly
    name: String,
    /// The member who leaves
    id: Option<String>,
    /// For a member who was erased: their seat, from 1
    #[arg(long, requires = "term")]
    seat: Option<u32>,
    /// The term [default: the latest in which the member holds a seat]
    #[arg(long)]
    term: Option<u32>,
    #[command(flatten)]
    cycle: Cycle,
    /// Why. It is sealed: clerks and auditors see it, the public does not
    #[arg(long, value_parser = ["resigned", "died", "moved", "ineligible", "absent"])]
    reason: String,
    #[command(flatten)]
    shown: Shown,
}

fn rate(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text
        .strip_suffix('%')
        .map_or((text, 1.0), |number| (number, 100.0));
    let rate = number
        .trim()
        .replace(',', ".")
        .parse::<f64>()
        .ok()
        .map(|number| number / whole);
    rate.filter(|rate| (0.001..=1.0).contains(rate))
        .ok_or("give a share from 0.1% to 100%, as 10% or 0.1")
}

pub async fn invite(
    Invite {
        of,
        acceptance,
        letters_per_seat,
        shown,
    }: Invite,
    client: Client,
) -> Result<()> {
    let size = acceptance
        .map(Size::AcceptanceRate)
        .or(letters_per_seat.map(Size::LettersPerSeat));
    let request = proto::OpenWaveRequest {
        assembly: of.name.clone(),
        term: of.term,
        cycle: of.cycle.number,
        size,
    };
    let opened = client.draw().open_wave(request).await?.into_inner();
    let (letters_sent, seats) = (
        count(opened.letters, "letter", "letters"),
        count(opened.vacant_seats, "vacant seat", "vacant seats"),
    );
    output::note(&format!(
        "Opened wave {} of term {}: {letters_sent} for {seats}.",
        opened.wave, of.term
    ));
    let again = format!(
        "the wave is open all the same: `allot letters {} --term {} --wave {}` writes its table",
        of.name, of.term, opened.wave
    );
    letters(
        Letters {
            of,
            wave: Some(opened.wave),
            shown,
        },
        client,
    )
    .await
    .map_err(|error| {
        let cure: String = format!("{}; {again}", error.cure());
        error.with_cure(cure)
    })
}

pub async fn invitations(
    client: &Client,
    of: &OfTerm,
    wave: u32,
) -> Result<proto::ListInvitationsResponse> {
    let mut all = proto::ListInvitationsResponse::default();
    loop {
        let request = proto::ListInvitationsRequest {
            assembly: of.name.clone(),
            term: of.term,
            cycle: of.cycle.number,
            wave,
            page_token: all.next_page_token,
        };
        let page = client.draw().list_invitations(request).await?.into_inner();
        all.invitations.extend(page.invitations);
        (all.columns, all.next_page_token) = (page.columns, page.next_page_token);
        if all.next_page_token.is_empty() {
            return Ok(all);
        }
    }
}

pub async fn letters(Letters { of, wave, shown }: Letters, client: Client) -> Result<()> {
    let mut all = invitations(&client, &of, wave.unwrap_or(0)).await?;
    // Nobody can write to somebody who was erased.
    all.invitations.retain(|invitation| {
        invitation
            .member
            .as_ref()
            .is_some_and(|member| !member.erased)
    });
    let row = |invitation: proto::Invitation| {
        let reply = Cell::from(
            (invitation.reply != 0).then(|| enum_word(invitation.reply().as_str_name(), "REPLY_")),
        );
        let member = invitation.member.unwrap_or_default();
        (
            vec![
                member.term.into(),
                invitation.wave.into(),
                member.seat.into(),
                id(&member),
                reply,
            ],
            member,
        )
    };
    shown.table(&with_fields(
        &["term", "wave", "seat", "id", "reply"],
        &all.columns,
        all.invitations.into_iter().map(row).collect(),
    ))
}

pub async fn reply(OneReply { of, id, reply }: OneReply, client: Client) -> Result<()> {
    record(&client, of, vec![(id, reply)]).await
}

pub async fn replies(ReplyFile { of, file, reading }: ReplyFile, client: Client) -> Result<()> {
    let id_column = client
        .status(&of.name)
        .await?
        .settings
        .map(|settings| settings.id_column)
        .filter(|column| !column.is_empty());
    record(
        &client,
        of,
        replies::read(
            crate::cli::input::open(&file)?,
            id_column.as_deref(),
            &reading,
        )?,
    )
    .await
}

async fn record(client: &Client, of: OfTerm, replies: Vec<(String, Reply)>) -> Result<()> {
    let replies = replies
        .into_iter()
        .map(|(id, reply)| proto::PersonReply {
            id,
            reply: reply_to_wire(Some(reply)).into(),
        })
        .collect();
    let request = proto::RecordRepliesRequest {
        assembly: of.name,
        term: of.term,
        cycle: of.cycle.number,
        replies,
    };
    let answer = client.draw().record_replies(request).await?.into_inner();
    say(format!(
        "Recorded {}; {} no reply yet.",
        count(answer.recorded, "new reply", "new replies"),
        count(answer.outstanding, "letter has", "letters have")
    ))
}

pub async fn close_wave(Close { of, yes }: Close, client: Client) -> Result<()> {
    let request = proto::CloseWaveRequest {
        assembly: of.name.clone(),
        term: of.term,
        cycle: of.cycle.number,
        allow_no_replies: yes,
    };
    let answer = client.draw().close_wave(request).await?.into_inner();
    let filled = answer.panel.map_or(0, |panel| panel.seated.len() as u64);
    say(format!(
        "Closed the wave: {} filled, {} vacant.",
        count(filled, "seat is", "seats are"),
        answer.vacant_seats
    ))?;
    let next = if answer.vacant_seats > 0 {
        "invite"
    } else {
        "panel --seated"
    };
    say(format!(
        "Next: `allot {next} {} --term {}`.",
        of.name, of.term
    ))
}

pub async fn substitute(
    Substitute {
        name,
        id,
        seat,
        term,
        cycle,
        reason,
        shown,
    }: Substitute,
    client: Client,
) -> Result<()> {
    let reason =
        DepartureReason::from_str_name(&format!("DEPARTURE_REASON_{}", reason.to_uppercase()))
            .unwrap_or_default()
            .into();
    let leaver = id.map(Leaver::Id).or(seat.map(Leaver::Seat));
    let request = proto::SubstituteRequest {
        assembly: name.clone(),
        term: term.unwrap_or(0),
        cycle: cycle.number,
        leaver,
        reason,
    };
    let answer = client.draw().substitute(request).await?.into_inner();
    if answer.successor.is_none() {
        let next = format!(
            "close the open wave, or open one with `allot invite {name} --term {}`",
            answer.term
        );
        output::note(&format!(
            "The seat is vacant, since nobody on its list is ready to take it: {next}."
        ));
    }
    shown.table(&members(
        &answer.columns,
        answer.successor.into_iter().collect(),
        false,
    ))
}
