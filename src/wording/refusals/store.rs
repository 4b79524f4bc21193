//! Why data cannot be stored, read or restored, in words.

use super::{Explanation, explain};
use crate::error::store::{
    BackupDamage, BackupRefusal, Damage, DirectoryRefusal, Halt, PeopleRefusal, RestoreRefusal,
    StoreRefusal,
};
use crate::limits;
use crate::numerals::grouped;

pub fn refusal(refusal: &StoreRefusal) -> Explanation {
    match refusal {
        StoreRefusal::Directory(refusal) => directory(refusal),
        StoreRefusal::People(refusal) => people(refusal),
        StoreRefusal::Backup(refusal) => backup(refusal),
        StoreRefusal::Restore(refusal) => restore(refusal),
        StoreRefusal::Damaged(what) => explain(
            format!("the stored data is damaged: {}", damage(what)),
            "keep this copy, and restore a backup with `allot restore`",
        ),
        StoreRefusal::DatabaseFailed {
            path,
            system_message,
        } => explain(
            format!(
                "the database in {} failed: {system_message}",
                path.display()
            ),
            "check the disk and its free space, then restart the daemon or repeat the restore",
        ),
        StoreRefusal::Halted(why) => explain(
            format!("this assembly takes no changes, because {}", halt(why)),
            "have the operator mend the disk and restart the daemon, which recovers; \
             `allot status` then shows whether the last change was kept",
        ),
        StoreRefusal::NameTaken { assembly } => explain(
            format!("an assembly named {assembly} already exists"),
            "choose another name; `allot configure` changes its settings, unless a planned cycle runs",
        ),
        StoreRefusal::NoRandomness { system_message } => explain(
            format!("the system gives no randomness: {system_message}"),
            "check the operating system's random source",
        ),
        StoreRefusal::Undelivered { system_message } => explain(
            format!("the copy could not be delivered: {system_message}"),
            "ask for it again",
        ),
    }
}

fn directory(refusal: &DirectoryRefusal) -> Explanation {
    match refusal {
        DirectoryRefusal::InUse { path } => explain(
            format!("another allot daemon is already using {}", path.display()),
            "stop it first, or give this one another --data directory",
        ),
        DirectoryRefusal::Unmarked { path } => explain(
            format!(
                "{} has a folder of assemblies but no `format` file",
                path.display()
            ),
            "if a daemon has run on it, write the line `allot data format 2` into that file; if a \
             restore was cut short, move it away and restore again",
        ),
        DirectoryRefusal::Foreign { path } => explain(
            format!("{} is not an allot data directory", path.display()),
            "choose an empty or new directory",
        ),
        DirectoryRefusal::NewerFormat { path, found, known } => explain(
            format!(
                "{} has data format {found}, and this allot reads up to {known}",
                path.display()
            ),
            "use a newer allot; nothing was changed",
        ),
    }
}

fn people(refusal: &PeopleRefusal) -> Explanation {
    match refusal {
        PeopleRefusal::UnknownId { id } => explain(
            format!("nobody has the id {id:?}"),
            "write the id exactly as the register does, leading zeros included, and a member from \
             a counted row like ID#2",
        ),
        PeopleRefusal::UnknownIds => explain(
            "nothing was changed, because some ids are unknown",
            "mend or drop them",
        ),
        PeopleRefusal::NoId => explain("no id was given", "name at least one"),
        PeopleRefusal::TooManyColumns => explain(
            format!(
                "a register has at most {} columns, with names of at most {} bytes",
                limits::COLUMNS,
                limits::CELL_BYTES
            ),
            "send only what the draw and the letters need",
        ),
        PeopleRefusal::LargeRemoval { rows } => explain(
            format!(
                "{} rows would leave, more than a fifth of the register; nothing was changed",
                grouped(*rows)
            ),
            "check that the file is the whole register (--dry-run lists who leaves), then add \
             --yes",
        ),
    }
}

fn backup(refusal: &BackupRefusal) -> Explanation {
    match refusal {
        BackupRefusal::NotABackup => {
            explain("this is not a backup", "give a file from `allot backup`")
        }
        BackupRefusal::NewerFormat { found, known } => explain(
            format!("the backup has format {found}, and this allot reads up to {known}"),
            "use a newer allot",
        ),
        BackupRefusal::Damaged(what) => explain(
            format!("the backup is damaged: {}", backup_damage(what)),
            "use another copy",
        ),
        BackupRefusal::Incomplete { missing } => explain(
            format!(
                "the backup lacks {}, which the daemon cannot read",
                missing.join(", ")
            ),
            "keep the older backups, and see the daemon's log; an `allot backup` as new as the \
             daemon saves the rest, as does a request with `accept_incomplete`",
        ),
        BackupRefusal::Unopened => explain("the assembly is unavailable", "see `allot list`"),
        BackupRefusal::ReadingBrokeOff => explain(
            "reading the assembly's database broke off, so it is probably damaged",
            "keep the older backups, and check the disk",
        ),
    }
}

fn backup_damage(damage: &BackupDamage) -> &str {
    match damage {
        BackupDamage::Unreadable { system_message } => system_message,
        BackupDamage::EndsEarly => "it ends early",
        BackupDamage::FrameTooLarge => "a part is larger than any that allot writes",
        BackupDamage::NameNotText => "a name is not text",
        BackupDamage::NameNotAllowed => "a name is repeated or not allowed",
        BackupDamage::KeyUnreadable => "a key is unreadable",
        BackupDamage::ItemWithoutAssembly => "an item belongs to no assembly",
        BackupDamage::Checksum => "its checksum does not match",
        BackupDamage::OtherId => "an id does not match its pseudonym",
    }
}

fn restore(refusal: &RestoreRefusal) -> Explanation {
    const OR_FORK: &str = "if there is none, --fork REASON goes on and says so in every report";

    match refusal {
        RestoreRefusal::NotEmpty { path } => explain(
            format!("{} is not empty", path.display()),
            "restore into an empty or new directory, or put one assembly back with --only NAME",
        ),
        RestoreRefusal::AssemblyInTheWay { path } => explain(
            format!("{} exists, and may be the last copy", path.display()),
            "move it out of the data directory, and keep it",
        ),
        RestoreRefusal::NoDataDirectory { path } => explain(
            format!("{} is no data directory", path.display()),
            "name the daemon's directory, or restore everything into a new one without --only",
        ),
        RestoreRefusal::NotInBackup { assembly, whole } => explain(
            format!("the backup does not hold {assembly:?}; it holds {whole:?}"),
            "check the name, or take an older backup",
        ),
        RestoreRefusal::ForeignCheckpoint { origin } => explain(
            format!("the checkpoint of {origin:?} is not signed by any assembly in this backup"),
            "give the checkpoints of these assemblies, exactly as published",
        ),
        RestoreRefusal::CheckpointOfMissing { origin, missing } => explain(
            format!(
                "the checkpoint of {origin:?} is not signed by any assembly in this backup, which \
                 is incomplete: it lacks {}",
                missing.join(", ")
            ),
            "leave that checkpoint out to restore the rest, or use a complete backup",
        ),
        RestoreRefusal::NoCheckpoint { assembly } => explain(
            format!(
                "no checkpoint was given for {assembly}, so nothing shows that this backup is the \
                 latest"
            ),
            format!("give its latest published checkpoint with --checkpoint; {OR_FORK}"),
        ),
        RestoreRefusal::CheckpointNotReached {
            assembly,
            entries,
            published,
        } => explain(
            format!(
                "the backup's {entries} entries of {assembly} do not reach the published \
                 checkpoint of {published}, so terms could be drawn again"
            ),
            format!("use a newer backup; {OR_FORK}"),
        ),
    }
}

fn damage(damage: &Damage) -> String {
    let words = match damage {
        Damage::CurrentMissing => "the file `current` is missing",
        Damage::CurrentUnreadable => "the file `current` is unreadable",
        Damage::DatabaseMissing => "the database is missing",
        Damage::KeysUnreadable => "the keys are unreadable",
        Damage::ItemKeyUnreadable => "a key is unreadable",
        Damage::ItemMissing {
            kind,
            number,
            entry,
        } => {
            return format!("{kind} item {number} of entry {entry} is missing");
        }
        Damage::EntryNotText => "a log entry is not text",
        Damage::Mismatched => "the log, its key and its folder do not belong together",
        Damage::BehindCheckpoint => {
            "the log is shorter than, or differs from, the last checkpoint that was signed"
        }
        Damage::ColumnsUnreadable => "the list of columns is unreadable",
        Damage::UnknownColumn => "a field's column is unknown",
        Damage::PageUnreadable => "a page of people is unreadable",
        Damage::FieldsMissing => "a person's fields are missing",
        Damage::Refused(error) => return error.cause(),
    };
    words.to_owned()
}

fn halt(halt: &Halt) -> String {
    match halt {
        Halt::Panic => "a change broke off with an internal fault".into(),
        Halt::Failed(error) => error.cause(),
    }
}
