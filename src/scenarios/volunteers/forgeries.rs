//! Bundles with a term from volunteers that its operator has rewritten and signed afresh.

use serde_json::{Value, json};

use super::{committed, confirm, hold_term, with_volunteers};
use crate::ledger::Hash;
use crate::lottery::Certificate;
use crate::scenarios::assert_contains;
use crate::scenarios::disk::{Disk, verify};
use crate::scenarios::forger::{Forger, Forgery, Step};
use crate::verify::bundle::BundleKind;

const LETTERS_ANNOUNCED: usize = 3;
const LETTERS_DRAWN: usize = 4;
const REGISTERED: usize = 5;
const ANNOUNCED: usize = 6;
const RELEASED: usize = 7;
const SECOND_WAVE: usize = 11;

fn after_a_term() -> Forger {
    let disk = Disk::empty();
    let quota = "[[quota]]\nwhere = { district = 'East' }\nmin = 1";
    let stored = committed(&disk, with_volunteers("", quota));
    hold_term(&stored);
    confirm(&stored, 1);
    confirm(&stored, 0);
    Forger::of(disk, stored)
}

fn pool(log: &mut [Step]) -> &mut Value {
    &mut log[ANNOUNCED].sealed[2]["pool"]
}

fn list(log: &mut [Step]) -> &mut Value {
    &mut log[ANNOUNCED].sealed[3]["tickets"]
}

fn summary(log: &mut [Step]) -> &mut Value {
    &mut log[ANNOUNCED].entry["event"]["announced"]["pool"]
}

fn place_of_quota(log: &mut [Step], origin: &str) -> usize {
    let mut quotas = pool(log)["quotas"].as_array().unwrap().iter();
    quotas.position(|quota| quota["origin"] == origin).unwrap()
}

/// Any change of an announcement changes the ticket, so most forgers stop the log there.
fn assert_caught_at_closing(forger: &Forger, says: &str, forge: Forgery) {
    forger.assert_caught(BundleKind::Auditor, says, |log| {
        forge(log);
        log.truncate(RELEASED);
    });
}

#[test]
fn an_auditor_catches_other_letters_or_a_registration_without_one() {
    let forger = after_a_term();
    let caught = |says, forge: Forgery| forger.assert_caught(BundleKind::Auditor, says, forge);

    caught("the letters are not those", |log| {
        log[LETTERS_DRAWN].sealed[1]["mailing"]["letters"][0]["nth"] = json!(2);
    });
    caught("the sealed secret is not", |log| {
        log[LETTERS_ANNOUNCED].sealed[1]["secret"] = json!(Hash([9; 32]));
    });
    caught("no letter of this term", |log| {
        log[REGISTERED].sealed[1]["registrations"][0]["member"]["nth"] = json!(2);
    });
    caught("the registrations are not those", |log| {
        let answers = &mut log[REGISTERED].sealed[1]["registrations"][0]["answers"];
        answers["declared"]["education"] = json!("none");
    });
    caught("do not answer the settings' questions", |log| {
        log[REGISTERED].sealed[1]["registrations"][0]["answers"]["declared"] = json!({});
    });
}

#[test]
fn an_auditor_catches_another_pool_quota_ticket_or_certificate() {
    let forger = after_a_term();
    let caught = |says, forge| assert_caught_at_closing(&forger, says, forge);

    caught("the pool or its quotas are not", |log| {
        pool(log)["people"][0]["household"] = json!(9_999);
    });
    caught("the pool or its quotas are not", |log| {
        let share = place_of_quota(log, "share");
        pool(log)["quotas"][share]["max"] = json!(6);
    });
    caught("the pool or its quotas are not", |log| {
        summary(log)["lowest"] = json!(0)
    });
    caught("a quota gave way that may not", |log| {
        let own = place_of_quota(log, "council");
        pool(log)["gave_way"] = json!([{ "quota": own, "held": 0 }]);
    });
    caught("gave way further than they had to", |log| {
        let share = place_of_quota(log, "share");
        pool(log)["gave_way"] = json!([{ "quota": share, "held": 6 }]);
        list(log)["certificate"] = json!(Certificate::default());
    });
    caught("a ticket that is no panel", |log| {
        list(log)["tickets"][7] = json!([0, 0, 1, 2, 3, 4])
    });
    caught("another length", |log| {
        drop(list(log)["tickets"].as_array_mut().unwrap().pop())
    });
    caught("a false certificate", |log| {
        list(log)["certificate"]["floor"] = json!(1_u64 << 32)
    });
}

#[test]
fn an_auditor_catches_a_member_or_a_replacement_whom_the_lists_do_not_give() {
    let forger = after_a_term();
    let caught = |says, forge: Forgery| forger.assert_caught(BundleKind::Auditor, says, forge);

    caught("the panel is not", |log| {
        let replacement = log[SECOND_WAVE].sealed[1]["letters"][0][1].clone();
        log[RELEASED].sealed[1]["picked"]["members"][0] = replacement;
    });
    caught("the letters do not follow the call lists", |log| {
        let declined = log[RELEASED].sealed[1]["picked"]["members"][0].clone();
        log[SECOND_WAVE].sealed[1]["letters"][0][1] = declined;
    });
}

#[test]
fn an_auditor_is_told_of_a_list_that_meets_the_quotas_but_names_only_friends() {
    let forger = after_a_term();
    let honest = verify(&forger.honest_bundle(BundleKind::Auditor));
    assert!(
        !honest
            .unwrap()
            .notices
            .concat()
            .contains("not proved the fairest")
    );

    let forged = forger.forged_bundle(BundleKind::Auditor, |log| {
        let friends = list(log)["tickets"][0].clone();
        list(log)["tickets"] = json!(vec![friends; 60]);
        summary(log)["lowest"] = json!(0);
        summary(log)["highest"] = json!(60);
        log.truncate(RELEASED);
    });
    let verdict = verify(&forged).unwrap();
    assert_contains(&verdict.notices.concat(), "not proved the fairest");
}

#[test]
fn the_public_catches_another_ticket_or_steps_out_of_order() {
    let forger = after_a_term();
    let caught = |says, forge: Forgery| forger.assert_caught(BundleKind::Public, says, forge);

    caught("not the ticket that the public value picks", |log| {
        let ticket = &mut log[RELEASED].entry["event"]["released"]["ticket"];
        *ticket = json!(ticket.as_u64().unwrap() % 60 + 1);
    });
    caught("not the ticket that the public value picks", |log| {
        log[RELEASED].entry["event"]["released"]
            .as_object_mut()
            .unwrap()
            .remove("ticket");
    });
    caught("does not fit the kind of term", |log| {
        log[ANNOUNCED].entry["event"]["announced"]
            .as_object_mut()
            .unwrap()
            .remove("pool");
    });
    caught("is closed", |log| {
        log.insert(RELEASED, log[REGISTERED].clone())
    });
    caught("no letters have gone out", |log| {
        log.swap(LETTERS_DRAWN, REGISTERED)
    });
    caught("does not fit the replies", |log| {
        drop(log.remove(REGISTERED))
    });
    caught("does not fit the replies", |log| {
        summary(log)["tickets"] = json!(1)
    });
    caught("mailing is out of turn", |log| {
        log[LETTERS_ANNOUNCED].entry["event"]["letters_announced"]["mailing"] = json!(2);
    });
}
