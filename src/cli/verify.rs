//! `verify`: checks a bundle or a receipt, with no daemon and no network.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use super::bar::Bar;
use super::common::{json, lines, read_small_text};
use crate::error::{Error, Result};
use crate::files::output;
use crate::verify::{Pins, Verdict, verify};

#[derive(clap::Args)]
pub struct Args {
    /// A bundle from `allot export`, or a receipt
    file: PathBuf,
    /// The council's published key, or a file that holds it
    #[arg(long)]
    key: Option<String>,
    /// A checkpoint that was published earlier; proves that history was only appended to. May be repeated
    #[arg(long, value_name = "CHECKPOINT")]
    since: Vec<PathBuf>,
    /// For people without it
    #[arg(long, value_parser = ["text", "json"])]
    format: Option<String>,
}

pub fn run(args: &Args) -> Result<()> {
    // A key is name+id+bytes.
    let key = |given: &String| {
        if given.contains('+') && !Path::new(given).is_file() {
            Ok(given.clone())
        } else {
            read_small_text(Path::new(given))
        }
    };
    let key = args
        .key
        .as_ref()
        .map(key)
        .transpose()?
        .map(|key| key.trim().to_owned());
    let since = args
        .since
        .iter()
        .map(|path| read_small_text(path))
        .collect::<Result<_>>()?;
    let verdict = check(&args.file, &Pins { key, since })?;
    output::print(&if args.format.as_deref() == Some("json") {
        json(&verdict)
    } else {
        lines(story(&verdict))
    })
}

pub fn check(path: &Path, pins: &Pins) -> Result<Verdict> {
    let file = File::open(path).map_err(|error| Error::file("read", path, error))?;
    verify(BufReader::with_capacity(1 << 16, file), pins, &Bar::new())
}

fn story(verdict: &Verdict) -> Vec<String> {
    let kind = match verdict.kind {
        "auditor" => "auditor's bundle",
        "public" => "public bundle",
        other => other,
    };
    let mut story = vec![
        format!("Verified: the {kind} of {}.", verdict.assembly),
        format!("Key: {}", verdict.key),
    ];
    let sections = [
        ("Checked", &verdict.checked),
        ("Not checked", &verdict.not_checked),
        ("You still have to trust", &verdict.trust),
        ("Take note", &verdict.notices),
    ];
    for (title, items) in sections.into_iter().filter(|(_, items)| !items.is_empty()) {
        story.extend([String::new(), format!("{title}:")]);
        story.extend(items.iter().map(|item| format!("  - {item}")));
    }
    story
}
