//! Damage that comes to light only while a backup is taken.

use std::io::Cursor;

use super::BackupWriter;
use crate::assembly::register::{Fields, Mode};
use crate::error::Result;
use crate::files::settings;
use crate::numbering::Time;
use crate::store::database::{ItemKey, ItemKind};
use crate::store::restore::{RestoreOptions, rehearse};
use crate::store::{Act, DataDir, EnrollOptions, StoredAssembly};

const ACT: Act = Act {
    actor: "clerk",
    time: Time(1_800_000_000),
};

fn assembly(dir: &DataDir, name: &str) -> StoredAssembly {
    let text = format!(
        "name = '{name}'\nid_column = 'id'\npanel_size = 2\nterms = 1\n\
         [[feature]]\ncolumn = 'district'\nkind = 'category'"
    );
    let settings = settings::parse("town.toml", &text).unwrap();
    let stored = StoredAssembly::create(dir, settings, &ACT).unwrap();

    let person = |number: u32| -> Result<(String, Fields)> {
        let fields = [("district".into(), "North".into())];
        Ok((format!("resident-{number}"), fields.into()))
    };
    let options = EnrollOptions::plain(Mode::Add);
    let mut writer = stored.writer().unwrap();
    let enrolled = writer.enroll(ACT.actor, || ACT.time, &options, (1..=5).map(person));
    enrolled.unwrap();
    drop(writer);
    stored
}

#[test]
fn damage_in_any_kind_of_item_costs_only_its_own_assembly() {
    let options = RestoreOptions {
        checkpoints: Vec::new(),
        fork: None,
        time: ACT.time,
    };

    // Each with the byte that is changed. In a page of people that one is part of an id.
    for (key, index) in [
        (ItemKey::KEYS, 20),
        (ItemKey::entry(1), 20),
        (ItemKey::new(1, ItemKind::Sealed, 0), 20),
        (ItemKey::new(1, ItemKind::Columns, 0), 0),
        (ItemKey::new(1, ItemKind::Identities, 0), 6),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let dir = DataDir::open(folder.path()).unwrap();
        let damaged = assembly(&dir, "eupen");
        let sound = assembly(&dir, "kelmis");

        let mut item = damaged.database().get(key).unwrap();
        item[index] ^= 1;
        damaged.database().put(key, &item).unwrap();

        let mut bytes = Vec::new();
        let mut backup = BackupWriter::begin(&mut bytes).unwrap();
        backup.add_assembly(&damaged).unwrap();
        backup.add_assembly(&sound).unwrap();
        backup.finish().unwrap();

        let target = tempfile::tempdir().unwrap();
        let restored = rehearse(Cursor::new(bytes), target.path(), &options).unwrap();
        let missing = Vec::from_iter(restored.contents.missing);
        assert_eq!(missing, ["eupen"], "{key:?}");
        assert_eq!(restored.assemblies.len(), 1);
        assert_eq!(restored.assemblies[0].saved.name(), "kelmis");
    }
}
