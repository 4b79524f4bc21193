//! Real drand rounds, from a relay on loopback that first misbehaves in every way.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

use super::assert_contains;
use super::live::Live;
use super::town::{TOWN, id};
use crate::api::proto::release_term_response::Result as Released;
use crate::api::proto::submit_randomness_request::Value;
use crate::api::proto::{Stage, SubmitRandomnessRequest, WithdrawRequest};
use crate::error::{Code, Error};
use crate::ledger::drand;
use crate::testing::shared_path;

/// The round that decides the plan. Each later one decides a term.
const FIRST: u64 = 72_750;

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs ../shared"]
async fn only_the_genuine_round_is_taken_and_waiting_survives_a_restart() {
    let relay = Relay::start();
    let mut live = waiting_for_first_round(vec![relay.url.clone()]).await;
    assert_contains(
        &live.release(1).await.unwrap_err().cause(),
        "waits for drand quicknet round 72750, due at 2023-08-26",
    );
    live.restart().await;
    assert!(relay.rounds_asked().is_empty());

    live.turn_to(drand::time_of(FIRST).0);
    live.until(|status| status.stage() == Stage::Running).await;
    let asked = relay.rounds_asked();
    assert!(asked.len() > MISBEHAVIOURS.len(), "{asked:?}");
    assert!(asked.iter().all(|&round| round == FIRST), "{asked:?}");

    for term in 1..=9 {
        let round = FIRST + u64::from(term);
        let Released::Awaited(awaited) = live.release(term).await.unwrap() else {
            panic!("term {term} is released before its round");
        };
        assert_eq!(awaited.drand_round, round);

        live.turn_to(drand::time_of(round).0);
        live.until(|status| status.terms_released == term).await;
    }

    let checked = live.verified().await.checked.join(" ");
    assert_contains(&checked, "10 drand rounds bear the beacon's signature");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs ../shared"]
async fn without_internet_the_round_comes_from_a_file_and_nothing_can_be_aimed_at_it() {
    let live = waiting_for_first_round(Vec::new()).await;
    assert_eq!(
        enter_round(&live, FIRST).await,
        Err(Code::NotDue),
        "a round that exists too early shows that the clock is wrong"
    );

    live.turn_to(drand::time_of(FIRST).0);
    let status = live
        .until(|status| status.next_step.contains("--drand-file"))
        .await;
    assert_contains(&status.awaited.unwrap().last_failure, "no drand relay");
    assert_eq!(
        enter_round(&live, FIRST + 1).await,
        Err(Code::BadRandomness)
    );
    assert_eq!(enter_round(&live, FIRST).await, Ok(()));
    assert_eq!(enter_round(&live, FIRST).await, Err(Code::WrongState));

    // People may leave after the announcement, but not once its round is public.
    live.release(1).await.unwrap();
    assert_eq!(withdraw(&live, 1..=90).await, Ok(()));
    live.turn_to(drand::time_of(FIRST + 1).0);
    assert_eq!(withdraw(&live, 91..=91).await, Err(Code::WrongState));

    enter_round(&live, FIRST + 1).await.unwrap();
    let Released::Panel(panel) = live.release(1).await.unwrap() else {
        panic!("the round is in, but there is no panel");
    };
    assert_eq!(panel.drawn.len(), 4);
    for member in panel.drawn {
        assert!(member.id > id(90), "somebody who had left was drawn");
    }
    live.verified().await;
}

async fn waiting_for_first_round(relays: Vec<String>) -> Live {
    let lines = "panel_size = 4\nterms = 9\nentropy = 'drand'";
    let live = Live::with_relays(lines, 100, drand::time_of(FIRST - 1).0, relays).await;

    let awaited = live.commit().await.awaited.unwrap();
    assert_eq!(awaited.drand_round, FIRST);
    assert_eq!(awaited.due_time, Some(drand::time_of(FIRST).0));
    live
}

async fn enter_round(live: &Live, round: u64) -> Result<(), Code> {
    let request = SubmitRandomnessRequest {
        assembly: TOWN.into(),
        value: Some(Value::DrandRoundJson(round_json(round))),
    };
    outcome(live.client().draw().submit_randomness(request).await)
}

async fn withdraw(live: &Live, numbers: RangeInclusive<u32>) -> Result<(), Code> {
    let request = WithdrawRequest {
        assembly: TOWN.into(),
        ids: numbers.map(id).collect(),
    };
    outcome(live.client().enrollment().withdraw(request).await)
}

fn outcome<T>(response: tonic::Result<T>) -> Result<(), Code> {
    match response {
        Ok(_) => Ok(()),
        Err(status) => Err(Error::from(status).code),
    }
}

fn round_json(round: u64) -> String {
    let file = shared_path(&format!("data/drand/quicknet/round_{round}.json"));
    fs::read_to_string(file).unwrap()
}

#[derive(Clone, Copy)]
enum Behaviour {
    NotFound,
    TooEarly,
    NextRound,
    NextRoundRenumbered,
    Garbage,
    Oversized,
    Silent,
    Honest,
}

/// How the relay treats its first requests. After them it is honest.
const MISBEHAVIOURS: [Behaviour; 7] = [
    Behaviour::NotFound,
    Behaviour::TooEarly,
    Behaviour::NextRound,
    Behaviour::NextRoundRenumbered,
    Behaviour::Garbage,
    Behaviour::Oversized,
    Behaviour::Silent,
];

impl Behaviour {
    /// The HTTP status and the body, unless there is no answer.
    fn answer(self, round: u64) -> Option<(u16, String)> {
        let next = round + 1;
        Some(match self {
            Self::NotFound => (404, String::new()),
            Self::TooEarly => (425, String::new()),
            Self::NextRound => (200, round_json(next)),
            Self::NextRoundRenumbered => {
                let renumbered = round_json(next).replace(&next.to_string(), &round.to_string());
                (200, renumbered)
            }
            Self::Garbage => (200, "<html>garbage".into()),
            Self::Oversized => (200, " ".repeat(1 << 20)),
            Self::Silent => return None,
            Self::Honest => (200, round_json(round)),
        })
    }
}

struct Relay {
    url: String,
    asked: Arc<Mutex<Vec<u64>>>,
}

impl Relay {
    fn start() -> Self {
        // Without its data the relay's thread would die unseen, and the test would only time out.
        shared_path("data/drand/quicknet");

        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            asked: Arc::default(),
        };
        let asked = relay.asked.clone();
        std::thread::spawn(move || answer_requests(&listener, &asked));
        relay
    }

    fn rounds_asked(&self) -> Vec<u64> {
        self.asked.lock().unwrap().clone()
    }
}

fn answer_requests(listener: &TcpListener, asked: &Mutex<Vec<u64>>) {
    let mut kept_waiting = Vec::new();
    for turn in 0..100 {
        let (mut stream, _) = listener.accept().unwrap();
        let round = read_request(&stream);
        asked.lock().unwrap().push(round);

        let behaviour = MISBEHAVIOURS.get(turn).unwrap_or(&Behaviour::Honest);
        let Some((status, body)) = behaviour.answer(round) else {
            kept_waiting.push(stream);
            continue;
        };

        // The daemon may hang up on a body that is too long.
        let length = body.len();
        let _ = write!(
            stream,
            "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: {length}\r\n\r\n{body}"
        );
    }
}

/// Reads the whole head of a request, and gives the round that it asks for.
fn read_request(stream: &TcpStream) -> u64 {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();

    let prefix = format!("GET /{}/public/", drand::CHAIN);
    let rest = head[0].strip_prefix(&prefix).unwrap();
    let (round, _http_version) = rest.split_once(' ').unwrap();
    round.parse().unwrap()
}
