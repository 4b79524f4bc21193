//! Real drand rounds, from a relay on loopback that first misbehaves in every way.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use super::live::{Live, town};
use crate::api::proto::release_term_response::Result as Released;
use crate::api::proto::submit_randomness_request::Value;
use crate::api::proto::{Stage, SubmitRandomnessRequest, WithdrawRequest};
use crate::error::{Code, Error};
use crate::ledger::drand;
use crate::testing::shared;

const FIRST: u64 = 72_750;
const MISCHIEFS: usize = 7;

fn round(number: u64) -> String {
    std::fs::read_to_string(shared(&format!("data/drand/quicknet/round_{number}.json")).unwrap())
        .unwrap()
}

/// Gives its URL and the rounds that it was asked for.
fn relay() -> (String, Arc<Mutex<Vec<u64>>>) {
    let (listener, asked) = (
        TcpListener::bind("127.0.0.1:0").unwrap(),
        Arc::new(Mutex::new(Vec::new())),
    );
    let (url, record) = (
        format!("http://{}", listener.local_addr().unwrap()),
        asked.clone(),
    );
    std::thread::spawn(move || {
        let mut kept_waiting = Vec::new();
        for (turn, mut stream) in listener
            .incoming()
            .map(Result::unwrap)
            .enumerate()
            .take(100)
        {
            let head: Vec<_> = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let number: u64 = head[0]
                .strip_prefix(&format!("GET /{}/public/", drand::CHAIN))
                .unwrap()
                .split(' ')
                .next()
                .unwrap()
                .parse()
                .unwrap();
            record.lock().unwrap().push(number);
            let (status, body) = match turn {
                0 => (404, String::new()),
                1 => (425, String::new()),
                2 => (200, round(number + 1)),
                3 => (
                    200,
                    round(number + 1).replace(&(number + 1).to_string(), &number.to_string()),
                ),
                4 => (200, "<html>garbage".into()),
                5 => (200, " ".repeat(1 << 20)),
                6 => {
                    kept_waiting.push(stream);
                    continue;
                }
                _ => (200, round(number)),
            };
            drop(write!(
                stream,
                "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}",
                body.len()
            ));
        }
    });
    (url, asked)
}

async fn waiting_for_first_round(relays: Vec<String>) -> Live {
    let live = Live::found(
        "panel_size = 4\nterms = 9\nentropy = 'drand'",
        100,
        drand::time_of(FIRST - 1),
        relays,
    )
    .await;
    let awaited = live.commit().await.awaited.unwrap();
    assert_eq!(
        (awaited.drand_round, awaited.due_time),
        (FIRST, Some(drand::time_of(FIRST)))
    );
    live
}

#[tokio::test(flavor = "multi_thread")]
async fn only_the_genuine_round_is_taken_and_waiting_survives_a_restart() {
    if shared("data/drand/quicknet").is_none() {
        return;
    }
    let (url, asked) = relay();
    let mut live = waiting_for_first_round(vec![url]).await;
    assert!(
        live.release(1)
            .await
            .unwrap_err()
            .cause()
            .contains("waits for drand quicknet round 72750, due at 2023-08-26")
    );
    live.stop().await;
    live.start().await;
    assert!(asked.lock().unwrap().is_empty());

    live.turn_to(drand::time_of(FIRST));
    live.until(|status| status.stage() == Stage::Running).await;
    assert!(
        asked.lock().unwrap().len() > MISCHIEFS
            && asked.lock().unwrap().iter().all(|&number| number == FIRST)
    );
    for term in 1..=9 {
        let number = FIRST + u64::from(term);
        assert!(
            matches!(live.release(term).await.unwrap(), Released::Awaited(awaited) if awaited.drand_round == number)
        );
        live.turn_to(drand::time_of(number));
        live.until(|status| status.terms_released == term).await;
    }
    assert!(
        live.verified()
            .await
            .checked
            .join(" ")
            .contains("10 drand rounds bear the beacon's signature")
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn without_internet_the_round_comes_from_a_file_and_nothing_can_be_aimed_at_it() {
    if shared("data/drand/quicknet").is_none() {
        return;
    }
    let live = waiting_for_first_round(Vec::new()).await;
    let enter = async |json: String| {
        let request = SubmitRandomnessRequest {
            assembly: town(),
            value: Some(Value::DrandRoundJson(json)),
        };
        live.client()
            .draw()
            .submit_randomness(request)
            .await
            .map(drop)
            .map_err(|status| Error::from(status).code)
    };
    assert_eq!(
        enter(round(FIRST)).await,
        Err(Code::NotDue),
        "a round that exists too early shows that the clock is wrong"
    );
    live.turn_to(drand::time_of(FIRST));
    assert!(
        live.until(|status| status.next_step.contains("--drand-file"))
            .await
            .awaited
            .unwrap()
            .last_failure
            .contains("no drand relay")
    );
    assert_eq!(enter(round(FIRST + 1)).await, Err(Code::BadRandomness));
    assert_eq!(
        (enter(round(FIRST)).await, enter(round(FIRST)).await),
        (Ok(()), Err(Code::WrongState))
    );

    live.release(1).await.unwrap();
    let withdraw = async |ids: std::ops::RangeInclusive<u32>| {
        let request = WithdrawRequest {
            assembly: town(),
            ids: ids.map(super::id).collect(),
        };
        live.client()
            .enrollment()
            .withdraw(request)
            .await
            .map(drop)
            .map_err(|status| Error::from(status).code)
    };
    assert_eq!(withdraw(1..=90).await, Ok(()));
    live.turn_to(drand::time_of(FIRST + 1));
    assert_eq!(withdraw(91..=91).await, Err(Code::WrongState));
    enter(round(FIRST + 1)).await.unwrap();
    let Released::Panel(panel) = live.release(1).await.unwrap() else {
        panic!("the round is in")
    };
    assert!(
        panel.drawn.iter().all(|member| member.id > super::id(90)),
        "somebody who had left was drawn"
    );
    live.verified().await;
}
