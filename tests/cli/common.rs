//! Runs the built binary: single commands, and a daemon on a directory of its own.

use std::ffi::OsStr;
use std::fmt::Write;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;
use tokio::net::TcpSocket;

/// The path of the binary under test.
pub const BINARY: &str = env!("CARGO_BIN_EXE_allot");

/// Starts a daemon on a free port, which asks no drand relay.
pub const SERVE: &str = "serve --data data --listen 127.0.0.1:0 --drand-relay none";

pub const METHODS: [&str; 6] = ["lot", "federated", "nested", "chain", "even", "steady"];

/// A folder in which commands run, and perhaps a daemon.
///
/// The daemon's data is in `data`, and its log in `daemon.log`.
pub struct Council {
    pub url: String,
    /// Where commands are sent until a daemon has started.
    _closed_port: ClosedPort,
    daemon: Option<Daemon>,
    /// Comes last, so that it is removed only after the daemon has been killed.
    folder: TempDir,
}

impl Council {
    pub fn start() -> Self {
        let mut council = Self::stopped();
        council.restart();
        council
    }

    pub fn stopped() -> Self {
        let closed_port = ClosedPort::reserve();
        Self {
            url: closed_port.url(),
            _closed_port: closed_port,
            daemon: None,
            folder: TempDir::new().unwrap(),
        }
    }

    /// Ends the daemon as `kill -9` does.
    pub fn kill(&mut self) {
        self.daemon = None;
    }

    pub fn restart(&mut self) {
        self.kill();
        let mut serve = self.command(SERVE);
        self.daemon = Some(self.spawn(&mut serve));
    }

    /// Runs a `serve` command, waits until it listens, and sends later commands there.
    pub fn spawn(&mut self, serve: &mut Command) -> Daemon {
        let log = File::options()
            .create(true)
            .append(true)
            .open(self.path("daemon.log"))
            .unwrap();
        let mut process = serve.stdout(Stdio::piped()).stderr(log).spawn().unwrap();

        let mut line = String::new();
        let mut stdout = BufReader::new(process.stdout.as_mut().unwrap());
        stdout.read_line(&mut line).unwrap();
        let Some(address) = line.trim_end().strip_prefix("listening on ") else {
            process.kill().unwrap();
            process.wait().unwrap();
            panic!("{line}{}", self.read("daemon.log"));
        };

        self.url = format!("http://{address}");
        Daemon {
            process,
            address: address.parse().unwrap(),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Any program, to be run in the council's folder.
    pub fn program(&self, name: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(name);
        command.current_dir(&self.folder);
        command
    }

    /// An `allot` command line, signed in as the admin.
    pub fn command(&self, line: &str) -> Command {
        let mut command = allot();
        command
            .args(words(line))
            .current_dir(&self.folder)
            .env("ALLOT_SERVER", &self.url)
            .env("ALLOT_TOKEN_FILE", self.path("data/admin.token"));
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        run(&mut self.command(line))
    }

    /// Runs a command that has to succeed, and gives its standard output.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.run(line).ok()
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&format!("{line} --format json"))).unwrap()
    }

    #[track_caller]
    pub fn csv(&self, line: &str) -> String {
        self.ok(&format!("{line} --format csv"))
    }

    /// The ids in the table that a command prints.
    #[track_caller]
    pub fn ids(&self, line: &str) -> Vec<String> {
        column(&self.csv(line), "id")
    }

    /// Creates `town` from [`settings`] with these lines, and enrolls so many of [`register`].
    #[track_caller]
    pub fn found(&self, lines: &str, people: u32) {
        self.write("town.toml", settings(lines));
        self.write("town.csv", register(1..=people));
        self.ok("create town.toml");
        self.ok("enroll town town.csv");
    }

    /// A town of 300 with three terms of six seats, of which the first has been released.
    #[track_caller]
    pub fn after_first_draw(more_settings: &str) -> Self {
        let council = Self::start();
        council.found(&format!("panel_size = 6\nterms = 3\n{more_settings}"), 300);
        council.ok("commit town");
        council.ok("draw town --term 1");
        council
    }

    /// Exports and verifies `public.bundle` and `auditor.bundle`. Gives what the auditor is told.
    #[track_caller]
    pub fn verified(&self, name: &str) -> String {
        self.ok(&format!("export {name} --output public.bundle"));
        self.ok("verify public.bundle");
        self.ok(&format!("export {name} --auditor --output auditor.bundle"));
        self.ok("verify auditor.bundle")
    }
}

/// A running `allot serve`, which is killed when this is dropped.
pub struct Daemon {
    pub process: Child,
    pub address: SocketAddr,
}

impl Daemon {
    pub fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        self.kill();
    }
}

/// A port on loopback that refuses connections, and that no other program can take meanwhile.
pub struct ClosedPort(TcpSocket);

impl ClosedPort {
    pub fn reserve() -> Self {
        let socket = TcpSocket::new_v4().unwrap();
        socket.bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap();
        Self(socket)
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.0.local_addr().unwrap())
    }
}

/// The binary, with none of the developer's own settings.
pub fn allot() -> Command {
    let mut command = Command::new(BINARY);
    for (name, _) in std::env::vars() {
        if name.starts_with("ALLOT_") {
            command.env_remove(name);
        }
    }
    command.stdin(Stdio::null());
    command
}

/// Runs a program to its end. The test fails if the program is not installed.
#[track_caller]
pub fn run(command: &mut Command) -> Ran {
    match command.output() {
        Ok(output) => Ran {
            code: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        },
        Err(error) => panic!("this test needs {:?}: {error}", command.get_program()),
    }
}

/// How a program ended, and what it printed.
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    /// Asserts that it succeeded, and gives its standard output.
    #[track_caller]
    pub fn ok(self) -> String {
        self.exited_with(0).out
    }

    #[track_caller]
    pub fn exited_with(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    /// Asserts that it exited with 1, gave a cure, and said all of these.
    #[track_caller]
    pub fn refused(self, says: &[&str]) {
        let complaint = self.exited_with(1).err;
        for words in says {
            assert_contains(&complaint, words);
        }
        assert_contains(&complaint, "what to do: ");
    }
}

#[track_caller]
pub fn assert_contains(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in: {text}");
}

#[track_caller]
pub fn assert_lacks(text: &str, words: &str) {
    assert!(!text.contains(words), "{words:?} is in: {text}");
}

#[track_caller]
pub fn assert_starts_with(text: &str, words: &str) {
    assert!(text.starts_with(words), "{words:?} does not begin: {text}");
}

/// Splits a command line at spaces, except inside single quotes.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (index, piece) in line.split('\'').enumerate() {
        let is_quoted = index % 2 == 1;
        if is_quoted {
            words.push(piece);
        } else {
            words.extend(piece.split_whitespace());
        }
    }
    words
}

/// The settings of `town`: these lines, and the features `district` and `age`.
pub fn settings(lines: &str) -> String {
    format!(
        r#"name = "town"
id_column = "id"
{lines}

[[feature]]
column = "district"
kind = "category"

[[feature]]
column = "age"
kind = "number"
bands = [30, 50, 70]
"#
    )
}

/// People `resident-0001` and so on, named `Surname0001`. Neighbours share an address in pairs.
pub fn register(numbers: impl IntoIterator<Item = u32>) -> String {
    let mut file = String::from("id,name,address,district,age\n");
    for number in numbers {
        let street = number / 2;
        let district = match number % 7 {
            0 | 1 | 5 => "Northgate",
            2 | 4 => "Southfield",
            3 => "Eastbank",
            _ => "Westmoor",
        };
        let age = 18 + number * 37 % 67;
        writeln!(
            file,
            "resident-{number:04},Surname{number:04},Street {street},{district},{age}"
        )
        .unwrap();
    }
    file
}

/// One column of a table whose cells hold no commas.
pub fn column(csv: &str, name: &str) -> Vec<String> {
    let mut lines = csv.trim_start_matches('\u{feff}').lines();
    let header = lines.next().unwrap();
    let index = header.split(',').position(|cell| cell == name).unwrap();

    lines
        .map(|line| line.split(',').nth(index).unwrap().to_owned())
        .collect()
}

/// What Notepad calls "Unicode": little-endian, with a byte-order mark.
pub fn utf_16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

pub fn windows_1252(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into_owned()
}

/// A file or folder of this repository.
pub fn project_path(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn project_text(path: impl AsRef<Path>) -> String {
    let file = project_path(path);
    fs::read_to_string(&file).unwrap_or_else(|error| panic!("{}: {error}", file.display()))
}

/// A file in the folder of outside data beside the project.
///
/// A test that calls this is marked `#[ignore = "needs ../shared"]`, and CI runs it.
#[track_caller]
pub fn shared_path(path: &str) -> String {
    let file = project_path("../shared").join(path);
    assert!(file.exists(), "this test needs ../shared/{path}");
    file.to_str().unwrap().to_owned()
}

pub fn files_below(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_below(&path));
        } else {
            files.push(path);
        }
    }
    files
}

pub fn copy_folder(from: &Path, to: &Path) {
    for file in files_below(from) {
        let target = to.join(file.strip_prefix(from).unwrap());
        fs::create_dir_all(target.parent().unwrap()).unwrap();
        fs::write(target, fs::read(file).unwrap()).unwrap();
    }
}
