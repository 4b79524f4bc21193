//! Bundles that are damaged, and bundles that a dishonest operator has rewritten and signed afresh.

use std::io::{BufReader, Cursor, Read, Seek};

use serde_json::{Value, json};

use super::disk::{ACT, bundle, create, enroll, submit, verify};
use super::{id, settings};
use crate::assembly::command::Command;
use crate::assembly::member::DepartureReason;
use crate::assembly::reply::Reply;
use crate::assembly::timeline::Timeline;
use crate::ledger::tree::{Tree, leaf_hash};
use crate::ledger::{Hash, Outcome, Sealer, Source, drand};
use crate::sortition::Stream;
use crate::store::{Act, DataDir, StoredAssembly};
use crate::verify::Pins;
use crate::verify::bundle::{Header, Kind};

const ROUND_42: &str = "95a9f9f5b231b7714de1553105d8ffdf3dcda24cfdb1e689319bccf79a9c8ce430a91b811fbfaf763900bc998b5d686a";

/// An entry and its sealed lines.
type Step = (Value, Vec<Value>);

struct Operator {
    stored: StoredAssembly,
    _dir: (DataDir, tempfile::TempDir),
}

impl Operator {
    fn new(lines: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let dir = DataDir::open(folder.path()).unwrap();
        let stored = create(
            &dir,
            settings(&format!("panel_size = 2\nterms = 2\n{lines}")),
        );
        enroll(&stored, 1..=14).unwrap();
        Self {
            stored,
            _dir: (dir, folder),
        }
    }

    /// Entries: 2 committed, 3 planned, 4 and 6 announced, 5 and 7 released, 8 revealed, 9 invited, 10 replied,
    /// 11 closed, 12 substituted.
    fn after_a_cycle() -> Self {
        let operator = Self::new("");
        let take = |command| submit(&operator.stored, command).unwrap();
        take(Command::Commit {
            secret: Hash([1; 32]),
            source: Source::Local,
        });
        take(Command::Resolve(Outcome::Local(Hash([2; 32]))));
        for term in [1, 2] {
            take(Command::Announce {
                term,
                times: None,
                source: Source::Local,
            });
            take(Command::Resolve(Outcome::Local(Hash([3; 32]))));
        }
        take(Command::Reveal);
        take(Command::Invite {
            cycle: 1,
            term: 1,
            per_seat: 3,
        });
        let replies = operator.stored.state().terms[0]
            .letters
            .iter()
            .map(|letter| (letter.member, Reply::Accepted))
            .collect();
        take(Command::Record {
            cycle: 1,
            term: 1,
            replies,
        });
        take(Command::Close { cycle: 1, term: 1 });
        take(Command::Substitute {
            cycle: 1,
            term: 1,
            seat: 1,
            reason: DepartureReason::Moved,
        });
        operator
    }

    fn steps(&self) -> Vec<Step> {
        let mut steps: Vec<Step> = Vec::new();
        for line in String::from_utf8(bundle(&self.stored, Kind::Auditor))
            .unwrap()
            .lines()
            .skip(1)
        {
            match serde_json::from_str::<Value>(line).unwrap() {
                entry if entry.get("index").is_some() => steps.push((entry, Vec::new())),
                part => steps.last_mut().unwrap().1.push(part),
            }
        }
        steps
    }

    /// Rewrites history as one would who holds the key: every index, link, seal and signature is made to fit. Lines
    /// that need no change keep their bytes, and so their hashes.
    fn forged(&self, kind: Kind, forge: impl FnOnce(&mut Vec<Step>)) -> Vec<u8> {
        let (honest, mut steps) = (
            String::from_utf8(bundle(&self.stored, Kind::Auditor)).unwrap(),
            self.steps(),
        );
        let spell = |value: &Value| {
            honest
                .lines()
                .find(|line| serde_json::from_str::<Value>(line).unwrap() == *value)
                .map_or(value.to_string(), String::from)
        };
        forge(&mut steps);
        let (mut tree, mut body, mut settings) = (Tree::default(), String::new(), Hash::default());
        for (mut entry, parts) in steps {
            let (parts, mut sealer): (Vec<_>, _) =
                (parts.iter().map(spell).collect(), Sealer::default());
            parts.iter().for_each(|part| sealer.add(part.as_bytes()));
            (entry["index"], entry["previous"], entry["sealed"]) = (
                json!(tree.size()),
                json!(tree.root().unwrap()),
                json!(sealer.finish()),
            );
            entry
                .pointer_mut("/event/committed/settings")
                .into_iter()
                .for_each(|hash| *hash = json!(settings));
            let line = spell(&entry);
            settings = if tree.size() == 0 {
                leaf_hash(line.as_bytes())
            } else {
                settings
            };
            tree.append(leaf_hash(line.as_bytes())).unwrap();
            body.extend(
                [line]
                    .iter()
                    .chain(parts.iter().filter(|_| kind == Kind::Auditor))
                    .map(|line| format!("{line}\n")),
            );
        }
        let mut timeline = Timeline::clone(&self.stored.timeline());
        timeline.tree = tree;
        [
            Header::line(kind, self.stored.checkpoint(&timeline).unwrap()),
            b"\n".into(),
            body.into(),
        ]
        .concat()
    }

    #[track_caller]
    fn is_caught(&self, kind: Kind, says: &str, forge: impl FnOnce(&mut Vec<Step>)) {
        let cause = verify(&self.forged(kind, forge)).unwrap_err().cause();
        assert!(cause.contains(says), "{cause}");
    }
}

fn next_row(row: &mut Value) {
    *row = json!((row.as_u64().unwrap() + 1) % 14);
}

#[test]
fn signing_afresh_without_a_change_gives_the_same_bundle() {
    let operator = Operator::after_a_cycle();
    for kind in [Kind::Public, Kind::Auditor] {
        assert_eq!(
            operator.forged(kind, |_| {}),
            bundle(&operator.stored, kind)
        );
    }
}

#[test]
fn an_auditor_names_the_first_forged_step() {
    let operator = Operator::after_a_cycle();
    let caught =
        |says: &str, forge: fn(&mut Vec<Step>)| operator.is_caught(Kind::Auditor, says, forge);
    caught(
        "entry 7 (released, cycle 1, term 2): the panel is not",
        |log| next_row(&mut log[7].1[1]["panel"]["members"][0]["row"]),
    );
    caught("entry 2 (committed, cycle 1): the register is not", |log| {
        log[1].1[1]["rows"]["profile"][13] = json!(0)
    });
    caught(
        "entry 2 (committed, cycle 1): the sealed secret is not",
        |log| log[2].1[1]["secret"] = json!(Hash([9; 32])),
    );
    caught("entry 3 (planned, cycle 1): the plan is not", |log| {
        log[0].0["event"]["created"]["settings"]["panel_sizes"] = json!([3, 1])
    });
    caught("entry 3 (planned, cycle 1): the plan is not", |log| {
        log[3].1[1]["plan"]["terms"][0][0]["site"] = json!(99)
    });
    caught(
        "entry 4 (announced, cycle 1, term 1): the register is not",
        |log| log[4].0["event"]["announced"]["register"]["eligible"] = json!(13),
    );
    caught(
        "entry 9 (invited, cycle 1, term 1): the letters do not",
        |log| next_row(&mut log[9].1[1]["letters"][2][1]["row"]),
    );
    caught(
        "entry 11 (closed, cycle 1, term 1): the seats did not",
        |log| next_row(&mut log[11].1[1]["seated"][0][1]["row"]),
    );
    caught(
        "entry 12 (substituted, cycle 1, term 1): the seats did not",
        |log| next_row(&mut log[12].1[2]["seated"][0][1]["row"]),
    );
    caught(
        "entry 5 (released, cycle 1, term 1): the panel is not",
        |log| log[5].0["event"]["released"]["passed_over"] = json!(1),
    );
    caught("entry 5: the entry lacks a key", |log| {
        log[5].0["event"]["released"] = json!([1, 1, {"local": Hash([3; 32])}, 0])
    });
    caught("entry 1 (enrolled): the register's change is not", |log| {
        log[1].0["event"]["enrolled"]["people"] = json!(15)
    });
}

#[test]
fn the_public_catches_terms_out_of_order_and_another_secret() {
    let operator = Operator::after_a_cycle();
    for kind in [Kind::Public, Kind::Auditor] {
        operator.is_caught(
            kind,
            "entry 4 (announced, cycle 1, term 2): terms go in order",
            |log| drop(log.drain(4..6)),
        );
        operator.is_caught(
            kind,
            "entry 4 (announced, cycle 1, term 2): terms go in order",
            |log| log[4..8].rotate_left(2),
        );
        operator.is_caught(
            kind,
            "entry 6 (announced, cycle 1, term 1): terms go in order",
            |log| drop(log.splice(6..6, log[4..6].to_vec())),
        );
        operator.is_caught(
            kind,
            "entry 4 (released, cycle 1, term 1): no such public value",
            |log| drop(log.remove(4)),
        );
        operator.is_caught(
            kind,
            "entry 6 (revealed, cycle 1): the secret is revealed out of turn",
            |log| drop(log.drain(6..8)),
        );
        operator.is_caught(
            kind,
            "entry 8 (revealed, cycle 1): the revealed secret is not",
            |log| log[8].0["event"]["revealed"]["secret"] = json!(Hash([9; 32])),
        );
        operator.is_caught(
            kind,
            "entry 5 (released, cycle 1, term 1): the entry is dated before",
            |log| log[5].0["time"] = json!(0),
        );
    }
}

#[test]
fn a_round_that_was_already_public_or_is_not_genuine_is_caught() {
    let operator = Operator::new("entropy = 'drand'");
    submit(
        &operator.stored,
        Command::Commit {
            secret: Hash([1; 32]),
            source: Source::Drand { round: 42 },
        },
    )
    .unwrap();
    let later = Act {
        time: drand::time_of(42),
        ..ACT
    };
    operator
        .stored
        .writer()
        .unwrap()
        .submit(
            &later,
            Command::Resolve(Outcome::Drand(ROUND_42.into())),
            &(),
        )
        .unwrap();
    for kind in [Kind::Public, Kind::Auditor] {
        assert!(
            verify(&bundle(&operator.stored, kind))
                .unwrap()
                .checked
                .join(" ")
                .contains("1 drand round bears")
        );
        operator.is_caught(
            kind,
            "entry 2 (committed, cycle 1): drand quicknet round 42 was already public",
            |log| log[2].0["time"] = json!(later.time),
        );
        operator.is_caught(
            kind,
            "entry 3 (planned, cycle 1): the signature is not",
            |log| log[2].0["event"]["committed"]["source"]["drand"]["round"] = json!(41),
        );
        operator.is_caught(
            kind,
            "entry 3 (planned, cycle 1): this value is not from",
            |log| log[3].0["event"]["planned"]["outcome"] = json!({"local": Hash([2; 32])}),
        );
    }
}

#[test]
fn an_earlier_checkpoint_shows_up_what_is_consistent_in_itself() {
    let operator = Operator::after_a_cycle();
    let timeline = operator.stored.timeline();
    let pins = Pins {
        key: Some(timeline.key.clone()),
        since: vec![operator.stored.checkpoint(&timeline).unwrap()],
    };
    let check = |bytes: &[u8]| crate::verify(Cursor::new(bytes), &pins);
    assert!(
        check(&bundle(&operator.stored, Kind::Public))
            .unwrap()
            .key_confirmed
    );
    let swapped = operator.forged(Kind::Public, |log| {
        next_row(&mut log[7].1[1]["panel"]["members"][0]["row"])
    });
    let cut = operator.forged(Kind::Auditor, |log| log.truncate(6));
    let another = bundle(&Operator::after_a_cycle().stored, Kind::Public);
    for (bytes, says) in [
        (swapped, "history was rewritten"),
        (cut, "history was cut"),
        (another, "not the key that you gave"),
    ] {
        assert!(
            verify(&bytes)
                .unwrap()
                .not_checked
                .join(" ")
                .contains("unconfirmed")
        );
        assert!(check(&bytes).unwrap_err().cause().contains(says));
    }
}

#[test]
fn changing_any_one_byte_fails() {
    let operator = Operator::after_a_cycle();
    let (stored, state) = (&operator.stored, operator.stored.state());
    let (row, identity, _) = stored.identity(&state, &id(5)).unwrap();
    let receipt = state
        .receipt(
            1,
            0,
            row,
            identity,
            stored.checkpoint(&state.timeline).unwrap(),
        )
        .unwrap();
    let mut stream = Stream::new([0; 32]);
    for mut bytes in [
        bundle(stored, Kind::Public),
        bundle(stored, Kind::Auditor),
        receipt.to_line().into(),
    ] {
        verify(&bytes).unwrap();
        assert!(
            verify(&[&bytes, &b"\n"[..]].concat()).is_err()
                && verify(&bytes[..bytes.len() - 1]).is_err()
        );
        let first_line = bytes.iter().position(|&byte| byte == b'\n').unwrap();
        for at in 0..bytes.len() {
            // No hash covers the first line, so it also gets the changes that a lenient parser would let pass.
            let lenient = [1, 0x20, bytes[at] ^ b' ']
                .into_iter()
                .filter(|&flip| flip != 0 && at <= first_line);
            for flip in lenient.chain([1 + stream.below(255) as u8]) {
                bytes[at] ^= flip;
                assert!(
                    verify(&bytes).is_err(),
                    "byte {at}: {}",
                    String::from_utf8_lossy(&bytes[at.saturating_sub(40)..=at])
                );
                bytes[at] ^= flip;
            }
        }
    }
}

fn numbers<'a>(value: &'a mut Value, found: &mut Vec<&'a mut Value>) {
    match value {
        Value::Number(_) => found.push(value),
        Value::Array(items) => items.iter_mut().for_each(|item| numbers(item, found)),
        Value::Object(fields) => fields.values_mut().for_each(|field| numbers(field, found)),
        _ => {}
    }
}

/// A fuzzer cannot sign, so this reaches what lies behind the signature.
#[test]
fn no_signed_nonsense_makes_the_verifier_panic() {
    let operator = Operator::after_a_cycle();
    let extremes = [
        json!(0),
        json!(1),
        json!(15),
        json!(u32::MAX),
        json!(i64::MAX),
        json!(i64::MIN),
        json!(u64::MAX),
    ];
    let (mut stream, mut refused) = (Stream::new([0; 32]), 0);
    for _ in 0..600 {
        let kind = if stream.below(4) == 0 {
            Kind::Public
        } else {
            Kind::Auditor
        };
        let bytes = operator.forged(kind, |log| {
            let ((entry, parts), mut found) = (&mut log[stream.below(13) as usize], Vec::new());
            [entry]
                .into_iter()
                .chain(parts)
                .for_each(|value| numbers(value, &mut found));
            let at = stream.below(found.len() as u64) as usize;
            *found[at] = extremes[stream.below(extremes.len() as u64) as usize].clone();
        });
        refused += u32::from(verify(&bytes).is_err());
    }
    assert!(refused > 300, "{refused}");
}

/// A restart applies the stored lines without deciding them again.
#[test]
fn lines_that_do_not_fit_their_entry_are_refused_without_a_replay() {
    let operator = Operator::after_a_cycle();
    let log = &operator.stored.timeline().log;
    let applied = |forge: fn(&mut Vec<Step>)| {
        let (mut steps, mut assembly) = (
            operator.steps(),
            crate::assembly::state::Assembly::begin(log[0].line.clone()).unwrap(),
        );
        forge(&mut steps);
        log.iter()
            .zip(steps)
            .skip(1)
            .try_for_each(|(logged, (_, parts))| {
                assembly.apply(
                    logged.clone(),
                    parts
                        .into_iter()
                        .skip(1)
                        .map(|part| serde_json::from_str(&part.to_string()).unwrap())
                        .collect(),
                )
            })
    };
    applied(|_| {}).unwrap();
    let misfits: [fn(&mut Vec<Step>); 4] = [
        |log| log[5].1.truncate(1),
        |log| log[9].1[1]["letters"][0][0] = json!(2),
        |log| log[11].1[1]["seated"][0][0] = json!(2),
        |log| log[12].1[1]["departure"]["seat"] = json!(2),
    ];
    for forge in misfits {
        assert_eq!(
            applied(forge).unwrap_err().cause(),
            "the sealed lines do not fit the entry"
        );
    }
}

#[test]
fn an_endless_file_is_refused() {
    struct Endless(usize);
    impl Read for Endless {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            self.0 += buffer.len();
            assert!(self.0 < 5 << 20, "it goes on reading");
            std::io::repeat(b'[').read(buffer)
        }
    }
    impl Seek for Endless {
        fn seek(&mut self, _: std::io::SeekFrom) -> std::io::Result<u64> {
            Ok(0)
        }
    }
    assert!(
        crate::verify(BufReader::new(Endless(0)), &Pins::default())
            .unwrap_err()
            .cause()
            .contains("longer than")
    );
}
