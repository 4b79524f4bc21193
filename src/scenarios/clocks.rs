//! Wrong clocks and long outages: the hold, going on after it, and correcting a log's date.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::time::Duration;

use serde_json::json;

use super::assert_contains;
use super::disk::{ACT, commit, submit, verify};
use super::forger::{Forger, Step};
use super::live::Live;
use super::town::{ROUND_42, TOWN, at, id};
use crate::api::proto::open_wave_request::Size;
use crate::api::proto::{
    AnnounceTermRequest, CommitRequest, CorrectDateRequest, CorrectDateResponse,
    GetSittingBodyRequest, RandomnessChoice, SetPublishedRequest, Stage, SubmitRandomnessRequest,
    WithdrawRequest, submit_randomness_request,
};
use crate::assembly::command::Command;
use crate::error::{Code, Error, Result};
use crate::ledger::{Outcome, Source, drand};
use crate::numbering::Time;
use crate::store::Act;
use crate::verify::bundle::BundleKind;

const HALF_YEARLY: &str = "panel_size = 5\nterms = 10\n\
    [schedule]\nfirst = '2027-03-01T09:00'\ntime_zone = 'UTC'\nevery = '6 months'";

const TODAY: &str = "2027-01-01T00:00Z";
const SIX_YEARS_ON: &str = "2033-01-01T00:00Z";

async fn committed(lines: &str) -> Live {
    let live = Live::found(lines, 200, at(TODAY)).await;
    live.commit().await;
    live
}

/// Gives the driver, which looks every 2 ms, many chances to do what it must not.
async fn assert_held(live: &Live, because: &str) {
    let before = live.until(|status| !status.held.is_empty()).await;
    tokio::time::sleep(Duration::from_millis(150)).await;

    let after = live.status().await;
    assert_contains(&after.held, because);
    assert_eq!(after.log_size, before.log_size);
}

/// Makes a harmless entry under a clock that is six years ahead.
async fn misdate(live: &Live) {
    let now = live.status().await.time;
    live.jump_to(at(SIX_YEARS_ON));

    let request = SetPublishedRequest {
        assembly: TOWN.into(),
        published: true,
    };
    live.client().admin().set_published(request).await.unwrap();
    live.jump_to(now);
}

async fn correct_date(live: &Live) -> Result<CorrectDateResponse> {
    let request = CorrectDateRequest {
        assembly: TOWN.into(),
        reason: "the clock's battery was flat".into(),
    };
    let response = live.client().admin().correct_date(request).await?;
    Ok(response.into_inner())
}

#[tokio::test(flavor = "multi_thread")]
async fn a_start_under_a_clock_years_ahead_draws_nothing_and_leaves_no_trace() {
    let mut live = committed(HALF_YEARLY).await;
    let log = live.log().await;

    live.stop().await;
    live.jump_to(at(SIX_YEARS_ON));
    live.start().await;
    assert_held(&live, "has jumped from 2027-01-01 00:00 UTC to 2033-01-01").await;

    live.stop().await;
    live.jump_to(at("2027-01-01T00:10Z"));
    live.start().await;
    assert_eq!(live.status().await.held, "");
    assert_eq!(live.log().await, log);

    live.turn_to(at("2027-03-01T09:00Z"));
    live.until(|status| status.terms_released == 1).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_jump_over_a_single_term_is_held_even_after_a_restart() {
    let mut live = committed(HALF_YEARLY).await;
    live.turn_to(at("2027-02-27T00:00Z"));
    live.status().await;

    live.jump_to(at("2027-03-02T00:00Z"));
    assert_held(&live, "has jumped").await;
    live.restart().await;
    assert_held(&live, "has jumped").await;

    assert_eq!(live.status().await.terms_released, 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn one_command_resumes_after_an_outage_of_a_year_and_the_next_outage_is_held_again() {
    let mut live = committed(HALF_YEARLY).await;

    for (back_on, terms_due) in [("2028-01-01T00:00Z", 2), ("2029-01-01T00:00Z", 4)] {
        live.stop().await;
        live.turn_to(at(back_on));
        live.start().await;
        assert_held(&live, "`allot resume town`").await;

        live.resume().await.unwrap();
        live.restart().await;
        let status = live
            .until(|status| status.terms_released == terms_due)
            .await;
        assert_eq!(status.held, "");
    }
    live.verified().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn resuming_under_a_wrong_clock_vouches_for_no_later_backlog() {
    let live = Live::found(&HALF_YEARLY.replace("2027", "2017"), 200, at(TODAY)).await;
    live.jump_to(at(SIX_YEARS_ON));
    live.resume().await.unwrap();
    live.jump_to(at(TODAY));
    live.status().await;

    live.commit().await;
    assert_held(&live, "10 terms are due at once").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_mistyped_year_does_not_spend_the_cycle_but_a_clerk_can_still_ask_for_a_term() {
    let live = committed(&HALF_YEARLY.replace("2027", "2017")).await;
    assert_held(&live, "10 terms are due at once").await;

    live.release(1).await.unwrap();
    assert_held(&live, "9 terms are due at once").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_trial_with_terms_seconds_apart_and_an_assembly_without_a_schedule_are_never_held() {
    let seconds_apart = HALF_YEARLY
        .replace("2027-03-01T09:00", "2026-12-31T23:59")
        .replace("6 months", "2 seconds");
    let trial = committed(&seconds_apart).await;
    trial.until(|status| status.terms_released == 10).await;

    let unscheduled = committed("panel_size = 5\nterms = 2").await;
    unscheduled.jump_to(at(SIX_YEARS_ON));
    assert_eq!(unscheduled.status().await.held, "");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_log_dated_ahead_gives_no_early_term_and_a_correction_frees_it() {
    let mut live = committed(HALF_YEARLY).await;
    live.turn_to(at("2027-03-02T00:00Z"));
    live.until(|status| status.terms_released == 1).await;
    let panel = live.release(1).await.unwrap();
    assert_contains(
        &correct_date(&live).await.unwrap_err().cause(),
        "not in the future",
    );

    misdate(&live).await;
    assert_held(&live, "dated 2033-01-01").await;
    let invite = async |live: &Live| live.open_wave(1, 1, Size::LettersPerSeat(1)).await;
    let refusals = [
        live.release(2).await.unwrap_err(),
        invite(&live).await.unwrap_err().into(),
        live.resume().await.unwrap_err(),
    ];
    for refusal in refusals {
        assert_contains(&refusal.cure(), "`allot correct-date town");
    }

    assert!(!correct_date(&live).await.unwrap().abandoned);
    live.restart().await;
    assert_eq!(live.status().await.held, "");
    assert_eq!(live.release(1).await.unwrap(), panel);
    assert_eq!(live.release(2).await.unwrap_err().code, Code::NotDue);
    invite(&live).await.unwrap();

    assert_eq!(
        live.log().await.last().unwrap().time,
        at("2027-03-02T00:00Z")
    );
    assert_contains(
        &live.verified().await.notices.concat(),
        "2027-03-02 00:00 UTC: The log's date was corrected, back from 2033-01-01",
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_panel_released_under_a_wrong_clock_sits_from_the_correction_on() {
    let live = committed("panel_size = 5\nterms = 2").await;
    let sitting = async || {
        let request = GetSittingBodyRequest {
            assembly: TOWN.into(),
            time: Some(at("2027-02-01T00:00Z")),
            ..Default::default()
        };
        let response = live.client().draw().get_sitting_body(request).await;
        response.unwrap().into_inner().members.len()
    };

    live.jump_to(at(SIX_YEARS_ON));
    live.release(1).await.unwrap();
    live.jump_to(at(TODAY));
    assert_eq!(sitting().await, 0);

    correct_date(&live).await.unwrap();
    assert_eq!(sitting().await, 5);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_correction_ends_the_wait_for_a_round_that_is_years_away() {
    let live = Live::found(
        "panel_size = 5\nterms = 2\nentropy = 'drand'",
        200,
        at(TODAY),
    )
    .await;
    live.jump_to(at(SIX_YEARS_ON));
    live.commit().await;
    live.jump_to(at(TODAY));

    let corrected = correct_date(&live).await.unwrap();
    assert!(corrected.abandoned);
    assert_eq!(corrected.status.unwrap().stage(), Stage::Abandoned);

    let awaited = live.renew(None).await.unwrap().awaited.unwrap();
    assert!(awaited.due_time.unwrap() - at(TODAY) < 10);
    live.verified().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn no_round_is_chosen_by_a_wrong_date() {
    let live = Live::found(
        "panel_size = 5\nterms = 2\nentropy = 'drand'",
        200,
        at(TODAY),
    )
    .await;
    misdate(&live).await;

    let request = CommitRequest {
        assembly: TOWN.into(),
        randomness: None,
    };
    let refusal = live.client().draw().commit(request).await.unwrap_err();
    assert_contains(refusal.message(), "dated 2033-01-01");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_correction_does_not_reopen_the_register_once_a_value_was_out() {
    let live = announced_for_dice_at("2027-01-02T00:00Z").await;
    misdate(&live).await;
    assert!(!correct_date(&live).await.unwrap().abandoned);

    let request = WithdrawRequest {
        assembly: TOWN.into(),
        ids: vec![id(1)],
    };
    let refusal = live.client().enrollment().withdraw(request).await;
    assert_eq!(Error::from(refusal.unwrap_err()).code, Code::WrongState);
}

async fn announced_for_dice_at(due: &str) -> Live {
    let lines = "panel_size = 5\nterms = 2\nentropy = 'ceremony'";
    let live = Live::found(lines, 200, at(TODAY)).await;
    let mut draw = live.client().draw();
    let dice = |due_time| RandomnessChoice {
        ceremony: "dice".into(),
        due_time,
    };

    let commit = CommitRequest {
        assembly: TOWN.into(),
        randomness: Some(dice(None)),
    };
    draw.commit(commit).await.unwrap();

    let outcome = SubmitRandomnessRequest {
        assembly: TOWN.into(),
        value: Some(submit_randomness_request::Value::CeremonyOutcome(
            "1 2 3".into(),
        )),
    };
    draw.submit_randomness(outcome).await.unwrap();

    let announce = AnnounceTermRequest {
        assembly: TOWN.into(),
        term: 1,
        randomness: Some(dice(Some(at(due)))),
    };
    draw.announce_term(announce).await.unwrap();
    live
}

/// A relay for which round 42 is the latest, and the answer to every question.
fn relay_at_round_42() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let body = json!({"round": 42, "signature": ROUND_42}).to_string();

    std::thread::spawn(move || {
        for mut stream in listener.incoming().map_while(Result::ok) {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            lines.take_while(|line| !line.is_empty()).for_each(drop);

            let length = body.len();
            let head = format!("HTTP/1.1 200 OK\r\nconnection: close\r\ncontent-length: {length}");
            let _ = write!(stream, "{head}\r\n\r\n{body}");
        }
    });
    url
}

/// Committed at the time `now`, to wait for round 42.
async fn awaiting_round_42(now: i64) -> Live {
    let lines = format!("entropy = 'drand'\n{}", HALF_YEARLY.replace("2027", "2024"));
    let live = Live::with_relays(&lines, 200, now, vec![relay_at_round_42()]).await;

    let request = CommitRequest {
        assembly: TOWN.into(),
        randomness: Some(RandomnessChoice {
            due_time: Some(drand::time_of(42).0),
            ..RandomnessChoice::default()
        }),
    };
    live.client().draw().commit(request).await.unwrap();
    live
}

#[tokio::test(flavor = "multi_thread")]
async fn the_beacon_ends_the_doubt_after_a_real_outage_and_holds_a_clock_that_runs_fast() {
    let mut live = awaiting_round_42(at("2023-06-01T00:00Z")).await;

    live.stop().await;
    live.turn_to(drand::time_of(42).0);
    live.start().await;
    live.until(|status| status.stage() == Stage::Running).await;

    // The clock has not jumped, but for the beacon no time has passed.
    live.turn_to(at("2024-03-01T09:00Z"));
    assert_held(&live, "by the drand beacon it is 2023-08-23").await;

    live.resume().await.unwrap();
    live.until(|status| status.stage() == Stage::Announced)
        .await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_clock_that_is_behind_the_beacon_corrects_no_date() {
    let live = awaiting_round_42(at("2023-06-01T00:00Z")).await;
    live.jump_to(at("2020-01-01T00:00Z"));

    let refusal = correct_date(&live).await.unwrap_err();
    assert_contains(&refusal.cause(), "drand round 42");
}

#[test]
fn a_verifier_takes_no_correction_from_another_date_or_to_before_an_entered_round() {
    let forger = Forger::new("entropy = 'drand'");
    let stored = &forger.stored;
    commit(stored, Source::Drand { round: 42 }).unwrap();

    let submit_at = |time: Time, command| {
        let act = Act { time, ..ACT };
        stored.writer().unwrap().submit(&act, command, &()).unwrap();
    };
    let reason = "wrong clock".to_owned();
    let round = Outcome::Drand(ROUND_42.into());
    submit_at(Time(at(TODAY)), Command::Resolve(round));
    submit_at(drand::time_of(42), Command::Redate { reason });
    submit(stored, Command::Publish(true)).unwrap();

    for kind in [BundleKind::Public, BundleKind::Auditor] {
        verify(&forger.honest_bundle(kind)).unwrap();

        let caught = |says, forge: fn(&mut Vec<Step>)| forger.assert_caught(kind, says, forge);
        caught("is not that of the entry before", |log| {
            log[4].entry["event"]["redated"]["from"] = json!(drand::time_of(43));
        });
        caught("drand round 42", |log| {
            log[4].entry["time"] = json!(drand::time_of(41));
        });
        caught("dated before the one before it", |log| {
            log.remove(4);
        });
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn losing_the_note_of_the_time_does_not_weaken_the_hold() {
    let mut live = committed(HALF_YEARLY).await;
    live.stop().await;
    std::fs::remove_file(live.path("assemblies/town/clock")).unwrap();

    live.jump_to(at("2027-04-01T00:00Z"));
    live.start().await;
    assert_held(&live, "has jumped").await;
}
