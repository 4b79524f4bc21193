//! After a wrong clock or a long outage: `resume` and `correct-date`.

use super::Run;
use crate::api::proto::{CorrectDateRequest, ListDueRequest, ResumeRequest, Status, TermState};
use crate::cli::client::Connection;
use crate::cli::terminal::{ask, note, say, warn};
use crate::cli::times;
use crate::convert::Convert;
use crate::daemon::clock::{Clock, SystemClock};
use crate::error::{Code, Error, Result};
use crate::numbering::Time;
use crate::numerals::count;

/// Two sound clocks differ by fewer seconds than this.
const CLOCK_SLACK: i64 = 3_600;

/// Let the daemon go on after it has held an assembly, drawing whatever is due by its clock
#[derive(clap::Args)]
pub struct Resume {
    /// The assembly
    name: String,
}

impl Run for Resume {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let status = client.status(&self.name).await?;
        if status.held.is_empty() {
            return say(format!("{} is not held. Nothing was changed.", self.name));
        }

        let states = status.terms.iter().map(|term| term.state());
        let overdue = states.filter(|&state| state == TermState::Overdue).count();
        let overdue = count(overdue.to_u64(), "term is", "terms are");
        let request = ListDueRequest {
            assembly: self.name.clone(),
            ..ListDueRequest::default()
        };
        let due = client.enrollment().list_due(request).await?.into_inner();
        let leavers = count(due.due_rows, "leaver", "leavers");
        confirm_clock(
            &status,
            &format!("By it, {overdue} due, and {leavers} to be erased. Neither can be undone."),
        )?;

        let assembly = self.name;
        let answer = client.draw().resume(ResumeRequest { assembly }).await?;

        let status = answer.into_inner().status.unwrap_or_default();
        say(format!(
            "Resumed. The daemon now does what is due; `allot status {}` shows how far it is.",
            status.name
        ))
    }
}

/// Set the date of a log back to the daemon's clock, after a wrong clock dated it ahead
#[derive(clap::Args)]
pub struct CorrectDate {
    /// The assembly
    name: String,
    /// Why. It shows in every report for ever, so name nobody
    #[arg(long, value_name = "TEXT")]
    reason: String,
}

impl Run for CorrectDate {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let status = client.status(&self.name).await?;
        confirm_clock(
            &status,
            "The log will go on from that date, and say so in public.",
        )?;

        let request = CorrectDateRequest {
            assembly: self.name,
            reason: self.reason,
        };
        let answer = client.admin().correct_date(request).await?.into_inner();

        say("The date is corrected. Released panels stand, and every report shows the reason.")?;
        if answer.abandoned {
            say("A draw waited for a value that was chosen by the wrong date. It is abandoned.")?;
        }
        let status = answer.status.unwrap_or_default();
        say(format!("Next: {}.", status.next_step))
    }
}

/// Both commands take the daemon's clock for right. On a terminal, the user is asked if it is.
fn confirm_clock(status: &Status, consequence: &str) -> Result<()> {
    let zone = times::zone_of(status);
    let daemons_time = Time(status.time);
    let shown = times::show(daemons_time, &zone);
    note(&format!("The daemon's clock says {shown}. {consequence}"));

    let our_time = SystemClock.now();
    if our_time.seconds_since(daemons_time).abs() > CLOCK_SLACK {
        let ours = times::show(our_time, &zone);
        warn(&format!("this computer's clock says {ours}"));
    }

    if ask("Is the daemon's clock right?") == Some(false) {
        return Err(Error::worded(
            Code::NeedsConfirmation,
            "nothing was changed",
            "set the daemon's clock right, and look at `allot status` again",
        ));
    }
    Ok(())
}
