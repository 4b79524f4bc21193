//! `allot witness` against C2SP tlog-witness, with a log that is signed here and not by allot.

use std::fs;
use std::thread;

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use ed25519_dalek::{Signature, Signer, SigningKey, VerifyingKey};
use sha2::{Digest, Sha256};

use super::Witness;
use crate::common::{assert_contains, files_below, run};

const ORIGIN: &str = "example.org/log";
const FIRST: [u8; 32] = [1; 32];

fn secret() -> SigningKey {
    SigningKey::from_bytes(&[7; 32])
}

fn typed_key() -> Vec<u8> {
    [&[1][..], secret().verifying_key().as_bytes()].concat()
}

fn key_id() -> Vec<u8> {
    Sha256::digest([ORIGIN.as_bytes(), b"\n", &typed_key()].concat())[..4].to_vec()
}

fn witness() -> Witness {
    let key = BASE64.encode(typed_key());
    Witness::start(
        "gazette",
        &format!("{ORIGIN}+{}+{key}", hex::encode(key_id())),
    )
}

fn text(size: u64, root: [u8; 32]) -> String {
    format!("{ORIGIN}\n{size}\n{}\n", BASE64.encode(root))
}

fn signed(text: &str) -> String {
    let signature = secret().sign(text.as_bytes()).to_bytes();
    let signature = BASE64.encode([&key_id(), &signature[..]].concat());
    format!("{text}\n— {ORIGIN} {signature}\n")
}

fn request(old: u64, proof: &[[u8; 32]], note: &str) -> String {
    let proof = String::from_iter(proof.iter().map(|hash| BASE64.encode(hash) + "\n"));
    format!("old {old}\n{proof}\n{note}")
}

/// The checkpoint of `FIRST` and a second leaf. That leaf is the proof from size 1.
fn of_two(second: [u8; 32]) -> String {
    let root = Sha256::digest([&[1][..], &FIRST, &second].concat());
    signed(&text(2, root.into()))
}

fn agent() -> ureq::Agent {
    let config = ureq::Agent::config_builder().proxy(None);
    config.http_status_as_error(false).build().into()
}

/// Gives the status and the body.
fn post(url: &str, body: &str) -> (u16, String) {
    let mut answer = agent()
        .post(format!("{url}/add-checkpoint"))
        .send(body)
        .unwrap();
    if answer.status() == 409 {
        assert_eq!(answer.headers()["content-type"], "text/x.tlog.size");
    }
    (
        answer.status().into(),
        answer.body_mut().read_to_string().unwrap(),
    )
}

#[test]
fn every_status_is_as_the_specification_says() {
    let witness = witness();
    let url = &witness.url();
    let one = &signed(&text(1, FIRST));
    let two = &of_two([2; 32]);

    for (body, status) in [
        (String::new(), 400),
        (one.clone(), 400),
        (request(0, &[], one).replace("old 0", "old 00"), 400),
        (request(0, &[], one).replace("old 0", "old +0"), 400),
        (request(0, &[], one).replace("old 0", "old 0\nAAAA"), 400),
        (request(0, &[FIRST; 64], one), 400),
        (request(2, &[], one), 400),
        (request(0, &[], &one.replacen(ORIGIN, "other", 1)), 404),
        (request(0, &[], &one.replace("\n1\n", "\n3\n")), 403),
        (request(0, &[], &one.replace("— example", "— other")), 403),
        (request(1, &[[2; 32]], two), 409),
        (request(0, &[FIRST; 63], one), 422),
        (request(0, &[], &signed(&text(0, FIRST))), 422),
        (
            request(0, &[], &signed(&text(0, Sha256::digest("").into()))),
            200,
        ),
        (request(0, &[], &format!("{one}— stranger AAAAAAAA\n")), 200),
        (request(1, &[], one), 200),
        (request(1, &[FIRST], one), 422),
        (request(1, &[], &signed(&text(1, [9; 32]))), 422),
        (request(1, &[], two), 422),
        (request(1, &[[3; 32]], two), 422),
        (
            request(1, &[FIRST; 63], &signed(&text(u64::MAX, FIRST))),
            422,
        ),
        (request(1, &[[2; 32]], two), 200),
    ] {
        assert_eq!(post(url, &body).0, status, "{body}");
    }
    assert_eq!(post(url, &request(0, &[], two)), (409, "2\n".into()));
}

#[test]
fn a_cosignature_covers_the_time_and_the_whole_text_and_is_served_to_monitors() {
    let witness = witness();
    let hash = hex::encode(Sha256::digest(ORIGIN));
    let monitor = || {
        agent()
            .get(format!("{}/{hash}/checkpoint", witness.url()))
            .call()
            .unwrap()
    };
    assert_eq!(monitor().status(), 404);

    let text = text(1, FIRST) + "an extension\n";
    let note = signed(&text);
    let (_, line) = post(
        &witness.url(),
        &request(0, &[], &format!("{note}— stranger AAAAAAAA\n")),
    );

    let encoded = line.strip_prefix("— gazette ").unwrap().strip_suffix('\n');
    let bytes = BASE64.decode(encoded.unwrap()).unwrap();
    let key = BASE64
        .decode(witness.key().splitn(3, '+').last().unwrap())
        .unwrap();
    assert_eq!(key[0], 4);
    assert_eq!(
        bytes[..4],
        Sha256::digest([b"gazette\n", &key[..]].concat())[..4]
    );

    let time = u64::from_be_bytes(bytes[4..12].try_into().unwrap());
    let message = format!("cosignature/v1\ntime {time}\n{text}");
    let key = VerifyingKey::try_from(&key[1..]).unwrap();
    let signature = Signature::from_slice(&bytes[12..]).unwrap();
    key.verify_strict(message.as_bytes(), &signature).unwrap();

    assert_eq!(monitor().body_mut().read_to_string().unwrap(), note + &line);
}

#[test]
fn of_rival_histories_one_is_cosigned_and_the_others_are_kept_even_across_a_kill() {
    let mut witness = witness();
    let url = &witness.url();
    post(url, &request(0, &[], &signed(&text(1, FIRST))));

    let statuses: Vec<u16> = thread::scope(|scope| {
        let send = |leaf| move || post(url, &request(1, &[[leaf; 32]], &of_two([leaf; 32]))).0;
        let rivals = Vec::from_iter((0..8).map(|leaf| scope.spawn(send(leaf))));
        rivals.into_iter().map(|one| one.join().unwrap()).collect()
    });
    assert_eq!(statuses.iter().filter(|&&status| status == 200).count(), 1);

    let key = witness.key().to_owned();
    witness.restart();
    assert_eq!(witness.key(), key);

    let files = files_below(witness.folder.path());
    let kept = files
        .iter()
        .filter(|file| file.extension().is_some_and(|end| end == "refused"));
    let kept = Vec::from_iter(kept.map(|file| fs::read_to_string(file).unwrap()));
    for (leaf, first_status) in (0..).zip(statuses) {
        let note = of_two([leaf; 32]);
        let has_won = first_status == 200;
        assert_eq!(kept.contains(&note), !has_won);
        assert_eq!(
            post(url, &request(2, &[], &note)).0,
            if has_won { 200 } else { 422 }
        );
    }
}

#[test]
fn a_witness_starts_neither_twice_nor_on_damaged_files() {
    let mut witness = witness();
    post(&witness.url(), &request(0, &[], &signed(&text(1, FIRST))));
    assert_contains(&run(&mut witness.command()).exited_with(1).err, "data");
    witness.kill();

    witness.name = "other";
    run(&mut witness.command()).refused(&["is called gazette"]);
    witness.name = "gazette";

    let files = files_below(witness.folder.path());
    let file = files
        .iter()
        .find(|file| file.ends_with("checkpoint"))
        .unwrap();
    fs::write(
        file,
        fs::read_to_string(file).unwrap().replace("\n1\n", "\n0\n"),
    )
    .unwrap();
    run(&mut witness.command()).refused(&["checkpoint is damaged"]);

    let data = witness.folder.path().join("data");
    fs::remove_dir_all(data.join("logs")).unwrap();
    run(&mut witness.command()).refused(&["checkpoint was there, and is missing"]);

    fs::remove_file(data.join("witness.key")).unwrap();
    run(&mut witness.command()).refused(&["witness.key was there, and is missing"]);
    assert!(!data.join("witness.key").exists());
}

#[test]
fn a_witness_warns_only_of_evidence_that_it_keeps() {
    let witness = witness();
    let offer = |old, root| post(&witness.url(), &request(old, &[], &signed(&text(1, root)))).0;
    offer(0, FIRST);
    assert_eq!(offer(1, [2; 32]), 422);

    let hash = hex::encode(Sha256::digest(ORIGIN));
    let forks = witness
        .folder
        .path()
        .join(format!("data/logs/{hash}/forks"));
    for number in 2..200 {
        fs::write(forks.join(number.to_string()), "").unwrap();
    }
    assert_eq!([offer(1, [2; 32]), offer(1, [3; 32])], [422; 2]);

    let log = fs::read_to_string(witness.folder.path().join("log")).unwrap();
    assert_eq!(log.matches("may be a fork").count(), 1, "{log}");
    assert_contains(&log, "without --url");
}
