//! What can be asked of an assembly. Every choice and every random input comes in with the command.

use super::event::{Event, Restoration, Times, Turnover};
use super::part::{Member, Part, Reason, malformed};
use super::reply::Reply;
use super::settings::Settings;
use crate::error::Result;
use crate::ledger::{Hash, Outcome, Source};

pub enum Command {
    Configure(Box<Settings>),
    Enroll(Turnover, Vec<Part>),
    Commit {
        secret: Hash,
        source: Source,
    },
    /// The awaited value is in: seal the plan or release the term.
    Resolve(Outcome),
    Announce {
        term: u32,
        times: Option<Times>,
        source: Source,
    },
    Invite {
        cycle: u32,
        term: u32,
        per_seat: u32,
    },
    Record {
        cycle: u32,
        term: u32,
        replies: Vec<(Member, Reply)>,
    },
    Close {
        cycle: u32,
        term: u32,
    },
    Substitute {
        cycle: u32,
        term: u32,
        seat: u32,
        reason: Reason,
    },
    Abandon {
        announcement_only: bool,
        reason: String,
    },
    Reveal,
    Restore(Restoration),
    Publish(bool),
}

/// What a command leads to: a public event, and the lines to seal behind it.
#[derive(PartialEq)]
pub struct Change {
    pub event: Event,
    pub parts: Vec<Part>,
}

impl Change {
    /// The command that must have led here, so that a verifier can give it again.
    pub fn command(&self) -> Result<Command> {
        Ok(match (self.event.clone(), self.parts.as_slice()) {
            (Event::Configured { settings }, _) => Command::Configure(settings.into()),
            (Event::Enrolled(turnover), parts) => Command::Enroll(turnover, parts.to_vec()),
            (Event::Committed(commitment), &[Part::Secret(secret)]) => Command::Commit {
                secret,
                source: commitment.source,
            },
            (Event::Planned { outcome, .. } | Event::Released { outcome, .. }, _) => {
                Command::Resolve(outcome)
            }
            (
                Event::Announced {
                    term,
                    times,
                    source,
                    ..
                },
                _,
            ) => Command::Announce {
                term,
                times,
                source,
            },
            (
                Event::Invited {
                    cycle,
                    term,
                    per_seat,
                    ..
                },
                _,
            ) => Command::Invite {
                cycle,
                term,
                per_seat,
            },
            (Event::Replied { cycle, term, .. }, [Part::Replies(replies)]) => Command::Record {
                cycle,
                term,
                replies: replies.clone(),
            },
            (Event::Closed { cycle, term, .. }, _) => Command::Close { cycle, term },
            (Event::Substituted { cycle, term, .. }, &[Part::Departure { seat, reason }, _]) => {
                Command::Substitute {
                    cycle,
                    term,
                    seat,
                    reason,
                }
            }
            (Event::Abandoned { term, reason, .. }, _) => Command::Abandon {
                announcement_only: term.is_some(),
                reason,
            },
            (Event::Revealed { .. }, _) => Command::Reveal,
            (Event::Restored(restoration), _) => Command::Restore(restoration),
            (Event::Published { public }, _) => Command::Publish(public),
            _ => return Err(malformed("the sealed lines do not fit the entry")),
        })
    }
}
