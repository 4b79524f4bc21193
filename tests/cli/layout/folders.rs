//! What each folder of `src/` may use. The order of the folders is that of the code map in
//! ARCHITECTURE.md. Test code is exempt.

use std::fs;

use super::assert_none;
use super::modules::{self, Module};
use super::paths::mentions;
use super::tokens::{Kind, begins, lex};
use crate::common::{allot, project_path, project_text, run};

/// Every folder may use `error`, and the other two are for benchmarks, fuzzing and tests.
const OUTSIDE_THE_MAP: [&str; 3] = ["error", "internals", "scenarios"];
const LAST_OF_THE_CORE: &str = "verify";

#[test]
fn the_code_map_lists_exactly_the_folders_that_exist() {
    let mapped = code_map();
    let mut breaches = Vec::new();

    for entry in fs::read_dir(project_path("src")).unwrap() {
        let entry = entry.unwrap();
        let name = entry.file_name().into_string().unwrap();
        let belongs_in_map = entry.path().is_dir() && !OUTSIDE_THE_MAP.contains(&name.as_str());
        if belongs_in_map && !mapped.contains(&name) {
            breaches.push(format!("ARCHITECTURE.md: the code map lacks src/{name}"));
        }
    }
    for name in &mapped {
        if !project_path("src").join(name).is_dir() {
            breaches.push(format!("ARCHITECTURE.md: there is no folder src/{name}"));
        }
    }

    assert_none(&breaches);
}

#[test]
fn each_folder_uses_only_those_above_it_in_the_code_map() {
    let folders = code_map();
    let modules = modules::product();
    let mut breaches = Vec::new();

    for (level, folder) in folders.iter().enumerate() {
        let later: Vec<_> = folders[level + 1..]
            .iter()
            .map(|later| format!("crate::{later}"))
            .collect();
        let rule = Rule {
            says: "a folder uses only those above it in the code map",
            folders: std::slice::from_ref(folder),
            bars: &Vec::from_iter(later.iter().map(|path| Barred::Path(path))),
        };
        breaches.extend(rule.breaches(&modules));
    }

    assert_none(&breaches);
}

#[test]
fn the_core_is_pure() {
    Rule {
        says: "the core knows no files, network, clock or entropy",
        folders: &core(),
        bars: &[
            Barred::Path("std::fs"),
            Barred::Path("std::net"),
            Barred::Code("SystemTime"),
            Barred::Code("::now()"),
            Barred::Crate("getrandom"),
            Barred::Crate("tokio"),
        ],
    }
    .assert_holds();
}

#[test]
fn the_core_knows_no_english_and_no_wire_types() {
    Rule {
        says: "the core gives data, which is put into words and wire types at the edge",
        folders: &core(),
        bars: &[
            Barred::Path("crate::numerals"),
            Barred::Path("crate::api"),
            Barred::Code("Error::worded"),
            Barred::Code("Problem::worded"),
            Barred::Code(".cause()"),
            Barred::Code(".cure()"),
        ],
    }
    .assert_holds();
}

#[test]
fn no_string_in_the_core_names_a_command_or_a_flag() {
    let core = core();
    let commands = commands();
    let mut breaches = Vec::new();

    for module in modules::product() {
        if !core.iter().any(|folder| module.is_in(folder)) {
            continue;
        }
        for token in &module.tokens {
            let text = &token.text;
            if token.kind == Kind::String && (names_command(text, &commands) || names_flag(text)) {
                let place = module.place(token.line);
                let rule = "no string in the core names a command or a flag";
                breaches.push(format!("{place}: {rule}: {text:?}"));
            }
        }
    }

    assert_none(&breaches);
}

#[test]
fn only_the_store_knows_sled() {
    let mut others = code_map();
    others.retain(|folder| folder != "store");

    Rule {
        says: "only `store` knows sled",
        folders: &others,
        bars: &[Barred::Crate("sled")],
    }
    .assert_holds();
}

#[test]
fn operations_and_pages_know_no_transport() {
    Rule {
        says: "`setup`, `daemon`, `letters` and `pages` know no transport",
        folders: &["setup", "daemon", "letters", "pages"].map(String::from),
        bars: &["tonic", "axum", "http"].map(Barred::Crate),
    }
    .assert_holds();
}

#[test]
fn the_daemon_knows_no_html() {
    Rule {
        says: "`daemon` knows no HTML",
        folders: &["daemon".into()],
        bars: &[Barred::Crate("maud")],
    }
    .assert_holds();
}

#[test]
fn readers_open_no_files() {
    Rule {
        says: "`files` and `setup` take bytes and a name, so that an upload is read like a file",
        folders: &["files", "setup"].map(String::from),
        bars: &[Barred::Path("std::fs"), Barred::Code("File::open")],
    }
    .assert_holds();
}

/// The folders in the table under "Code map", from the top.
fn code_map() -> Vec<String> {
    let page = project_text("ARCHITECTURE.md");
    let (_, rest) = page.split_once("\n## Code map\n").unwrap();
    let rows = rest
        .lines()
        .skip_while(|line| !line.starts_with('|'))
        .take_while(|line| line.starts_with('|'));

    let folders: Vec<_> = rows
        .filter_map(|row| row.strip_prefix("| `")?.split('`').next())
        .map(String::from)
        .collect();
    assert_eq!(folders[0], "population");
    folders
}

fn core() -> Vec<String> {
    let mut folders = code_map();
    let last = folders.iter().position(|name| name == LAST_OF_THE_CORE);
    folders.truncate(last.unwrap() + 1);
    folders
}

/// The binary's commands, each of which has a page in the manual that it writes.
fn commands() -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    run(allot().args(["man", "--output"]).arg(folder.path())).ok();

    let mut commands = Vec::new();
    for page in fs::read_dir(&folder).unwrap() {
        let file = page.unwrap().file_name().into_string().unwrap();
        if let Some(rest) = file.strip_prefix("allot-") {
            commands.push(rest.trim_end_matches(".1").to_owned());
        }
    }
    assert!(commands.contains(&"close-wave".to_owned()), "{commands:?}");
    commands
}

/// The tags of hashes begin with "allot " as well, so what follows it decides.
fn names_command(text: &str, commands: &[String]) -> bool {
    let is_command = |rest: &str| {
        let mut words = rest.split(|letter: char| !letter.is_alphabetic() && letter != '-');
        let first = words.next().unwrap();
        commands.iter().any(|command| command == first)
    };
    text.contains("`allot ") || text.split("allot ").skip(1).any(is_command)
}

fn names_flag(text: &str) -> bool {
    let begins_with_letter = |rest: &str| rest.starts_with(char::is_alphabetic);
    text.split("--").skip(1).any(begins_with_letter)
}

struct Rule<'a> {
    says: &'a str,
    folders: &'a [String],
    bars: &'a [Barred<'a>],
}

impl Rule<'_> {
    #[track_caller]
    fn assert_holds(&self) {
        assert_none(&self.breaches(&modules::product()));
    }

    fn breaches(&self, modules: &[Module]) -> Vec<String> {
        let mut breaches = Vec::new();
        for module in modules {
            if !self.folders.iter().any(|folder| module.is_in(folder)) {
                continue;
            }
            for barred in self.bars {
                for line in barred.lines_in(module) {
                    let place = module.place(line);
                    breaches.push(format!("{place}: `{}`: {}", barred.name(), self.says));
                }
            }
        }
        breaches.dedup();
        breaches
    }
}

enum Barred<'a> {
    /// A module and everything in it, however the import is written.
    Path(&'a str),
    /// A crate and its family, such as `tonic` and `tonic_types`.
    Crate(&'a str),
    /// These words and marks in a row.
    Code(&'a str),
}

impl Barred<'_> {
    fn name(&self) -> &str {
        let (Self::Path(name) | Self::Crate(name) | Self::Code(name)) = self;
        name
    }

    fn lines_in(&self, module: &Module) -> Vec<usize> {
        let mut found = mentions(module);
        match *self {
            Self::Path(path) => found.retain(|mention| mention.begins_with(path)),
            Self::Crate(family) => found.retain(|mention| {
                let first = mention.segments.first();
                first.is_some_and(|name| name.split('_').next() == Some(family))
            }),
            Self::Code(code) => return lines_with_code(module, code),
        }
        found.iter().map(|mention| mention.line).collect()
    }
}

fn lines_with_code(module: &Module, code: &str) -> Vec<usize> {
    let code = lex(code);
    let code: Vec<_> = code.iter().map(|token| token.text.as_str()).collect();
    module
        .tokens
        .windows(code.len())
        .filter(|window| begins(window, &code))
        .map(|window| window[0].line)
        .collect()
}
