//! This same program as a daemon, in a process of its own.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use crate::cli::client::{Client, Connection};
use crate::daemon::ADMIN_TOKEN_FILE;
use crate::error::{Code, Error, Result};

/// Killed when dropped, with no chance to tidy up.
pub struct Daemon {
    process: Child,
    pub url: String,
    pub token_file: PathBuf,
}

impl Daemon {
    pub fn start(data: &Path, listen: &str) -> Result<Self> {
        let failed = |cause: String| {
            Error::worded(
                Code::Unreachable,
                format!("the demo's daemon did not start: {cause}"),
                "try another --listen address",
            )
        };
        let mut command =
            Command::new(std::env::current_exe().map_err(|error| failed(error.to_string()))?);
        // Settings meant for a real daemon must not reach this one.
        for (name, _) in
            std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("ALLOT_"))
        {
            command.env_remove(name);
        }
        command
            .args([
                "serve",
                "--log-level",
                "error",
                "--listen",
                listen,
                "--data",
            ])
            .arg(data)
            .stdin(Stdio::null())
            .stdout(Stdio::piped());
        let process = command.spawn().map_err(|error| failed(error.to_string()))?;
        let mut daemon = Self {
            process,
            url: String::new(),
            token_file: data.join(ADMIN_TOKEN_FILE),
        };
        let first_line = daemon
            .process
            .stdout
            .as_mut()
            .and_then(|out| BufReader::new(out).lines().next()?.ok())
            .unwrap_or_default();
        daemon.url = format!(
            "http://{}",
            first_line
                .strip_prefix("listening on ")
                .ok_or_else(|| failed("see its message above".into()))?
        );
        Ok(daemon)
    }

    pub async fn client(&self) -> Result<Client> {
        Connection::to(self.url.clone(), &self.token_file)
            .open()
            .await
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        drop(self.process.kill().and_then(|()| self.process.wait()));
    }
}
