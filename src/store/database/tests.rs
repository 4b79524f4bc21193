//! Damage that sled's own checksums do not show.

use tempfile::TempDir;

use super::{Database, ItemKey, ItemKind, PIECE_BYTES};
use crate::error::Result;
use crate::store::log_reader::LogReader;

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

#[test]
fn the_log_ends_before_an_unfinished_change_whatever_length_is_expected() {
    let (database, _folder) = filled();
    let torn = piece(ItemKey::new(2, ItemKind::Sealed, 0), 0);
    database.engine.insert(&torn, b"torn").unwrap();

    for expected in 0..5 {
        assert_eq!(database.log_length(expected), Ok(2));
    }
    assert_eq!(entry_lines(&database, 2).unwrap(), ["first", "second"]);
    assert!(database.engine.damage().is_none());
}

#[test]
fn reading_the_log_finds_damage_in_what_is_no_line_of_it() {
    let (database, _folder) = filled();
    database.engine.remove(&piece(SHORT_PAGE, 0)).unwrap();

    for entries in [1, 2] {
        let cause = entry_lines(&database, entries).unwrap_err().cause();
        assert!(cause.contains("items of entry 0 are lost"), "{cause}");
    }
}

#[test]
fn sealed_lines_follow_their_entry_and_the_log_can_be_left_unread() {
    // Together they are more than is read ahead.
    const LINES: u32 = 40;

    let (database, _folder) = filled();
    let line = |number: u32| number.to_be_bytes().repeat(40_000);
    for number in 0..LINES {
        let key = ItemKey::new(2, ItemKind::Sealed, number);
        database.put(key, &line(number)).unwrap();
    }
    database.put(ItemKey::entry(2), b"third").unwrap();

    let left_early = LogReader::read(&database, 3, |mut log| {
        for entry in ["first", "second", "third"] {
            assert_eq!(log.next_entry()?.unwrap(), entry);
        }
        assert!(log.sealed(0)? == line(0));
        log.sealed(2)
    });

    let cause = left_early.unwrap_err().cause();
    assert!(cause.contains("2 of entry 2 is missing"), "{cause}");
    assert_eq!(entry_lines(&database, 3).unwrap().len(), 3);
}

fn entry_lines(database: &Database, entries: u64) -> Result<Vec<String>> {
    LogReader::read(database, entries, |mut log| {
        std::iter::from_fn(|| log.next_entry().transpose()).collect()
    })
}
