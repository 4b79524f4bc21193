//! Asking a witness, apart from a daemon.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use super::{Gazette, SetClock};
use crate::assembly::witnesses::{Witness, Witnesses};
use crate::daemon::witnesses::{Contacts, Offer, WitnessOptions};
use crate::error::witness::WitnessFailure;
use crate::ledger::{Hash, Source};
use crate::scenarios::disk::{ACT, announce, commit, latest_checkpoint, resolve};
use crate::scenarios::forger::Forger;

/// Its requests never time out.
fn offer(town: &Forger) -> Arc<Offer> {
    let mut options = WitnessOptions::default();
    options.hosts.public = false;
    options.hosts.named.push(("127.0.0.1".into(), None));
    options.timeout = Duration::from_hours(1);

    Arc::new(Offer {
        timeline: town.stored.timeline(),
        note: latest_checkpoint(&town.stored),
        options,
        clock: Arc::new(SetClock(ACT.time.0.into())),
    })
}

fn only(address: SocketAddr, key: &str) -> Witnesses {
    let (url, key) = (format!("http://{address}"), key.to_owned());
    Witnesses::new(vec![Witness { url, key }], None)
}

#[test]
fn a_daemon_that_stops_waits_for_no_silent_witness() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let witnesses = only(silent.local_addr().unwrap(), "silent");

    let answers = Contacts::default().ask(&witnesses, &offer(&Forger::new("")), || true);

    assert_eq!(answers, [Err(WitnessFailure::TimedOut)]);
}

#[tokio::test(flavor = "multi_thread")]
async fn each_draw_keeps_its_first_cosignature_while_logging_lags_behind_sending() {
    let town = Forger::new("");
    let mut gazette = Gazette::new(town.stored.timeline().key.clone(), ACT.time);
    gazette.start().await;
    let witnesses = only(gazette.port.local_addr().unwrap(), &gazette.key);
    let contacts = Contacts::default();
    let send = || assert!(contacts.ask(&witnesses, &offer(&town), || false)[0].is_ok());

    commit(&town.stored, Source::Local).unwrap();
    send();
    resolve(&town.stored, Hash([2; 32])).unwrap();
    send();
    announce(&town.stored, 1).unwrap();
    send();

    let unlogged = contacts.unlogged(&witnesses.list[0], &town.stored.timeline());
    assert_eq!(Vec::from_iter(unlogged.iter().map(|one| one.size)), [3, 5]);
}
