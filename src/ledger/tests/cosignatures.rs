//! A cosignature that another implementation made: litewitness, on a checkpoint of ours.

use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::cosignature::{Cosignature, WitnessKey};

const KEY: &str = "lite.example/w+74bf9adc+BJzkxPlK06ydSaK7mg/ehxZmU2gPr1hwrhwlyLTW2yHi";
const NOTE: &str = "\
allot/town/352ae3bf
8
DNu0PoO+0FrBm5KOLHvpTu6PJO/CifPuvRMTuzIriHk=

— allot/town/352ae3bf PTWU3aX86E8NNt6WD8Z84KQUJEPPKzP0Oz+f+rK9MV5GQc6c/sOndZvwT2RahcU37PdQHzyI1yq+7G6159HAn2cqAgw=
— lite.example/w dL+a3AAAAABrLcAnY3t/ypykqxdZ/5CQDkoPx4jcxVIvgWz9TJrAlyfvV0lef7rZGdZwrnw2wVJmJTiD2Pj/fFDm0k26SRKrJhVyCA==
";

fn is_accepted(key: &str, note: &str) -> bool {
    let (Ok(key), Ok(checkpoint)) = (WitnessKey::parse(key), Checkpoint::unverified(note)) else {
        return false;
    };
    Cosignature::all_in(note).any(|one| key.has_made(&one, &checkpoint.text()))
}

#[test]
fn a_cosignature_of_litewitness_is_read_and_written_alike() {
    let found = Vec::from_iter(Cosignature::all_in(NOTE));

    assert!(is_accepted(KEY, NOTE));
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].time.0, 1_798_160_423);
    assert_eq!(Some(&*found[0].to_string()), NOTE.lines().last());
}

#[test]
fn no_letter_of_the_key_the_text_or_the_cosignature_can_change() {
    let variants = |text: &'static str| {
        text.char_indices().map(move |(at, letter)| {
            let other = if letter == '1' { '2' } else { '1' };
            (
                at,
                format!("{}{other}{}", &text[..at], &text[at + letter.len_utf8()..]),
            )
        })
    };
    let signature_of_log = NOTE.find('—').unwrap()..NOTE.rfind("\n—").unwrap();

    for (_, key) in variants(KEY) {
        assert!(!is_accepted(&key, NOTE), "{key}");
    }
    for (at, note) in variants(NOTE) {
        assert!(
            signature_of_log.contains(&at) || !is_accepted(KEY, &note),
            "{note}"
        );
    }
}
