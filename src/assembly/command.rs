//! What can be asked of an assembly. Every choice and every random input comes in with the command.

use super::corrections::Correction;
use super::event::{Event, Registering, Restoration, TermTimes, Turnover};
use super::member::{DepartureReason, Member};
use super::reply::Reply;
use super::sealed::{Registration, SealedLine, TicketList};
use super::settings::Settings;
use crate::error::Result;
use crate::error::assembly::Malformed;
use crate::ledger::cosignature::Cosignature;
use crate::ledger::{Hash, Outcome, Source};
use crate::lottery::exact::MissedQuota;
use crate::numbering::{SeatIndex, TermId, TermNumber, Time};
use crate::sortition::Version;

pub enum Command {
    Configure(Box<Settings>),
    /// Settings that read rows in a new way, with the register as they read it.
    Reread(Box<Settings>, Turnover, Vec<SealedLine>),
    Enroll(Turnover, Vec<SealedLine>),
    Commit {
        secret: Hash,
        source: Source,
        /// The daemon gives the method's newest, and a verifier the one that was logged.
        version: Version,
    },
    /// The awaited value is in: seal the plan, draw the letters or release the term.
    Resolve(Outcome),
    Announce {
        announcement: Announcement,
        /// Under `rolling`, and only there, a term has a secret of its own.
        secret: Option<Hash>,
    },
    Mail {
        announcement: Announcement,
        secret: Hash,
        /// Without a number, everybody who could sit gets one.
        letters: Option<u32>,
    },
    Register(TermId, Vec<Registration>),
    /// Announces a term from volunteers.
    ClosePool(Announcement, Closing),
    /// Changes who is invited to a released term, or who sits in it.
    ChangeSeats(TermId, SeatsCommand),
    Abandon {
        announcement_only: bool,
        reason: String,
    },
    /// Publishes the oldest secret that is still kept.
    Reveal,
    Restore(Restoration),
    Publish(bool),
    Witness {
        size: u64,
        cosignatures: Vec<Cosignature>,
    },
    /// Sets the log's date back to that of the command.
    Redate {
        reason: String,
    },
}

/// For which term a public value is named.
pub struct Announcement {
    pub term: TermNumber,
    pub times: Option<TermTimes>,
    pub source: Source,
}

/// A term's secret, and what the searches have found for its pool.
pub struct Closing {
    pub secret: Hash,
    pub gave_way: Vec<MissedQuota>,
    pub list: TicketList,
}

pub enum SeatsCommand {
    Invite {
        per_seat: u32,
    },
    Record(Vec<(Member, Reply)>),
    Close,
    Substitute {
        seat: SeatIndex,
        reason: DepartureReason,
        /// When the member left, if that was earlier.
        left: Option<Time>,
    },
    /// Undoes this member's departure.
    Reinstate(Member),
}

/// What a command leads to: a public event, and the lines to seal behind it.
#[derive(PartialEq)]
pub struct Change {
    pub event: Event,
    pub sealed: Vec<SealedLine>,
}

impl Change {
    pub(super) fn public(event: Event) -> Self {
        Self {
            event,
            sealed: Vec::new(),
        }
    }

    /// The command that must have led here, so that a verifier can give it again.
    #[expect(clippy::too_many_lines, reason = "one arm for each event")]
    pub fn command(&self) -> Result<Command> {
        let (sealed, _) = SealedLine::split_off_key(&self.sealed);
        let lines_do_not_fit = Err(Malformed::LinesDoNotFitEntry.into());
        let seats = |cycle, term, command| Command::ChangeSeats(TermId { cycle, term }, command);

        Ok(match self.event.clone() {
            Event::Created { .. } => return Err(Malformed::SecondCreation.into()),
            Event::Configured { settings, reread } => match reread {
                Some(turnover) => Command::Reread(settings.into(), turnover, sealed.to_vec()),
                None => Command::Configure(settings.into()),
            },
            Event::Enrolled(turnover) => Command::Enroll(turnover, sealed.to_vec()),
            Event::Committed(commitment) => {
                let &[SealedLine::Secret(secret)] = sealed else {
                    return lines_do_not_fit;
                };
                Command::Commit {
                    secret,
                    version: commitment.version()?,
                    source: commitment.source,
                }
            }
            Event::Planned { outcome, .. }
            | Event::LettersDrawn { outcome, .. }
            | Event::Released { outcome, .. } => Command::Resolve(outcome),
            Event::LettersAnnounced(letters) => {
                let &[SealedLine::Secret(secret), ..] = sealed else {
                    return lines_do_not_fit;
                };
                Command::Mail {
                    announcement: Announcement {
                        term: letters.term,
                        times: letters.times,
                        source: letters.source,
                    },
                    secret,
                    letters: Some(letters.letters),
                }
            }
            Event::Registered(Registering { cycle, term, .. }) => {
                let [SealedLine::Registrations(registrations)] = sealed else {
                    return lines_do_not_fit;
                };
                Command::Register(TermId { cycle, term }, registrations.clone())
            }
            Event::Announced {
                term,
                times,
                source,
                ..
            } => announcing(
                Announcement {
                    term,
                    times,
                    source,
                },
                sealed,
            )?,
            Event::Invited {
                cycle,
                term,
                per_seat,
                ..
            } => seats(cycle, term, SeatsCommand::Invite { per_seat }),
            Event::Replied { cycle, term, .. } => {
                let [SealedLine::Replies(replies)] = sealed else {
                    return lines_do_not_fit;
                };
                seats(cycle, term, SeatsCommand::Record(replies.clone()))
            }
            Event::Closed { cycle, term, .. } => seats(cycle, term, SeatsCommand::Close),
            Event::Substituted { cycle, term, .. } => {
                let &[SealedLine::Departure { seat, reason, left }, _] = sealed else {
                    return lines_do_not_fit;
                };
                seats(cycle, term, SeatsCommand::Substitute { seat, reason, left })
            }
            Event::Corrected {
                cycle,
                term,
                correction,
                ..
            } => match (correction, sealed) {
                (Correction::Replies { .. }, [SealedLine::Replies(replies), _]) => {
                    seats(cycle, term, SeatsCommand::Record(replies.clone()))
                }
                (Correction::Substitution, &[SealedLine::Reinstated((_, member)), _]) => {
                    seats(cycle, term, SeatsCommand::Reinstate(member))
                }
                _ => return lines_do_not_fit,
            },
            Event::Abandoned { term, reason, .. } => Command::Abandon {
                announcement_only: term.is_some(),
                reason,
            },
            Event::Revealed { .. } => Command::Reveal,
            Event::Restored(restoration) => Command::Restore(restoration),
            Event::Published { public } => Command::Publish(public),
            Event::Witnessed { size, cosignatures } => Command::Witness { size, cosignatures },
            Event::Redated { reason, .. } => Command::Redate { reason },
        })
    }
}

fn announcing(announcement: Announcement, sealed: &[SealedLine]) -> Result<Command> {
    let secret = match *sealed {
        [] => None,
        [SealedLine::Secret(secret)] => Some(secret),
        [
            SealedLine::Secret(secret),
            SealedLine::Pool(ref pool),
            SealedLine::Tickets(ref list),
        ] => {
            let closing = Closing {
                secret,
                gave_way: pool.gave_way.clone(),
                list: list.clone(),
            };
            return Ok(Command::ClosePool(announcement, closing));
        }
        _ => return Err(Malformed::LinesDoNotFitEntry.into()),
    };
    Ok(Command::Announce {
        announcement,
        secret,
    })
}
