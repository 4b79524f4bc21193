//! A real drand round and real witnesses on loopback, under clocks that the test turns.

mod contacts;
mod notices;
mod timing;

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use tempfile::TempDir;
use tokio::net::TcpSocket;
use tokio::sync::oneshot;
use tokio::task::JoinHandle;

use super::assert_contains;
use super::disk::{ACT, commit, verify_with};
use super::live::Live;
use super::town::{ROUND_42, TOWN, at};
use crate::api::proto::submit_randomness_request::Value;
use crate::api::proto::{
    self, CommitRequest, Stage, SubmitRandomnessRequest, UpdateSettingsRequest,
};
use crate::daemon::clock::{Clock, Reading};
use crate::error::Result;
use crate::ledger::{Source, drand};
use crate::numbering::Time;
use crate::server::serve_witness;
use crate::store::witness::WitnessStore;
use crate::store::{DataDir, StoredAssembly};
use crate::verify::Pins;
use crate::verify::bundle::BundleKind;
use crate::wording::Verdict;

const DRAND: &str = "panel_size = 4\nterms = 3\nentropy = 'drand'";

#[tokio::test(flavor = "multi_thread")]
async fn no_round_is_named_while_a_witness_is_down_and_then_it_is_witnessed_in_time() {
    let (live, mut gazette) = watched_town(DRAND, drand::time_of(41)).await;

    let refusal = try_to_commit(&live).await.unwrap_err();
    assert_contains(&refusal.cause(), "no drand round is named yet");
    let status = live.status().await;
    assert_eq!(status.stage(), Stage::Draft);
    assert_contains(&status.witness_delay, "the next draw will wait");

    gazette.start().await;
    let awaited = live.commit().await.awaited.unwrap();
    assert_eq!((awaited.drand_round, awaited.cosignatures_missing), (42, 0));
    live.turn_to(drand::time_of(42).0);
    enter_round(&live).await.unwrap();

    let verdict = gazette.verdict(&live).await;
    assert_eq!((verdict.witnessed.drawn, verdict.witnessed.in_time), (1, 1));
    assert_eq!(verdict.notices, [""; 0]);
    assert!(!verdict.trust.join(" ").contains("daemon's clock"));

    let unpinned = live.verified().await;
    assert_eq!(unpinned.witnessed.in_time, 0);
    assert_contains(&unpinned.not_checked.join(" "), "prove nothing");
    assert_contains(&unpinned.trust.join(" "), "daemon's clock");
}

/// Leaves the daemon stopped, with a commitment that no witness has seen.
async fn die_after_naming_the_round(live: &mut Live) {
    live.stop().await;
    let dir = DataDir::open(&live.path("")).unwrap();
    let stored = StoredAssembly::open(&dir, TOWN).unwrap().unwrap();
    commit(&stored, Source::Drand { round: 42 }).unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_draw_that_is_cosigned_too_late_keeps_its_round_and_says_so() {
    let (mut live, mut gazette) = watched_town(DRAND, ACT.time).await;
    die_after_naming_the_round(&mut live).await;

    live.turn_to(drand::time_of(42).0);
    live.start().await;
    let refusal = enter_round(&live).await.unwrap_err();
    assert_contains(&refusal.cause(), "not taken yet");
    assert_contains(&live.status().await.witness_delay, "the draw waits");

    // The driver goes for the round by itself, and finds no relay.
    gazette.clock.set(drand::time_of(42));
    gazette.start().await;
    live.until(|status| status.next_step.contains("--drand-file"))
        .await;
    assert_contains(&live.status().await.next_step, "only after its due time");
    enter_round(&live).await.unwrap();

    let verdict = gazette.verdict(&live).await;
    assert_eq!((verdict.witnessed.drawn, verdict.witnessed.in_time), (1, 0));
    assert_eq!(verdict.witnessed.draws.len(), 1);
    assert_eq!(verdict.witnessed.draws[0].result, "late");
    assert_contains(&verdict.trust.join(" "), "daemon's clock");
    assert_contains(&live.verified().await.notices[0], "not witnessed in time");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_held_daemon_takes_a_value_whose_cosignatures_it_has_not_logged() {
    let (mut live, mut gazette) = watched_town(DRAND, ACT.time).await;
    die_after_naming_the_round(&mut live).await;

    live.start().await;
    live.jump_to(drand::time_of(42).0 + 30 * 86_400);
    live.until(|status| !status.held.is_empty()).await;
    gazette.start().await;
    live.until(|status| status.witness_delay.contains("`allot resume`"))
        .await;

    enter_round(&live).await.unwrap();
    assert_eq!(gazette.verdict(&live).await.witnessed.in_time, 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_schedule_waits_for_a_witness_and_goes_on_by_itself() {
    let lines = format!(
        "{DRAND}\n[schedule]\nfirst = '2023-08-24T09:00'\ntime_zone = 'UTC'\nevery = '1 month'"
    );
    let (live, mut gazette) = watched_town(&lines, drand::time_of(41)).await;
    gazette.start().await;
    live.commit().await;
    live.turn_to(drand::time_of(42).0);
    enter_round(&live).await.unwrap();
    gazette.stop().await;

    let due = at("2023-08-24T09:00Z");
    live.turn_to(due);
    gazette.clock.set(Time(due));
    let waiting = live
        .until(|status| status.next_step.contains("no drand round is named yet"))
        .await;
    assert_eq!(waiting.stage(), Stage::Running);

    gazette.start().await;
    live.until(|status| status.stage() == Stage::Announced && status.witness_delay.is_empty())
        .await;
    let draws = gazette.verdict(&live).await.witnessed.draws;
    assert_eq!((draws[1].state, draws[1].result), ("awaited", "in_time"));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_daemon_whose_clock_is_behind_names_no_round_that_is_out() {
    let (live, mut gazette) = watched_town(DRAND, drand::time_of(41)).await;
    gazette.clock.set(drand::time_of(42));
    gazette.start().await;

    let refusal = try_to_commit(&live).await.unwrap_err();

    assert_contains(&refusal.cause(), "round 42 is out already");
    assert_contains(&refusal.cause(), "the clock of the witness gazette.example");
    let status = live.status().await;
    assert_contains(&status.witnesses[0].problem, "3 seconds ahead");
    assert_contains(&status.witness_delay, "the next draw will wait");
}

#[tokio::test(flavor = "multi_thread")]
async fn no_due_time_is_named_for_a_ceremony_while_a_witness_is_down() {
    let lines = "panel_size = 4\nterms = 3\nentropy = 'ceremony'";
    let (live, mut gazette) = watched_town(lines, ACT.time).await;
    let due = ACT.time.0 + 600;
    let request = CommitRequest {
        assembly: TOWN.into(),
        randomness: Some(proto::RandomnessChoice {
            ceremony: "ten dice".into(),
            due_time: Some(due),
        }),
    };

    let refusal = live.client().draw().commit(request.clone()).await;
    assert_contains(refusal.unwrap_err().message(), "no ceremony is named yet");

    gazette.start().await;
    live.client().draw().commit(request).await.unwrap();
    assert_contains(&live.status().await.next_step, "the ceremony may be held");
    live.turn_to(due);
    let request = SubmitRandomnessRequest {
        assembly: TOWN.into(),
        value: Some(Value::CeremonyOutcome("1234".into())),
    };
    live.client()
        .draw()
        .submit_randomness(request)
        .await
        .unwrap();

    let lines = gazette.verdict(&live).await.witnessed.lines();
    assert_contains(&lines[0], "The plan of cycle 1: witnessed in time");
}

/// A draft whose settings name one witness, which is not yet running.
async fn watched_town(lines: &str, now: Time) -> (Live, Gazette) {
    let live = Live::found(lines, 40, now.0).await;
    let status = live.status().await;
    let gazette = Gazette::new(status.verifier_key, now);

    let mut settings = status.settings.unwrap();
    settings.witnesses = Some(proto::Witnesses {
        list: vec![proto::Witness {
            url: format!("http://{}", gazette.port.local_addr().unwrap()),
            key: gazette.key.clone(),
        }],
        quorum: None,
    });
    let request = UpdateSettingsRequest {
        settings: Some(settings),
        ..Default::default()
    };
    let mut enrollment = live.client().enrollment();
    enrollment.update_settings(request).await.unwrap();
    (live, gazette)
}

async fn try_to_commit(live: &Live) -> Result<()> {
    let request = CommitRequest {
        assembly: TOWN.into(),
        randomness: None,
    };
    live.client().draw().commit(request).await?;
    Ok(())
}

async fn enter_round(live: &Live) -> Result<()> {
    let json = format!(r#"{{"round":42,"signature":"{ROUND_42}"}}"#);
    let request = SubmitRandomnessRequest {
        assembly: TOWN.into(),
        value: Some(Value::DrandRoundJson(json)),
    };
    live.client().draw().submit_randomness(request).await?;
    Ok(())
}

/// A witness.
struct Gazette {
    folder: TempDir,
    log_key: String,
    key: String,
    clock: Arc<SetClock>,
    /// It never listens, but keeps other tests off the port while the witness is down.
    port: TcpSocket,
    running: Option<(oneshot::Sender<()>, JoinHandle<Result<()>>)>,
}

impl Gazette {
    fn new(log_key: String, now: Time) -> Self {
        let folder = TempDir::new().unwrap();
        let store = WitnessStore::open(folder.path(), Some("gazette.example"), &[]).unwrap();
        let port = TcpSocket::new_v4().unwrap();
        port.set_reuseaddr(true).unwrap();
        port.bind(([127, 0, 0, 1], 0).into()).unwrap();

        Self {
            folder,
            log_key,
            key: store.key().to_string(),
            clock: Arc::new(SetClock(now.0.into())),
            port,
            running: None,
        }
    }

    async fn start(&mut self) {
        let logs = std::slice::from_ref(&self.log_key);
        let (ready, listening) = oneshot::channel();
        let (stop, stopped) = oneshot::channel();

        let task = tokio::spawn(serve_witness(
            WitnessStore::open(self.folder.path(), None, logs).unwrap(),
            self.port.local_addr().unwrap(),
            None,
            self.clock.clone(),
            |address| ready.send(address).unwrap(),
            async { stopped.await.unwrap_or_default() },
        ));
        listening.await.unwrap();
        self.running = Some((stop, task));
    }

    async fn stop(&mut self) {
        let (stop, task) = self.running.take().unwrap();
        drop(stop);
        task.await.unwrap().unwrap();
    }

    /// That of a reader who trusts this witness.
    async fn verdict(&self, live: &Live) -> Verdict {
        let pins = Pins {
            witnesses: vec![self.key.clone()],
            ..Pins::default()
        };
        verify_with(&live.bundle(BundleKind::Auditor).await, &pins).unwrap()
    }
}

struct SetClock(AtomicI64);

impl SetClock {
    fn set(&self, time: Time) {
        self.0.store(time.0, Ordering::SeqCst);
    }
}

impl Clock for SetClock {
    fn read(&self) -> Reading {
        Reading {
            time: Time(self.0.load(Ordering::SeqCst)),
            stopwatch_seconds: 0,
        }
    }
}
