//! Nothing is overwritten or half written, and what is too large is refused.

use super::{ONE_OF_EACH, SELECT, example, with_files};
use crate::common::{assert_contains, assert_lacks, files_below};

#[test]
fn no_output_takes_the_place_of_an_input_a_record_or_another_output() {
    let council = example();
    council.ok(&format!("{SELECT} --commit r --pick-by dice"));
    let contents =
        || ["pool.csv", "quotas.csv", "r", "r.commitment"].map(|name| council.read(name));
    let before = contents();

    for (flags, says) in [
        ("--remaining ./pool.csv", "also an input"),
        ("--relaxed quotas.csv", "also an input"),
        ("--commit r --pick-by dice", "never overwritten"),
        ("--list r", "never overwritten"),
        ("--plot r.commitment", "never overwritten"),
        ("--record census.csv", "exists already"),
        ("--selected a.csv --remaining a.csv", "two outputs"),
        ("--selected a.csv --list nowhere/a.csv", "cannot write"),
        ("--selected a.ods", "end it in .csv"),
    ] {
        council.run(&format!("{SELECT} {flags}")).refused(&[says]);
    }
    council
        .run("pick r --dice '1 1 1' --selected r")
        .refused(&["also an input"]);

    assert_eq!(contents(), before);
    assert_eq!(files_below(&council.path("")).len(), 5);
}

#[test]
fn a_record_that_another_command_holds_is_left_alone() {
    let council = example();
    council.ok(&format!("{SELECT} --commit r --pick-by ticket"));

    let held = std::fs::File::open(council.path("r")).unwrap();
    held.lock().unwrap();

    council
        .run("pick r --ticket 1")
        .refused(&["another command"]);
}

#[test]
fn what_is_too_large_is_refused_with_its_limit() {
    let council = with_files(ONE_OF_EACH, "sex\nF\nM\n");
    council.write("many.csv", format!("sex\n{}", "F\n".repeat(70_000)));

    for (line, says) in [
        ("many.csv --seats 2", "50,000 volunteers"),
        ("p.csv --seats 4000000000", "2,000 seats"),
        ("p.csv --seats 2 --tickets 4000000000", "100,000 tickets"),
    ] {
        council
            .run(&format!("select q.csv {line}"))
            .refused(&[says]);
    }
}

#[test]
fn a_volunteer_s_text_cannot_steer_the_terminal() {
    let council = with_files(
        "feature,value,min,max\nsex,F,2,2\n",
        "id,sex\na,F\nb,F\nc,\u{1b}[2J\n",
    );

    let ran = council
        .run("select q.csv p.csv --seats 2 --tickets 2 --preview")
        .exited_with(0);

    assert_contains(&ran.out, "[2J");
    assert_lacks(&(ran.out + &ran.err), "\u{1b}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_the_work_and_leaves_no_file() {
    use std::io::{BufRead, BufReader, Read};
    use std::process::Stdio;

    let council = example();
    let mut command = council
        .command("select quotas.csv pool.csv --seats 20 --tickets 100000 --list l.csv --record r");
    let mut child = command
        .stderr(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();

    // The files have been read when the first note comes.
    let mut notes = BufReader::new(child.stderr.take().unwrap());
    let mut said = String::new();
    notes.read_line(&mut said).unwrap();
    let mut kill = council.program("sh");
    crate::common::run(kill.args(["-c", &format!("kill -INT {}", child.id())])).ok();
    notes.read_to_string(&mut said).unwrap();

    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_contains(&said, "stopped; no file was written");
    assert_eq!(files_below(&council.path("")).len(), 3);
}
