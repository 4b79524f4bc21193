//! The list, what is told of its chances, and what is told when there is none.

use serde_json::Value;

use super::{SELECT, assert_valid, chances, example, strings, tickets, with_files};
use crate::common::{Council, assert_contains, assert_lacks, column, run, shared_path};

#[test]
fn one_step_gives_a_valid_panel_from_a_list_whose_chances_are_as_told() {
    let council = example();

    let answer = council.json(&format!(
        "{SELECT} --list list.csv --chances chances.csv --plot plot.svg"
    ));

    let tickets = tickets(&council.read("list.csv"));
    assert_eq!(
        Vec::from_iter(tickets.keys().copied()),
        Vec::from_iter(1..=100)
    );
    tickets
        .values()
        .for_each(|panel| assert_valid(&council, panel));
    let picked = u32::try_from(answer["ticket"].as_u64().unwrap()).unwrap();
    assert_eq!(strings(&answer["panel"]), tickets[&picked]);

    let file = council.read("chances.csv");
    let told = chances(&answer);
    assert_eq!(told.len(), 120);
    for (id, chance) in column(&file, "id").iter().zip(column(&file, "chance")) {
        let named = tickets.values().filter(|panel| panel.contains(id)).count();
        let counted = f64::from(u32::try_from(named).unwrap()) / 100.0;
        assert_eq!((chance.parse().unwrap(), told[id]), (counted, counted));
    }

    let plot = council.read("plot.svg");
    assert_contains(&plot, "The chances of 120 volunteers");
    assert_lacks(&plot, "v001");
}

#[test]
fn the_same_seed_gives_the_same_list_and_panel_and_another_seed_does_not() {
    let council = example();
    let draw = |line: &str| {
        (
            council.csv(&format!("{line} --list list.csv")),
            council.read("list.csv"),
        )
    };

    let first = draw(SELECT);

    assert_eq!(first, draw(SELECT));
    assert_ne!(first.1, draw(&SELECT.replace("--seed 1", "--seed 2")).1);
}

#[test]
fn a_seed_that_was_not_given_is_told_and_repeats_the_draw() {
    let council = example();
    let line = SELECT.replace("--seed 1", "--format csv");

    let ran = council.run(&line).exited_with(0);

    let seed = ran
        .err
        .lines()
        .find_map(|line| line.strip_prefix("seed "))
        .unwrap();
    assert_eq!(ran.out, council.ok(&format!("{line} --seed {seed}")));
}

#[test]
fn a_preview_tells_who_is_certain_who_never_sits_and_whom_to_recruit() {
    let council = with_files(
        "feature,value,min,max\nage,young,1,1\nage,child,0,0\nage,old,2,2\n",
        "id,age\nyan,young\ncal,child\no1,old\no2,old\no3,old\no4,old\n",
    );

    let ran = council
        .run("select q.csv p.csv --seats 3 --tickets 20 --preview")
        .exited_with(0);

    assert_contains(&ran.out, "Certain to sit: yan.");
    assert_contains(
        &ran.out,
        "cal: no panel with such a person keeps to age = child (exactly 0)",
    );
    assert_contains(&ran.out, "age = old: 4 volunteers for at most 2 seats.");
    assert_contains(
        &ran.out,
        "age = young: the pool has 1, and one of this size needs 2",
    );
    assert_contains(&ran.out, "o4    50.0%");
    assert_lacks(&ran.out, "picked");
    assert_contains(&ran.err, "warning: can never sit: cal");
}

#[test]
fn a_list_too_short_for_everybody_says_so() {
    let ran = example().run(&SELECT.replace("100", "2")).exited_with(0);

    assert_contains(&ran.err, "raise --tickets");
}

#[test]
fn minima_above_the_seats_are_named_and_the_relaxed_quotas_work() {
    let council = with_files(
        "feature,value,min,max,min_flex,max_flex\nsex,F,2,2,2,2\nsex,M,2,2,0,2\n",
        "id,sex\na,F\nb,F\nc,M\nd,M\n",
    );

    council
        .run("select q.csv p.csv --seats 3 --relaxed r.csv")
        .refused(&[
            "the minima of sex add up to 4, which is more than the 3 seats",
            "the smallest relaxation",
            "sex = M: lower min from 2 to 1",
        ]);

    let panel = council.csv("select r.csv p.csv --seats 3 --tickets 10");
    assert_eq!(column(&panel, "sex"), ["F", "F", "M"]);
}

#[test]
fn quotas_that_only_fractions_could_meet_are_proved_to_clash() {
    let council = with_files(
        "feature,value,seats,min_flex,max_flex\na,1,1,1,1\nb,1,1,1,1\nc,1,1,1,1\n",
        "a,b,c\n0,0,0\n0,1,1\n1,0,1\n1,1,0\n",
    );

    council.run("select q.csv p.csv --seats 2").refused(&[
        "an exhaustive search",
        "a smallest set of quotas that clash",
        "c = 1 (exactly 1)",
        "no relaxation within min_flex and max_flex helps",
    ]);
}

#[test]
#[ignore = "needs ../shared, and python3 with numpy and scipy"]
fn the_independent_judge_finds_every_ticket_valid_and_the_chances_the_best() {
    let council = Council::stopped();
    let pools = [
        (
            "adult_24_of_70/quotas.csv",
            "adult_24_of_70/pool.csv",
            "24",
            "address",
        ),
        (
            "adult_30_of_239/quotas.csv",
            "adult_30_of_239/pool.csv",
            "30",
            "address",
        ),
        (
            "adult_44_of_161/quotas.csv",
            "adult_44_of_161/pool.csv",
            "44",
            "address",
        ),
    ];

    for (quotas, pool, seats, household) in pools {
        let [quotas, pool] = [quotas, pool].map(|file| shared_path(&format!("data/pools/{file}")));
        council.ok(&format!("select {quotas} {pool} --seats {seats} --household {household} --seed 1 --list list.csv"));

        let mut judge = council.program("python3");
        judge.args([
            &shared_path("judge_lottery.py"),
            &quotas,
            &pool,
            seats,
            "list.csv",
            household,
        ]);
        let verdict: Value = serde_json::from_str(&run(&mut judge).ok()).unwrap();

        let figure = |name: &str| verdict[name].as_f64().unwrap();
        assert_eq!(verdict["tickets"], 1_000);
        assert!(figure("distinct") >= 990.0, "{pool}: {verdict}");
        assert!(
            figure("lowest") >= figure("best_lowest") - 0.002,
            "{pool}: {verdict}"
        );
        assert!(
            figure("highest") <= figure("best_highest") * 1.1,
            "{pool}: {verdict}"
        );
    }
}
