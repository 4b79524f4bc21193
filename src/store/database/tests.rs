//! Damage that sled's own checksums do not show.

use tempfile::TempDir;

use super::{Database, ItemKey, ItemKind, PIECE_BYTES};

const PAGE: ItemKey = ItemKey::new(0, ItemKind::Identities, 0);
const SHORT_PAGE: ItemKey = ItemKey::new(0, ItemKind::Identities, 1);

fn filled() -> (Database, TempDir) {
    let folder = TempDir::new().unwrap();
    let database = Database::open(folder.path()).unwrap();
    database.put(PAGE, &[7; 2 * PIECE_BYTES]).unwrap();
    database.put(SHORT_PAGE, b"short").unwrap();
    database.put(ItemKey::entry(0), b"first").unwrap();
    database.put(ItemKey::entry(1), b"second").unwrap();

    database.for_each_item(2, |_, _| Ok(())).unwrap();
    (database, folder)
}

fn piece(key: ItemKey, number: u32) -> Vec<u8> {
    [key.to_bytes(), number.to_be_bytes().to_vec()].concat()
}

#[track_caller]
fn assert_named(database: &Database, words: &str) {
    let cause = database
        .for_each_item(2, |_, _| Ok(()))
        .unwrap_err()
        .cause();
    assert!(cause.contains(words), "{cause}");
    assert!(database.engine.damage().is_some());
}

#[test]
fn a_lost_piece_item_or_entry_is_named() {
    for (lost, words) in [
        (
            piece(PAGE, 1),
            "Identities item 0 of entry 0 does not match",
        ),
        (piece(SHORT_PAGE, 0), "items of entry 0 are lost"),
        (piece(ItemKey::entry(0), 0), "of entry 0 is missing"),
        (piece(ItemKey::entry(1), 0), "of entry 1 is missing"),
    ] {
        let (database, _folder) = filled();
        database.engine.remove(&lost).unwrap();
        assert_named(&database, words);
    }
}

#[test]
fn a_changed_piece_is_never_given_out() {
    let (database, _folder) = filled();
    let changed = [6; PIECE_BYTES];
    database.engine.insert(&piece(PAGE, 0), &changed).unwrap();

    assert!(database.get(PAGE).unwrap_err().is_damage());
    assert!(database.engine.damage().is_some());
}

#[test]
fn a_sound_item_of_another_change_is_named() {
    let (database, _folder) = filled();
    database.put(SHORT_PAGE, b"stale").unwrap();

    assert_named(&database, "items of entry 0 are lost");
}
