//! The built program as a daemon, and as the client that is timed against it.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use crate::Outcome;

const PROGRAM: &str = env!("CARGO_BIN_EXE_allot");
const SERVE: &str = "serve --data data --listen 127.0.0.1:0 --drand-relay none --log-level warn";
const TOKEN_FILE: &str = "data/admin.token";

/// It is killed when dropped, as by `kill -9`.
pub struct Daemon<'a> {
    /// The working directory of the daemon and of its clients.
    pub folder: &'a Path,
    pub url: String,
    process: Child,
}

impl<'a> Daemon<'a> {
    pub fn start(folder: &'a Path) -> Outcome<Self> {
        let process = Command::new(PROGRAM)
            .args(SERVE.split(' '))
            .current_dir(folder)
            .stdout(Stdio::piped())
            .spawn()?;
        let mut daemon = Self {
            folder,
            url: String::new(),
            process,
        };

        let stdout = daemon.process.stdout.as_mut().ok_or("no output")?;
        let first_line = BufReader::new(stdout).lines().next().ok_or("no start")??;
        daemon.url = first_line.replace("listening on ", "http://");
        Ok(daemon)
    }

    pub fn token(&self) -> Outcome<String> {
        let text = fs::read_to_string(self.folder.join(TOKEN_FILE))?;
        Ok(text.trim().to_owned())
    }

    /// Runs a command, and gives its seconds, the client's start included.
    pub fn time(&self, command: &str) -> Outcome<f64> {
        let start = Instant::now();
        let output = Command::new(PROGRAM)
            .args(command.split(' '))
            .args(["--server", &self.url, "--token-file", TOKEN_FILE])
            .current_dir(self.folder)
            .output()?;

        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        Ok(start.elapsed().as_secs_f64())
    }

    /// Prints a phase's time, and the daemon's peak memory so far.
    pub fn show(&self, phase: &str, seconds: f64) {
        let peak = self.peak_mib().map_or("?".into(), |mib| mib.to_string());
        println!("  {phase:32}{seconds:9.3} s{peak:>8} MiB");
    }

    /// Only Linux tells.
    fn peak_mib(&self) -> Option<u64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id())).ok()?;
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        let kib: u64 = peak?.trim().strip_suffix(" kB")?.parse().ok()?;
        Some(kib / 1024)
    }
}

impl Drop for Daemon<'_> {
    fn drop(&mut self) {
        if self.process.kill().is_ok() {
            let _ = self.process.wait();
        }
    }
}
