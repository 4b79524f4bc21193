//! What interrupts a plan. Each test holds the assembly's turn, as a long plan would.

use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use tempfile::TempDir;
use tokio::runtime::Runtime;

use crate::api::Role;
use crate::api::proto::{AbandonRequest, AbandonResponse, RandomnessChoice};
use crate::assembly::register::Mode;
use crate::assembly::timeline::Stage;
use crate::daemon::beacon::BeaconOptions;
use crate::daemon::clock::SystemClock;
use crate::daemon::hosted::Hosted;
use crate::daemon::turn::Turn;
use crate::daemon::{Caller, Daemon, Door, Tokens};
use crate::error::{Code, Result};
use crate::files;
use crate::ledger::Outcome;
use crate::numbering::Time;
use crate::sortition::Progress;
use crate::store::{DataDir, EnrollOptions};

const SETTINGS: &str = "name = 'town'\nid_column = 'id'\npanel_size = 2\nterms = 2\n\
    entropy = 'ceremony'\n[[feature]]\ncolumn = 'district'\nkind = 'category'";

/// Only keeps a failing test from hanging.
const PATIENCE: Duration = Duration::from_secs(60);

/// An assembly whose plan waits for a ceremony.
struct Committed {
    runtime: Runtime,
    daemon: Arc<Daemon>,
    door: Door,
    hosted: Arc<Hosted>,
    _folder: TempDir,
}

impl Committed {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let dir = DataDir::open(&folder.path().join("data")).unwrap();
        let tokens = Tokens::open(&dir, Time(0)).unwrap();
        let daemon = Daemon::open(
            dir,
            Arc::new(SystemClock),
            BeaconOptions::default(),
            Default::default(),
        )
        .unwrap();

        let runtime = Runtime::new().unwrap();
        let settings = files::settings::parse("town.toml", SETTINGS).unwrap();
        let hosted = runtime.block_on(async { daemon.create("clerk", settings).unwrap() });
        Turn::take(&hosted, "clerk", enroll_and_commit).unwrap();

        Self {
            runtime,
            door: Door::new(daemon.clone(), Arc::new(tokens)),
            daemon,
            hosted,
            _folder: folder,
        }
    }

    /// Calls in the background. The answer arrives on the channel.
    fn abandon(
        &self,
        caller: Caller,
        reason: &str,
        announcement_only: bool,
    ) -> mpsc::Receiver<Result<AbandonResponse>> {
        let request = AbandonRequest {
            assembly: "town".into(),
            reason: reason.into(),
            announcement_only,
        };
        let door = self.door.clone();
        let (sender, answer) = mpsc::channel();

        self.runtime
            .spawn(async move { drop(sender.send(door.call(&caller, request).await)) });
        answer
    }

    fn wait_for_interruption(&self) {
        for _ in 0..PATIENCE.as_millis() {
            if self.hosted.interruption().is_some() {
                return;
            }
            thread::sleep(Duration::from_millis(1));
        }
        panic!("nothing interrupts the plan");
    }

    fn logged_after_commitment(&self) -> Vec<&'static str> {
        let timeline = self.hosted.stored.timeline();
        let entries = timeline.log[3..].iter();
        entries.map(|logged| logged.entry.event.kind()).collect()
    }
}

fn enroll_and_commit(turn: &mut Turn<'_>) -> Result<()> {
    let people = (0..10).map(|number| {
        let fields = [("district".to_owned(), format!("D{}", number % 3))];
        Ok((format!("resident-{number}"), fields.into()))
    });
    let time = turn.act().time;
    let options = EnrollOptions::plain(Mode::Add);
    turn.writer.enroll("clerk", || time, &options, people)?;

    turn.commit(&dice())
}

fn dice() -> RandomnessChoice {
    RandomnessChoice {
        ceremony: "Dice".into(),
        ..Default::default()
    }
}

fn plan(turn: &mut Turn<'_>) -> Result<()> {
    turn.resolve(Outcome::Ceremony("123456".into()))
}

fn clerk() -> Caller {
    Caller::new("clerk", Role::Clerk, None)
}

#[test]
fn abandoning_interrupts_the_plan_is_logged_and_spares_the_next_plan() {
    let town = Committed::new();

    let answer = Turn::take(&town.hosted, "clerk", |turn| {
        let answer = town.abandon(clerk(), "Too many features", false);
        town.wait_for_interruption();

        let refusal = plan(turn).unwrap_err();
        assert_eq!(refusal.code, Code::WrongState);
        assert!(refusal.cause().contains("being abandoned"));
        Ok(answer)
    });

    answer.unwrap().recv_timeout(PATIENCE).unwrap().unwrap();
    assert_eq!(town.logged_after_commitment(), ["abandoned", "revealed"]);

    Turn::take(&town.hosted, "clerk", |turn| turn.commit(&dice())).unwrap();
    Turn::take(&town.hosted, "clerk", plan).unwrap();
    assert_eq!(town.hosted.stored.timeline().stage(), Stage::Running);
}

#[test]
fn a_refused_abandonment_is_answered_during_the_plan_and_interrupts_nothing() {
    let town = Committed::new();
    let auditor = Caller::new("auditor", Role::Auditor, None);
    let other_clerk = Caller::new("clerk", Role::Clerk, Some("village"));

    let planned = Turn::take(&town.hosted, "clerk", |turn| {
        for (caller, reason, announcement_only, code) in [
            (Caller::anonymous(), "Why", false, Code::Unauthenticated),
            (auditor, "Why", false, Code::Forbidden),
            (other_clerk, "Why", false, Code::Forbidden),
            (clerk(), " ", false, Code::InvalidArgument),
            (clerk(), "Two\nlines", false, Code::InvalidArgument),
            (clerk(), "Why", true, Code::WrongState),
        ] {
            let answer = town.abandon(caller, reason, announcement_only);
            let refusal = answer.recv_timeout(PATIENCE).unwrap().unwrap_err();
            assert_eq!(refusal.code, code, "{refusal}");
        }
        plan(turn)
    });

    planned.unwrap();
    assert_eq!(town.logged_after_commitment(), ["planned"]);
}

#[test]
fn stopping_the_daemon_interrupts_the_plan_and_leaves_the_commitment() {
    let town = Committed::new();

    let planned = Turn::take(&town.hosted, "clerk", |turn| {
        town.daemon.stop();
        plan(turn)
    });

    assert_eq!(planned.unwrap_err().code, Code::Unreachable);
    assert_eq!(town.hosted.stored.timeline().stage(), Stage::Committed);
    assert!(!town.hosted.is_halted());
}
