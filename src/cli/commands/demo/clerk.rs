//! What the town's clerk asks of the daemon.

use std::ops::RangeInclusive;

use super::town::Turnover;
use crate::api::proto::open_wave_request::Size;
use crate::api::proto::{
    Account, CloseWaveRequest, CommitRequest, CreateAssemblyRequest, EnrollRequest, Invitation,
    OpenWaveRequest, Person, PersonReply, RecordRepliesRequest, ReleaseTermRequest,
    ReleaseTermResponse, Reply, WithdrawRequest,
};
use crate::api::settings::to_wire;
use crate::assembly::settings::Settings;
use crate::cli::arguments::{WhichCycle, WhichTerm};
use crate::cli::client::Client;
use crate::convert::Convert;
use crate::error::Result;
use crate::numbering::{TermNumber, WaveNumber};
use crate::sortition::Stream;

pub async fn found(client: &Client, settings: &Settings, people: Vec<Person>) -> Result<()> {
    let create = CreateAssemblyRequest {
        settings: Some(to_wire(settings)),
    };
    client.enrollment().create_assembly(create).await?;
    enroll(client, &settings.name, people).await?;

    let commit = CommitRequest {
        assembly: settings.name.clone(),
        randomness: None,
    };
    client.draw().commit(commit).await?;
    Ok(())
}

pub async fn update_register(client: &Client, assembly: &str, turnover: &Turnover) -> Result<()> {
    let withdraw = WithdrawRequest {
        assembly: assembly.into(),
        ids: turnover.leavers.clone(),
    };
    client.enrollment().withdraw(withdraw).await?;
    enroll(client, assembly, turnover.newcomers.clone()).await
}

async fn enroll(client: &Client, assembly: &str, people: Vec<Person>) -> Result<()> {
    let batches = tokio_stream::once(EnrollRequest {
        assembly: assembly.into(),
        expected_rows: Some(people.len().to_u64()),
        people,
        ..Default::default()
    });
    client.enrollment().enroll(batches).await?;
    Ok(())
}

/// Asks for the panels of these terms. A term that is released already gives its panel again.
pub async fn release(
    client: &Client,
    assembly: &str,
    terms: RangeInclusive<u32>,
) -> Result<Vec<ReleaseTermResponse>> {
    let mut panels = Vec::new();
    for term in terms {
        let request = ReleaseTermRequest {
            assembly: assembly.into(),
            term,
            ..Default::default()
        };
        panels.push(client.draw().release_term(request).await?.into_inner());
    }
    Ok(panels)
}

pub async fn account(client: &Client, assembly: &str) -> Result<Account> {
    let report = client.report(assembly, WhichCycle::default()).await?;
    Ok(report.account.unwrap_or_default())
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
