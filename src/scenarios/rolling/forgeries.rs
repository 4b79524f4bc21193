//! Bundles of a rolling assembly that its operator has rewritten and signed afresh.

use serde_json::json;

use super::{ROLLING, begin_cycle, configure, release};
use crate::ledger::Hash;
use crate::scenarios::forger::{Forger, Forgery};
use crate::verify::bundle::BundleKind;

/// The entries are: 2 committed, 3 planned, 4 configured, and from 5 on each term's announcement and
/// release. Entries 29 and 32 reveal the secrets of the commitment and of term 1.
fn after_thirteen_terms() -> Forger {
    let forger = Forger::new(ROLLING);
    begin_cycle(&forger.stored);
    configure(&forger.stored, &format!("{ROLLING}\npanel_size = 2")).unwrap();
    release(&forger.stored, 13);
    forger
}

#[test]
fn an_auditor_catches_another_reservoir_generator_secret_or_member() {
    let forger = after_thirteen_terms();
    let caught = |says, forge: Forgery| forger.assert_caught(BundleKind::Auditor, says, forge);

    caught("entry 3 (planned, cycle 1): the reservoir is not", |log| {
        let later = log[28].sealed[2]["reservoir"]["content"].clone();
        log[3].sealed[1]["reservoir"]["content"] = later;
    });
    caught(
        "entry 8 (released, cycle 1, term 2): the reservoir is not",
        |log| {
            let later = log[28].sealed[2]["reservoir"]["content"].clone();
            log[8].sealed[2]["reservoir"]["content"] = later;
        },
    );
    caught(
        "entry 8 (released, cycle 1, term 2): the reservoir is not",
        |log| {
            log[8].sealed[2]["reservoir"]["generator"] = json!(Hash([9; 32]));
        },
    );
    caught(
        "entry 7 (announced, cycle 1, term 2): the sealed secret is not",
        |log| {
            log[7].sealed[1]["secret"] = json!(Hash([9; 32]));
        },
    );
    caught(
        "entry 8 (released, cycle 1, term 2): the panel is not",
        |log| {
            let earlier = log[6].sealed[1]["panel"]["members"].clone();
            log[8].sealed[1]["panel"]["members"] = earlier;
        },
    );
}

#[test]
fn the_public_catches_a_secret_that_is_missing_wrong_early_or_withheld() {
    let forger = after_thirteen_terms();
    let caught = |says, forge: Forgery| forger.assert_caught(BundleKind::Public, says, forge);

    caught("a term has a secret of its own", |log| {
        let announced = log[5].entry["event"]["announced"].as_object_mut();
        announced.unwrap().remove("secret_hash");
        log[5].sealed.clear();
    });
    caught("the revealed secret is not the committed one", |log| {
        log[32].entry["event"]["revealed"]["secret"] = json!(Hash([9; 32]));
    });
    caught("the secret is revealed out of turn", |log| log.swap(28, 29));
    caught("the secret is revealed out of turn", |log| {
        log[32].entry["event"]["revealed"]["term"] = json!(2);
    });
    caught("before a secret that is due is revealed", |log| {
        log.remove(29);
    });
    caught("waits for its public value", |log| log.swap(4, 5));
}
