//! Runs the built binary: single commands, and a daemon on a directory of its own.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

/// A file in the folder of outside data beside the project. Without it a test skips, except in CI.
pub fn shared(path: &str) -> Option<String> {
    let file = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../shared")
        .join(path);
    needs(file.exists(), &format!("../shared/{path}")).then(|| file.to_str().unwrap().to_owned())
}

/// Whether a test can go on. What is absent gets a notice, and in CI is a failure.
pub fn needs(present: bool, what: &str) -> bool {
    if !present {
        assert!(std::env::var_os("CI").is_none(), "CI needs {what}");
        eprintln!("skipped: {what} is absent");
    }
    present
}

/// Whether python3 can import all these modules.
pub fn python_has(modules: &str) -> bool {
    let import = Command::new("python3")
        .args(["-c", &format!("import {modules}")])
        .output();
    needs(
        import.is_ok_and(|output| output.status.success()),
        &format!("python3 with {modules}"),
    )
}

/// The binary, with none of the developer's own settings.
pub fn allot() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_allot"));
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("ALLOT_")) {
        command.env_remove(name);
    }
    command.stdin(Stdio::null());
    command
}

pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

pub fn run(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        code: output.status.code(),
        out: text(&output.stdout),
        err: text(&output.stderr),
    }
}

impl Ran {
    /// Its standard output.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{}{}", self.out, self.err);
        self.out
    }

    /// It exits with 1, gives a cure, and says all of these.
    #[track_caller]
    pub fn refused(self, says: &[&str]) {
        assert_eq!(self.code, Some(1), "{}{}", self.out, self.err);
        for words in says.iter().chain(&["what to do: "]) {
            assert!(
                self.err.contains(words),
                "{words:?} is not in: {}",
                self.err
            );
        }
    }
}

/// Words split at spaces, except inside single quotes.
pub fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    parts
        .flat_map(|(at, part)| {
            if at % 2 == 1 {
                vec![part]
            } else {
                part.split_whitespace().collect()
            }
        })
        .collect()
}

/// A daemon in a folder in which commands also run. Its data is in `data`, and its log in `daemon.log`.
pub struct Council {
    folder: TempDir,
    daemon: Option<Child>,
    pub url: String,
}

impl Council {
    pub fn start() -> Self {
        let mut council = Self::stopped();
        council.restart();
        council
    }

    pub fn stopped() -> Self {
        Self {
            folder: TempDir::new().unwrap(),
            daemon: None,
            url: "http://127.0.0.1:1".into(),
        }
    }

    /// As `kill -9`.
    pub fn kill(&mut self) {
        if let Some(mut daemon) = self.daemon.take() {
            daemon.kill().unwrap();
            daemon.wait().unwrap();
        }
    }

    pub fn restart(&mut self) {
        self.kill();
        let log = std::fs::File::options()
            .create(true)
            .append(true)
            .open(self.path("daemon.log"))
            .unwrap();
        let mut serve = self.command("serve --data data --listen 127.0.0.1:0 --drand-relay none");
        let mut daemon = serve.stdout(Stdio::piped()).stderr(log).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(daemon.stdout.as_mut().unwrap())
            .read_line(&mut line)
            .unwrap();
        self.daemon = Some(daemon);
        let address = line
            .trim()
            .strip_prefix("listening on ")
            .unwrap_or_else(|| panic!("{}", self.read("daemon.log")));
        self.url = format!("http://{address}");
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// An `allot` command line, signed in as the admin.
    pub fn command(&self, line: &str) -> Command {
        let mut command = allot();
        command.args(words(line)).current_dir(self.folder.path());
        command
            .env("ALLOT_SERVER", &self.url)
            .env("ALLOT_TOKEN_FILE", self.path("data/admin.token"));
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        run(&mut self.command(line))
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.run(line).ok()
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&format!("{line} --format json"))).unwrap()
    }

    /// Creates `town` with these lines of settings and two features, and enrolls [`register`].
    #[track_caller]
    pub fn found(&self, lines: &str, people: u32) {
        self.write("town.toml", settings(lines));
        self.write("town.csv", register(1..=people));
        self.ok("create town.toml");
        self.ok("enroll town town.csv");
    }

    /// Both kinds of bundle verify. Gives what the auditor is told.
    #[track_caller]
    pub fn verified(&self, name: &str) -> String {
        self.ok(&format!("export {name} --output public.bundle"));
        self.ok("verify public.bundle");
        self.ok(&format!("export {name} --auditor --output auditor.bundle"));
        self.ok("verify auditor.bundle")
    }
}

impl Drop for Council {
    fn drop(&mut self) {
        self.kill();
    }
}

pub fn settings(lines: &str) -> String {
    let features = "[[feature]]\ncolumn = \"district\"\nkind = \"category\"\n\n[[feature]]\ncolumn = \"age\"\nkind = \"number\"\nbands = [30, 50, 70]\n";
    format!("name = \"town\"\nid_column = \"id\"\n{lines}\n\n{features}")
}

/// People `resident-0001` and so on, named `Surname0001`. Neighbours share an address in pairs.
pub fn register(numbers: impl IntoIterator<Item = u32>) -> String {
    let row = |number: u32| {
        let district = [
            "Northgate",
            "Northgate",
            "Southfield",
            "Eastbank",
            "Southfield",
            "Northgate",
            "Westmoor",
        ][number as usize % 7];
        format!(
            "resident-{number:04},Surname{number:04},Street {},{district},{}\n",
            number / 2,
            18 + number * 37 % 67
        )
    };
    "id,name,address,district,age\n".to_owned() + &numbers.into_iter().map(row).collect::<String>()
}

/// One column of a table whose cells hold no commas.
pub fn column(csv: &str, name: &str) -> Vec<String> {
    let mut rows = csv
        .trim_start_matches('\u{feff}')
        .lines()
        .map(|line| line.split(',').collect::<Vec<_>>());
    let at = rows
        .next()
        .unwrap()
        .iter()
        .position(|column| *column == name)
        .unwrap();
    rows.map(|row| row[at].to_owned()).collect()
}

pub fn files_below(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                files_below(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

pub fn copy_folder(from: &Path, to: &Path) {
    for file in files_below(from) {
        let target = to.join(file.strip_prefix(from).unwrap());
        std::fs::create_dir_all(target.parent().unwrap()).unwrap();
        std::fs::write(target, std::fs::read(file).unwrap()).unwrap();
    }
}
