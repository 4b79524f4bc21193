//! The built daemon under a clock that is years wrong.

use std::fs;
use std::process::Command;

use crate::common::{Council, Daemon, SERVE, assert_contains, assert_lacks, project_path, run};

/// Sets a program's clock this far ahead, such as `+6y`.
///
/// It loads faketime's library itself. Under the `faketime` program, a daemon would be a child that
/// outlives a kill, and what a killed one leaves behind can keep that program from starting.
pub fn ahead<'a>(command: &'a mut Command, offset: &str) -> &'a mut Command {
    let folders = fs::read_dir("/usr/lib").unwrap().flatten();
    let library = folders
        .map(|folder| folder.path().join("faketime/libfaketime.so.1"))
        .find(|library| library.exists())
        .expect("this test needs Debian's faketime");

    command
        .env("LD_PRELOAD", library)
        .env("FAKETIME", offset)
        .env("FAKETIME_DONT_FAKE_MONOTONIC", "1")
}

pub fn restart_ahead(council: &mut Council, offset: &str) -> Daemon {
    council.kill();
    let mut serve = council.command(SERVE);
    council.spawn(ahead(&mut serve, offset))
}

/// Ten half-yearly terms, from the year after next.
fn committed() -> Council {
    let year = jiff::Timestamp::now().to_string()[..4]
        .parse::<u32>()
        .unwrap()
        + 2;
    let council = Council::start();
    council.found(
        &format!(
            "panel_size = 4\nterms = 10\n[schedule]\nfirst = '{year}-01-01T09:00'\n\
             time_zone = 'Europe/Brussels'\nevery = '6 months'"
        ),
        200,
    );
    council.ok("commit town");
    council
}

#[test]
#[ignore = "needs faketime"]
fn years_of_outage_are_held_until_somebody_resumes() {
    let mut council = committed();
    let _daemon = restart_ahead(&mut council, "+9y");

    let status = council.ok("status town");
    assert_contains(&status, "0 of 10 terms released");
    assert_contains(&status, "HELD: nothing is drawn or erased unasked, because");

    let resumed = council.run("resume town");
    assert_contains(&resumed.err, "By it, 10 terms are due");
    assert_contains(&resumed.err, "warning: this computer's clock says");
    resumed.ok();
    assert_lacks(&council.ok("status town"), "HELD");
}

#[test]
#[ignore = "needs faketime, and python3 with cryptography"]
fn both_verifiers_show_the_correction_of_a_date() {
    let mut council = committed();
    let daemon = restart_ahead(&mut council, "+9y");
    council.ok("publish town");
    drop(daemon);

    // Format 1 kept no note of the clock.
    let _ = fs::remove_file(council.path("data/assemblies/town/clock"));
    council.restart();
    let early = council.run("draw town --term 1");
    early.refused(&["the log's last entry is dated", "allot correct-date town"]);

    council.ok("correct-date town --reason battery");
    assert_lacks(&council.ok("status town"), "HELD");
    assert_contains(&council.verified("town"), "The log's date was corrected");

    let mut python = council.program("python3");
    python.arg(project_path("examples/verify_public.py"));
    let verdict = run(python.arg("public.bundle")).ok();
    assert_contains(&verdict, "the date was set back");
}

#[test]
#[ignore = "needs faketime"]
fn a_restore_under_a_wrong_clock_is_held() {
    let mut council = committed();
    council.ok("backup --output copy");
    council.write("checkpoint", council.ok("checkpoint town"));
    council.kill();
    fs::remove_dir_all(council.path("data")).unwrap();

    let mut restore = council.command("restore copy --data data --checkpoint checkpoint");
    run(ahead(&mut restore, "+9y")).ok();
    let _daemon = restart_ahead(&mut council, "+9y");

    assert_contains(&council.ok("status town"), "clock has jumped");
}
