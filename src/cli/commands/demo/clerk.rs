//! What the town's clerk asks of the daemon.

use super::town;
use crate::api::proto::open_wave_request::Size;
use crate::api::proto::{
    CloseWaveRequest, CommitRequest, CreateAssemblyRequest, EnrollRequest, Invitation,
    OpenWaveRequest, PersonReply, RecordRepliesRequest, ReleaseTermRequest, ReleaseTermResponse,
    Reply,
};
use crate::api::settings::to_wire;
use crate::cli::arguments::{WhichCycle, WhichTerm};
use crate::cli::client::Client;
use crate::error::Result;
use crate::numbering::{TermNumber, WaveNumber};
use crate::sortition::{Method, Stream};

pub async fn enroll_and_commit(client: &Client, assembly: &str, method: Method) -> Result<()> {
    let create = CreateAssemblyRequest {
        settings: Some(to_wire(&town::settings(assembly, method))),
    };
    client.enrollment().create_assembly(create).await?;

    let batches = tokio_stream::once(EnrollRequest {
        assembly: assembly.into(),
        people: town::residents(),
        ..Default::default()
    });
    client.enrollment().enroll(batches).await?;

    let commit = CommitRequest {
        assembly: assembly.into(),
        randomness: None,
    };
    client.draw().commit(commit).await?;
    Ok(())
}

/// Asks for the panels of the first so many terms.
pub async fn release(
    client: &Client,
    assembly: &str,
    terms: u32,
) -> Result<Vec<ReleaseTermResponse>> {
    let mut panels = Vec::new();
    for term in 1..=terms {
        let request = ReleaseTermRequest {
            assembly: assembly.into(),
            term,
            ..Default::default()
        };
        panels.push(client.draw().release_term(request).await?.into_inner());
    }
    Ok(panels)
}

/// Holds waves until the term is seated. Gives the number of letters.
pub async fn fill_seats(client: &Client, assembly: &str, term: TermNumber) -> Result<u32> {
    let which = WhichTerm {
        name: assembly.into(),
        term,
        cycle: WhichCycle::default(),
    };
    let mut stream = Stream::derived(&[0; 32], "replies", 0);
    let mut letters = 0;

    loop {
        let open = OpenWaveRequest {
            assembly: assembly.into(),
            term: term.0,
            size: Some(Size::AcceptanceRate(0.1)),
            ..Default::default()
        };
        let opened = client.draw().open_wave(open).await?.into_inner();
        letters += opened.letters;

        let wave = WaveNumber(opened.wave);
        let invitations = client.invitations(&which, Some(wave)).await?.invitations;
        let record = RecordRepliesRequest {
            assembly: assembly.into(),
            term: term.0,
            replies: made_up_replies(invitations, &mut stream),
            ..Default::default()
        };
        client.draw().record_replies(record).await?;

        let close = CloseWaveRequest {
            assembly: assembly.into(),
            term: term.0,
            ..Default::default()
        };
        let closed = client.draw().close_wave(close).await?.into_inner();
        if closed.vacant_seats == 0 {
            return Ok(letters);
        }
    }
}

/// One in ten accepts.
fn made_up_replies(invitations: Vec<Invitation>, stream: &mut Stream) -> Vec<PersonReply> {
    let mut replies = Vec::new();
    for invitation in invitations {
        let Some(member) = invitation.member else {
            continue;
        };
        let reply = match stream.below(10) {
            0 => Reply::Accepted,
            _ => Reply::Declined,
        };
        replies.push(PersonReply {
            id: member.id,
            reply: reply.into(),
        });
    }
    replies
}
