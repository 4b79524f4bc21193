//! This same program as a daemon, in a process of its own.

use std::env;
use std::fmt::Display;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use crate::cli::client::{Client, Connection};
use crate::daemon::ADMIN_TOKEN_FILE;
use crate::error::{Code, Error, Result};

/// It is killed when dropped, with no chance to tidy up.
pub struct ChildDaemon {
    process: Child,
    pub url: String,
    pub token_file: PathBuf,
}

impl ChildDaemon {
    /// Returns when the daemon is listening.
    pub fn start(data: &Path, listen: &str) -> Result<Self> {
        let mut daemon = Self {
            process: spawn(data, listen).map_err(did_not_start)?,
            url: String::new(),
            token_file: data.join(ADMIN_TOKEN_FILE),
        };

        let first_line = daemon.first_line().unwrap_or_default();
        let Some(address) = first_line.strip_prefix("listening on ") else {
            return Err(did_not_start("see its message above"));
        };
        daemon.url = format!("http://{address}");
        Ok(daemon)
    }

    pub async fn client(&self) -> Result<Client> {
        let connection = Connection::to(self.url.clone(), &self.token_file);
        connection.open().await
    }

    fn first_line(&mut self) -> Option<String> {
        let stdout = self.process.stdout.as_mut()?;
        BufReader::new(stdout).lines().next()?.ok()
    }
}

impl Drop for ChildDaemon {
    fn drop(&mut self) {
        if self.process.kill().is_ok() {
            let _ = self.process.wait();
        }
    }
}

fn spawn(data: &Path, listen: &str) -> io::Result<Child> {
    let mut command = Command::new(env::current_exe()?);

    // Settings meant for a real daemon must not reach this one.
    for (name, _) in env::vars_os() {
        if name.to_string_lossy().starts_with("ALLOT_") {
            command.env_remove(name);
        }
    }

    command
        .args(["serve", "--log-level", "error", "--listen", listen])
        .arg("--data")
        .arg(data)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .spawn()
}

fn did_not_start(cause: impl Display) -> Error {
    Error::worded(
        Code::Unreachable,
        format!("the demo's daemon did not start: {cause}"),
        "try another --listen address",
    )
}
