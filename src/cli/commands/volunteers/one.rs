//! One volunteer: `volunteer` and `forget`.

use std::path::PathBuf;

use clap::ArgGroup;

use super::mail::question_names;
use super::people_text::registration_lines;
use super::register::{parse_pair, reply_to_wire};
use crate::api::proto::{
    ForgetRequest, GetRegistrationRequest, RegisterRequest, Registration, RegistrationOutcome,
    ReplyResult,
};
use crate::cli::arguments::WhichCycle;
use crate::cli::client::{Client, Connection};
use crate::cli::commands::Run;
use crate::cli::output::{Destination, write_text};
use crate::cli::terminal::{lines, note, say, warn};
use crate::error::volunteers::AnswerFault;
use crate::error::{Code, Error, Place, Problem, Result};
use crate::files::output::printable;
use crate::files::registrations::{FileReply, Role};
use crate::letters::registration_table;
use crate::numbering::TermNumber;
use crate::population::text::nearest;
use crate::wording::quoted;

/// Names somebody who had a letter.
#[derive(clap::Args)]
#[command(group = ArgGroup::new("letter").args(["code", "id"]).required(true))]
struct WhichVolunteer {
    /// The assembly
    name: String,
    /// The code on their letter
    #[arg(long)]
    code: Option<String>,
    /// Or their id, for somebody who has no code at hand
    #[arg(long)]
    id: Option<String>,
    /// Which of the people at an address, or in a counted row, from 1
    #[arg(long, value_name = "NUMBER", value_parser = clap::value_parser!(u32).range(1..))]
    person: Option<u32>,
}

/// Look up what one person has answered to their letter, or record it
#[derive(clap::Args)]
pub struct Volunteer {
    #[command(flatten)]
    who: WhichVolunteer,
    /// What to record: willing, eligible and consent as yes or no, the declared features, and
    /// details such as phone=0123
    #[arg(value_name = "WHAT=ANSWER", value_parser = parse_pair)]
    answers: Vec<(String, String)>,
    /// Change what was recorded. All that is not given stays
    #[arg(long, requires = "answers")]
    correct: bool,
    /// The term [default: the latest]
    #[arg(long)]
    term: Option<TermNumber>,
    /// For looking up: the cycle, from 1 [default: the latest]
    #[arg(long, conflicts_with = "answers")]
    cycle: Option<u32>,
    /// Write their receipt to this file, which `allot verify` checks
    #[arg(long, value_name = "FILE")]
    receipt: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Volunteer {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let mut request = GetRegistrationRequest {
            assembly: self.who.name.clone(),
            term: self.term.map_or(0, |term| term.0),
            cycle: self.cycle.unwrap_or(0),
            code: self.who.code.clone().unwrap_or_default(),
            id: self.who.id.clone().unwrap_or_default(),
            person: self.who.person.unwrap_or(0),
        };

        // The id says who at an address it was.
        let mut refuses_consent = false;
        if !self.answers.is_empty() {
            let reply = self.reply(&request, &question_names(&client, &request.assembly).await?)?;
            refuses_consent = reply.answers.get(&Role::Consent) == Some(&false);
            request.id = self.record(&client, &request, reply).await?.id;
        }
        let answer = client.volunteers().get_registration(request).await?;
        let answer = answer.into_inner();

        let registrations = &answer.registrations;
        for one in registrations
            .iter()
            .filter(|one| refuses_consent && one.consent)
        {
            note(
                "The pool is closed, so their answers stay as they were sealed. Their details are \
                 erased, and they are on no call list.",
            );
            warn_of_seat(&client, &self.who.name, one).await?;
        }

        let text = || lines(registrations.iter().flat_map(registration_lines));
        (self.destination).write(text, &answer, &registration_table(registrations))?;
        self.write_receipt(registrations)
    }
}

impl Volunteer {
    fn reply(&self, who: &GetRegistrationRequest, questions: &[String]) -> Result<FileReply> {
        let mut reply = FileReply {
            code: who.code.clone(),
            id: who.id.clone(),
            person: who.person,
            ..FileReply::default()
        };
        for (name, answer) in &self.answers {
            let role = Role::named(name, questions);
            let taken = reply.set(&role, answer);
            taken.map_err(|fault| unreadable(name, fault.into()))?;

            if matches!(role, Role::Detail(_)) && !answer.is_empty() {
                if let Some(meant) = role.misspelt(questions) {
                    let fault = AnswerFault::Misspelt {
                        detail: name.clone(),
                        meant: meant.name().to_owned(),
                        is_heading: false,
                    };
                    return Err(unreadable(name, fault.into()));
                }
                warn_of_likeness(name, questions);
            }
        }
        Ok(reply)
    }

    async fn record(
        &self,
        client: &Client,
        who: &GetRegistrationRequest,
        reply: FileReply,
    ) -> Result<ReplyResult> {
        let request = RegisterRequest {
            assembly: who.assembly.clone(),
            term: who.term,
            replies: vec![reply_to_wire(reply)],
            correct: self.correct,
            allow_going_back: true,
            omit_receipts: true,
            ..Default::default()
        };
        let answer = client.volunteers().register(request).await;
        let answer = answer
            .map_err(|status| without_row(status.into()))?
            .into_inner();
        let result = answer.results.into_iter().next().unwrap_or_default();

        if result.outside_age_limits {
            warn("that age is outside the limits, so they count as not eligible");
        }
        note(match result.outcome() {
            RegistrationOutcome::New | RegistrationOutcome::Unspecified => "Recorded.",
            RegistrationOutcome::Corrected => "Corrected.",
            RegistrationOutcome::Unchanged => "That was recorded already.",
            RegistrationOutcome::Outdated => return Err(outdated()),
        });
        Ok(result)
    }

    fn write_receipt(&self, registrations: &[Registration]) -> Result<()> {
        let Some(path) = &self.receipt else {
            return Ok(());
        };

        match registrations {
            [one] if one.receipt.is_empty() => {
                warn("no receipt was written, since only a volunteer has one");
                Ok(())
            }
            [one] => write_text(Some(path), &one.receipt),
            _ => Err(Error::worded(
                Code::InvalidArgument,
                "several people have answered this letter, and each has a receipt of their own",
                "say whose with --person",
            )),
        }
    }
}

/// The daemon takes the one reply for the first row of a table.
fn without_row(mut error: Error) -> Error {
    for problem in &mut error.problems {
        problem.place.retain_mut(|place| {
            if let Place::Worded(words) = place
                && let Some(rest) = words.strip_prefix("row 1")
            {
                *words = rest
                    .trim_start_matches(", ")
                    .trim_start_matches("column ")
                    .to_owned();
                return !words.is_empty();
            }
            true
        });
    }
    error
}

/// A name such as `consent_date` may be a detail's, or be meant as the answer.
fn warn_of_likeness(detail: &str, questions: &[String]) {
    let asked = questions.iter().map(String::as_str);
    if let Some(meant) = nearest(detail, asked.chain(["willing", "eligible", "consent"])) {
        warn(&printable(&format!(
            "{} is taken as a detail, not as {}; an empty answer with --correct removes it",
            quoted(detail),
            quoted(meant)
        )));
    }
}

fn unreadable(name: &str, fault: Error) -> Error {
    let error = Error::worded(
        Code::InvalidArgument,
        "an answer cannot be read",
        "correct it and try again; nothing was recorded",
    );
    error.with_problems(vec![Problem::new(Place::Key(name.into()), fault)])
}

/// For somebody whose details have just been erased.
async fn warn_of_seat(client: &Client, assembly: &str, one: &Registration) -> Result<()> {
    let seat = one.held_seat;
    if seat == 0 {
        return Ok(());
    }

    let terms = client.status(assembly).await?.terms;
    let theirs = terms
        .iter()
        .find(|term| (term.cycle, term.term) == (one.cycle, one.term));
    warn(&match theirs.is_some_and(|term| term.uninvited_seats > 0) {
        true => format!(
            "they have seat {seat} of that term for now; the first `allot invite` passes them over, \
             or `allot substitute` replaces them"
        ),
        false => {
            format!("they hold seat {seat} of that term, and keep it until `allot substitute`")
        }
    });
    Ok(())
}

fn outdated() -> Error {
    Error::worded(
        Code::NeedsConfirmation,
        "this goes back on a correction, an erasure or a withdrawal of consent",
        "add --correct if they ask for that",
    )
}

/// Erase the details that a volunteer gave, such as their name and telephone number
#[derive(clap::Args)]
pub struct Forget {
    #[command(flatten)]
    who: WhichVolunteer,
    /// Only what they gave for this term [default: every term, or at an address the latest]
    #[arg(long)]
    term: Option<TermNumber>,
    #[command(flatten)]
    cycle: WhichCycle,
}

impl Run for Forget {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = ForgetRequest {
            assembly: self.who.name.clone(),
            term: self.term.map_or(0, |term| term.0),
            cycle: self.cycle.to_wire(),
            code: self.who.code.unwrap_or_default(),
            id: self.who.id.unwrap_or_default(),
            person: self.who.person.unwrap_or(0),
        };
        let answer = client.volunteers().forget(request).await?.into_inner();

        for one in &answer.registrations {
            say(format!(
                "Erased from the daemon's disk what {} gave for term {} of cycle {}.",
                one.id, one.term, one.cycle
            ))?;
            warn_of_seat(&client, &self.who.name, one).await?;
        }
        say(
            "They are on no call list now, and stay in the register. Their answers stay in the \
             sealed record. Older backups and your own files still hold the details.",
        )
    }
}
