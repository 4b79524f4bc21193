//! Damage to stored data, in words.

use super::{Explanation, explain};
use crate::error::damage::{DamageRefusal, DatabaseDamage};
use crate::numerals::grouped;

const RESTORE: &str = "keep this copy, and restore a backup with `allot restore`";
const REPLACE_CHECKPOINT: &str = "save the latest checkpoint that you published as that file, and \
                                  restart the daemon; or restore a backup with `allot restore`";

pub fn refusal(refusal: &DamageRefusal) -> Explanation {
    match refusal {
        DamageRefusal::Database { path, what } => explain(
            format!(
                "the stored data in {} is damaged: {}",
                path.display(),
                database(what)
            ),
            RESTORE,
        ),
        DamageRefusal::LogCut { found, recorded } => explain(
            format!(
                "the stored data is damaged: the log has only {found} of its {recorded} entries, \
                 so terms could be drawn again"
            ),
            RESTORE,
        ),
        DamageRefusal::CheckpointMissing { path } => explain(
            format!(
                "{} is missing, so nothing shows that the log is whole",
                path.display()
            ),
            REPLACE_CHECKPOINT,
        ),
        DamageRefusal::CheckpointUnreadable { path } => explain(
            format!(
                "{} is damaged, or is not signed by this assembly",
                path.display()
            ),
            REPLACE_CHECKPOINT,
        ),
        DamageRefusal::FormatUnreadable { path, line } => explain(
            format!("{} is damaged", path.display()),
            format!("unless a newer allot has used the directory, write `{line}` into that file"),
        ),
        DamageRefusal::NoRoom { path, bytes } => explain(
            format!(
                "a copy of the database in {} needs {} MiB of free space",
                path.display(),
                grouped(bytes.div_ceil(1 << 20))
            ),
            "free that much on its disk, then ask or start again; nothing was changed",
        ),
    }
}

fn database(damage: &DatabaseDamage) -> String {
    match damage {
        DatabaseDamage::Unreadable => "the database cannot be read".into(),
        DatabaseDamage::Panic => "the database broke off on what it read".into(),
        DatabaseDamage::Hang => "the database does not answer".into(),
        DatabaseDamage::Checksum {
            kind,
            number,
            entry,
        } => format!("{kind} item {number} of entry {entry} does not match its checksum"),
        DatabaseDamage::ItemsLost { entry } => {
            format!("items of entry {entry} are lost or replaced")
        }
    }
}
