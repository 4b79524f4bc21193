//! Asks before a cycle is given up, if somebody would lose by it.

use std::io::{self, IsTerminal};

use super::arguments::WhichCycle;
use super::client::Client;
use super::terminal::{ask, warn};
use crate::error::{Code, Error, Result};
use crate::files::output::printable;

/// Whether it has warned. Without a terminal it does nothing, and the daemon's answer warns.
pub async fn confirm(client: &Client, assembly: &str) -> Result<bool> {
    // Nobody loses before the first term, and a report might wait for the plan that is to be stopped.
    if !io::stdin().is_terminal() || client.status(assembly).await?.terms_released == 0 {
        return Ok(false);
    }

    let report = client.report(assembly, WhichCycle::default()).await?;
    if report.early_end_warning.is_empty() {
        return Ok(false);
    }
    warn_of(&report.early_end_warning);

    if ask("End the cycle all the same?") == Some(false) {
        return Err(Error::worded(
            Code::NeedsConfirmation,
            "the cycle was not given up",
            "draw its remaining terms, or run this again and answer yes",
        ));
    }
    Ok(true)
}

pub fn warn_of(warning: &str) {
    if !warning.is_empty() {
        warn(&printable(warning));
    }
}
