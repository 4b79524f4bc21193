//! An assembly on disk, driven without a server, at times of the test's choosing.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Seek, SeekFrom, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::town::{TOWN, resident};
use crate::assembly::command::{Announcement, Command, SeatsCommand};
use crate::assembly::member::DepartureReason;
use crate::assembly::register::Mode;
use crate::assembly::reply::Reply;
use crate::assembly::settings::Settings;
use crate::error::Result;
use crate::ledger::{Hash, Outcome, Source};
use crate::numbering::{CycleNumber, SeatIndex, TermId, TermNumber, Time};
use crate::sortition::Version;
use crate::store::{Act, DataDir, EnrollOptions, StoredAssembly, fresh_randomness};
use crate::verify::Pins;
use crate::verify::bundle::BundleKind;
use crate::wording::Verdict;

/// Who makes every change, and when: shortly before drand quicknet's round 42.
pub const ACT: Act = Act {
    actor: "clerk",
    time: Time(1_692_803_400),
};

/// A data directory in a temporary folder.
pub struct Disk {
    pub dir: DataDir,
    folder: TempDir,
}

impl Disk {
    pub fn empty() -> Self {
        Self::in_folder(TempDir::new().unwrap())
    }

    pub fn copy_of(original: &Self) -> Self {
        let folder = TempDir::new().unwrap();
        copy_folder(original.path(), folder.path());
        Self::in_folder(folder)
    }

    fn in_folder(folder: TempDir) -> Self {
        let dir = DataDir::open(folder.path()).unwrap();
        Self { dir, folder }
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn create(&self, settings: Settings) -> StoredAssembly {
        StoredAssembly::create(&self.dir, settings, &ACT).unwrap()
    }

    /// Opens the town's assembly, as a restart does.
    pub fn open(&self) -> Result<Option<StoredAssembly>> {
        StoredAssembly::open(&self.dir, TOWN)
    }

    /// A file or folder of the town's assembly.
    pub fn file(&self, name: &str) -> PathBuf {
        self.path().join("assemblies").join(TOWN).join(name)
    }

    /// Whether any file holds this text.
    pub fn holds(&self, text: &str) -> bool {
        is_below(self.path(), text)
    }
}

fn is_below(path: &Path, text: &str) -> bool {
    if path.is_dir() {
        let mut entries = fs::read_dir(path).unwrap();
        entries.any(|entry| is_below(&entry.unwrap().path(), text))
    } else {
        String::from_utf8_lossy(&fs::read(path).unwrap()).contains(text)
    }
}

/// Every file below a folder, with its bytes.
pub fn files_below(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_below(&path));
        } else {
            files.insert(path.clone(), fs::read(path).unwrap());
        }
    }
    files
}

/// Flips a bit wherever a file holds this text. sled may hold it more than once.
pub fn flip_in(file: &Path, text: &str) {
    let bytes = fs::read(file).unwrap();
    let places: Vec<usize> = (0..bytes.len())
        .filter(|&place| bytes[place..].starts_with(text.as_bytes()))
        .collect();
    assert!(!places.is_empty(), "{text:?} is not in the file");

    // The file is never cut short, since a scrub may be reading it.
    let mut file = fs::File::options().write(true).open(file).unwrap();
    for place in places {
        file.seek(SeekFrom::Start(place.try_into().unwrap()))
            .unwrap();
        file.write_all(&[bytes[place] ^ 1]).unwrap();
    }
}

pub fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap() {
        let source = entry.unwrap().path();
        let target = to.join(source.file_name().unwrap());
        if source.is_dir() {
            copy_folder(&source, &target);
        } else {
            fs::copy(source, target).unwrap();
        }
    }
}

pub fn submit(stored: &StoredAssembly, command: Command) -> Result<()> {
    stored.writer()?.submit(&ACT, command, &())
}

pub fn enroll(stored: &StoredAssembly, numbers: RangeInclusive<u32>) -> Result<()> {
    let options = EnrollOptions::plain(Mode::Add);
    let people = numbers.map(resident).map(Ok);
    stored
        .writer()?
        .enroll(ACT.actor, || ACT.time, &options, people)?;
    Ok(())
}

pub fn commit(stored: &StoredAssembly, source: Source) -> Result<()> {
    let secret = Hash([1; 32]);
    let version = Version::First;
    submit(
        stored,
        Command::Commit {
            secret,
            source,
            version,
        },
    )
}

/// Supplies the local randomness for which a commitment or an announcement waits.
pub fn resolve(stored: &StoredAssembly, value: Hash) -> Result<()> {
    submit(stored, Command::Resolve(Outcome::Local(value)))
}

pub fn announce(stored: &StoredAssembly, term: u32) -> Result<()> {
    let is_rolling = stored.timeline().settings.is_planless();
    let command = Command::Announce {
        announcement: Announcement {
            term: TermNumber(term),
            times: None,
            source: Source::Local,
        },
        secret: is_rolling.then(fresh_randomness).transpose()?,
    };
    submit(stored, command)
}

/// Opens a wave for the first term.
pub fn invite(stored: &StoredAssembly, per_seat: u32) -> Result<()> {
    change_first_term(stored, SeatsCommand::Invite { per_seat })
}

/// Records that everybody accepts who was invited for the first term.
pub fn accept_all(stored: &StoredAssembly) -> Result<()> {
    let replies = stored.state().terms[0]
        .letters
        .iter()
        .map(|letter| (letter.member, Reply::Accepted))
        .collect();
    change_first_term(stored, SeatsCommand::Record(replies))
}

/// Closes the first term's wave.
pub fn close_wave(stored: &StoredAssembly) -> Result<()> {
    change_first_term(stored, SeatsCommand::Close)
}

/// Replaces a member of the first term. Seats count from 0.
pub fn substitute(stored: &StoredAssembly, seat: u32, reason: DepartureReason) -> Result<()> {
    let seat = SeatIndex(seat);
    change_first_term(
        stored,
        SeatsCommand::Substitute {
            seat,
            reason,
            left: None,
        },
    )
}

pub fn change_first_term(stored: &StoredAssembly, command: SeatsCommand) -> Result<()> {
    let term = TermId {
        cycle: CycleNumber(1),
        term: TermNumber(1),
    };
    submit(stored, Command::ChangeSeats(term, command))
}

pub fn latest_checkpoint(stored: &StoredAssembly) -> String {
    stored.checkpoint(&stored.timeline()).unwrap()
}

pub fn bundle(stored: &StoredAssembly, kind: BundleKind) -> Vec<u8> {
    let mut bytes = Vec::new();
    stored.export(kind, &mut bytes).unwrap();
    bytes
}

pub fn verify(bytes: &[u8]) -> Result<Verdict> {
    verify_with(bytes, &Pins::default())
}

pub fn verify_with(bytes: &[u8], pins: &Pins) -> Result<Verdict> {
    crate::verify(Cursor::new(bytes), pins)
}
