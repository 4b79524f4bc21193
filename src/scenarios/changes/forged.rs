//! Changes of the settings that a dishonest operator has rewritten and signed afresh.

use serde_json::{Value, json};

use super::{AGE, DISTRICT, configure, settings};
use crate::scenarios::disk::verify;
use crate::scenarios::forger::{Forger, Forgery, Step};
use crate::verify::bundle::BundleKind;

/// The entry of the change. In it `gender` gives way to an age, and `district` stays.
const CHANGE: usize = 13;

fn after_a_change() -> Forger {
    let forger = Forger::after_a_cycle();
    let new = settings(&["panel_size = 2\nterms = 2", DISTRICT, AGE]);
    configure(&forger.stored, new).unwrap();

    verify(&forger.forged_bundle(BundleKind::Auditor, |_| {})).unwrap();
    forger
}

fn event(log: &mut [Step]) -> &mut Value {
    &mut log[CHANGE].entry["event"]["configured"]
}

fn rows(log: &mut [Step]) -> &mut Value {
    &mut log[CHANGE].sealed[1]["rows"]
}

#[test]
fn no_change_of_a_row_can_hide_in_a_change_of_the_settings() {
    let forger = after_a_change();
    let caught = |forge: Forgery| {
        let says = "entry 13 (configured): the register's change is not";
        forger.assert_caught(BundleKind::Auditor, says, forge);
    };

    caught(|log| rows(log)["profile"][0] = json!(1));
    caught(|log| rows(log)["barred"] = json!([true; 14].to_vec()));
    caught(|log| rows(log)["household"] = json!([7; 14].to_vec()));
    caught(|log| rows(log)["count"] = json!([2; 14].to_vec()));
    caught(|log| rows(log)["row"][1] = json!(0));
    caught(|log| event(log)["reread"]["people"] = json!(13));
    caught(|log| log[CHANGE].sealed.push(json!({"left": [3]})));
}

#[test]
fn a_change_must_read_every_row() {
    after_a_change().assert_caught(BundleKind::Auditor, "entry 13 (configured)", |log| {
        for column in ["row", "profile", "born", "unchanged"] {
            rows(log)[column].as_array_mut().unwrap().pop();
        }
    });
}

#[test]
fn the_public_sees_a_change_that_is_out_of_turn_or_empties_the_register() {
    let forger = after_a_change();
    let caught = |says, forge: Forgery| forger.assert_caught(BundleKind::Public, says, forge);

    caught("committed for the running cycle", |log| {
        let change = log.remove(CHANGE);
        log.insert(6, change);
    });
    caught("cannot be emptied", |log| {
        event(log).as_object_mut().unwrap().remove("reread");
        log[CHANGE].sealed.clear();
    });
    caught("entry 13 (configured)", |log| {
        let first = log[0].entry["event"]["created"]["settings"].clone();
        event(log)["settings"] = first;
    });
}
