//! Recording replies: `reply` and `replies`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use super::Run;
use crate::api::people::reply_to_wire;
use crate::api::proto::{
    self, Keep, PersonReply, RecordRepliesRequest, RecordRepliesResponse, ReplyChange, ReplyOutcome,
};
use crate::assembly::reply;
use crate::cli::arguments::WhichTerm;
use crate::cli::client::{Client, Connection};
use crate::cli::enum_words::enum_word;
use crate::cli::input;
use crate::cli::terminal::{ask, note, say, warn};
use crate::convert::Convert;
use crate::error::Result;
use crate::files::ReadOptions;
use crate::files::replies::{self, Expected, RepliesRead};
use crate::numerals::count;
use crate::wording::quoted;

/// Record or correct one person's reply
#[derive(clap::Args)]
pub struct Reply {
    #[command(flatten)]
    which: WhichTerm,
    /// As on the letter
    id: String,
    /// accepted, declined, no-reply or ineligible
    #[arg(value_parser = replies::parse)]
    reply: reply::Reply,
}

impl Run for Reply {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let given = [(self.id, self.reply)];

        let answer = record(&client, &self.which, &given, Keep::Unspecified).await?;
        if answer.recorded == 0 && self.reply == reply::Reply::Accepted {
            note("That yes is on record already. To undo a substitution, use `allot reinstate`.");
        }
        tell(&answer)
    }
}

/// Record replies from a file
#[derive(clap::Args)]
pub struct Replies {
    #[command(flatten)]
    which: WhichTerm,
    /// The mail-merge table with its `reply` column filled in, or any table of ids and replies
    file: PathBuf,
    /// The column with the ids on the letters, by name or by number from 1
    #[arg(long, value_name = "COLUMN")]
    id_column: Option<String>,
    /// The column with the replies, by name or by number from 1
    #[arg(long, value_name = "COLUMN")]
    reply_column: Option<String>,
    /// Read an id such as 9 or "Nr. 9" as the 09 on a letter
    #[arg(long)]
    same_people: bool,
    /// Take every reply in the file, even one that undoes a correction
    #[arg(long)]
    overwrite: bool,
    /// Do not ask before changing a recorded answer to a new one
    #[arg(short, long)]
    yes: bool,
    #[command(flatten)]
    reading: ReadOptions,
}

impl Run for Replies {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let source = input::open(&self.file)?;

        let read = replies::read(source, &self.expected(&client).await?, &self.reading)?;
        note(&what_was_read(&read));
        for warning in &read.warnings {
            warn(&warning.to_string());
        }

        let keep = if self.overwrite {
            Keep::Unspecified
        } else if self.yes || !io::stdin().is_terminal() {
            Keep::Corrections
        } else {
            Keep::Answers
        };
        let answer = record(&client, &self.which, &read.replies, keep).await?;
        tell(&answer)?;

        let held_back = changes_with(&answer, ReplyOutcome::HeldBack);
        let question = format!(
            "Change {}?",
            count(held_back.len().to_u64(), "reply", "replies")
        );
        if held_back.is_empty() || ask(&question) != Some(true) {
            return Ok(());
        }

        let mut confirmed = read.replies;
        confirmed.retain(|(id, _)| held_back.iter().any(|change| change.id == *id));
        tell(&record(&client, &self.which, &confirmed, Keep::Corrections).await?)
    }
}

impl Replies {
    async fn expected(&self, client: &Client) -> Result<Expected> {
        let register_id_column = client.id_column(&self.which.name).await?;
        let letters = client.invitations(&self.which, None).await?;
        let invited = letters.invitations.into_iter();
        let invited = invited.filter_map(|letter| letter.member.filter(|member| !member.erased));

        Ok(Expected {
            id_column: self.id_column.clone(),
            reply_column: self.reply_column.clone(),
            register_id_column,
            register_columns: letters.columns,
            invited: invited.map(|member| member.id).collect(),
            same_people: self.same_people,
        })
    }
}

fn what_was_read(read: &RepliesRead) -> String {
    let mut words = Vec::new();
    for ((reply, word), rows) in &read.words {
        let meaning = reply_word(reply_to_wire(Some(*reply)));
        if *word == meaning {
            words.push(format!("{rows} {meaning}"));
        } else {
            words.push(format!("{rows} {} as {meaning}", quoted(word)));
        }
    }
    if words.is_empty() {
        words.push("it is empty".into());
    }

    format!(
        "Read ids from the column {}, and replies from {}: {}.",
        quoted(&read.id_column),
        quoted(&read.reply_column),
        words.join(", ")
    )
}

/// Each reply comes with the id of the person who gave it.
async fn record(
    client: &Client,
    which: &WhichTerm,
    replies: &[(String, reply::Reply)],
    keep: Keep,
) -> Result<RecordRepliesResponse> {
    let to_wire = |(id, reply): &(String, reply::Reply)| PersonReply {
        id: id.clone(),
        reply: reply_to_wire(Some(*reply)).into(),
    };
    let request = RecordRepliesRequest {
        assembly: which.name.clone(),
        term: which.term.0,
        cycle: which.cycle.to_wire(),
        replies: replies.iter().map(to_wire).collect(),
        keep: keep.into(),
    };
    Ok(client.draw().record_replies(request).await?.into_inner())
}

fn tell(answer: &RecordRepliesResponse) -> Result<()> {
    let changed = answer
        .changes
        .iter()
        .filter(|change| replaces_an_answer(change));
    let changed = changed.count().to_u32();
    let new = count(
        answer.recorded.saturating_sub(changed),
        "new reply",
        "new replies",
    );
    let and_changed = match changed {
        0 => String::new(),
        _ => format!(" and changed {changed}"),
    };
    let outstanding = count(answer.outstanding, "letter has", "letters have");
    say(format!(
        "Recorded {new}{and_changed}; {outstanding} no reply yet."
    ))?;

    for change in &answer.changes {
        tell_change(change)?;
    }
    for member in &answer.seated {
        say(format!("{} takes seat {}.", member.id, member.seat))?;
    }
    Ok(())
}

fn tell_change(change: &ReplyChange) -> Result<()> {
    let id = &change.id;
    let before = reply_word(change.before());
    let given = reply_word(change.given());
    let step = format!("{id}: {before} -> {given}");

    match change.outcome() {
        ReplyOutcome::Changed | ReplyOutcome::Unspecified => say(step),
        ReplyOutcome::Late => say(format!(
            "{step}, late, and so behind all who accepted in time. The public log counts this."
        )),
        ReplyOutcome::Restored => say(format!(
            "{step}, and back in the reserve. The public log counts this."
        )),
        ReplyOutcome::HeldBack => say(format!("{step}, not changed yet")),
        ReplyOutcome::Outdated => {
            warn(&format!(
                "{id} stays {before}: the file's \"{given}\" looks outdated. If the file \
                 is right, use `allot reply` or add --overwrite"
            ));
            Ok(())
        }
    }
}

fn replaces_an_answer(change: &ReplyChange) -> bool {
    let is_kept_out = matches!(
        change.outcome(),
        ReplyOutcome::Outdated | ReplyOutcome::HeldBack
    );
    !is_kept_out && change.before() != proto::Reply::NoReply
}

fn changes_with(answer: &RecordRepliesResponse, outcome: ReplyOutcome) -> Vec<&ReplyChange> {
    let changes = answer.changes.iter();
    changes
        .filter(|change| change.outcome() == outcome)
        .collect()
}

fn reply_word(reply: proto::Reply) -> String {
    enum_word(reply.as_str_name(), "REPLY_")
}
