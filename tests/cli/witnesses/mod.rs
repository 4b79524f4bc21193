//! Witnesses as processes on loopback. It is for Linux, where a port can be kept across a restart.

mod answers;
mod draws;
mod fixture;
mod protocol;
mod restores;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::time::Duration;

use tempfile::TempDir;
use tokio::net::TcpSocket;

use crate::common::{Council, Daemon, SERVE, allot, settings};

const CEREMONIES: &str = "panel_size = 4\nterms = 4\nentropy = 'ceremony'";
const DICE: &str = "--ceremony 'ten dice'";

/// An `allot witness`, which is killed when this is dropped.
struct Witness {
    name: &'static str,
    log_key: String,
    /// What it printed for a council's settings.
    lines: String,
    /// It never listens, but keeps other tests off the port while the witness is down.
    port: TcpSocket,
    process: Option<Child>,
    folder: TempDir,
}

impl Witness {
    fn start(name: &'static str, log_key: &str) -> Self {
        let port = TcpSocket::new_v4().unwrap();
        port.set_reuseaddr(true).unwrap();
        port.bind(([127, 0, 0, 1], 0).into()).unwrap();

        let mut witness = Self {
            name,
            log_key: log_key.trim().to_owned(),
            lines: String::new(),
            port,
            process: None,
            folder: TempDir::new().unwrap(),
        };
        witness.restart();
        witness
    }

    fn command(&self) -> std::process::Command {
        let address = self.port.local_addr().unwrap().to_string();
        let mut command = allot();
        command.current_dir(&self.folder);
        command.args(["witness", "--data", "data", "--name", self.name]);
        command.args(["--listen", &address, "--log", &self.log_key]);
        command
    }

    fn restart(&mut self) {
        self.kill();
        let log = File::create(self.folder.path().join("log")).unwrap();
        let mut command = self.command();
        let mut process = command.stdout(Stdio::piped()).stderr(log).spawn().unwrap();

        let printed = BufReader::new(process.stdout.take().unwrap()).lines();
        self.process = Some(process);
        self.lines = printed
            .take(6)
            .skip(1)
            .map(|line| line.unwrap() + "\n")
            .collect();
        assert!(self.lines.contains("[[witness]]"), "{}", self.lines);
    }

    /// As `kill -9` does.
    fn kill(&mut self) {
        if let Some(mut process) = self.process.take() {
            process.kill().unwrap();
            process.wait().unwrap();
        }
    }

    fn key(&self) -> &str {
        self.lines.rsplit('"').nth(1).unwrap()
    }

    fn url(&self) -> String {
        format!("http://{}", self.port.local_addr().unwrap())
    }
}

impl Drop for Witness {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Starts a daemon that may call witnesses on loopback, and no others.
fn serve(council: &mut Council) -> Daemon {
    let mut serve = council.command(&format!("{SERVE} --witness-host 127.0.0.1"));
    council.spawn(&mut serve)
}

/// A draft with these lines of settings, and with these witnesses running and named in them.
fn watched<const N: usize>(
    lines: &str,
    names: [&'static str; N],
) -> (Daemon, Council, [Witness; N]) {
    let mut council = Council::stopped();
    let daemon = serve(&mut council);
    council.found(lines, 60);

    let log_key = council.ok("checkpoint town --key");
    let witnesses = names.map(|name| Witness::start(name, &log_key));
    configure(&council, lines, &witnesses.each_ref());
    (daemon, council, witnesses)
}

#[track_caller]
fn configure(council: &Council, lines: &str, witnesses: &[&Witness]) -> String {
    let witnesses = String::from_iter(witnesses.iter().map(|one| one.lines.as_str()));
    council.write("town.toml", settings(lines) + &witnesses);
    council.ok("configure town.toml --weaken-witnesses")
}

/// Runs a command until it prints these words. The bound only keeps a failing test from hanging.
#[track_caller]
fn until_it_says(council: &Council, line: &str, words: &str) -> String {
    let mut printed = String::new();
    for _ in 0..300 {
        printed = council.ok(line);
        if printed.contains(words) {
            return printed;
        }
        std::thread::sleep(Duration::from_millis(250));
    }
    panic!("{words:?} never came: {printed}");
}

/// The flags of a reader who trusts these.
fn trusting(witnesses: &[&Witness]) -> String {
    let flags = witnesses.iter();
    String::from_iter(flags.map(|one| format!(" --witness {}", one.key())))
}

/// For each draw of `public.bundle`.
fn results(council: &Council, flags: &str) -> Vec<String> {
    let verdict = council.json(&format!("verify public.bundle {flags}"));
    let draws = verdict["witnessed"]["draws"].as_array().unwrap().iter();
    Vec::from_iter(draws.map(|draw| draw["result"].as_str().unwrap().to_owned()))
}
