//! No text steers a terminal, while pipes and files get it exactly. `script` gives the commands a
//! real pseudo-terminal.

use serde_json::Value;

use crate::common::{BINARY, Council, Ran, assert_contains, assert_lacks, register, run, settings};

/// A colour by ESC, a colour by a C1 control, an override of direction, and a carriage return.
const NAME: &str = "a\u{1B}[31mb\u{9B}32mc\u{202E}d\re";
const NAME_ESCAPED: &str = r"a\u001b[31mb\u009b32mc\u202ed\u000de";
/// The same without the controls that a category or a public reason may not have.
const LABEL: &str = "North\u{202E}gate";

/// A town after its first draw, in which everybody has that name and a district has that label.
fn town() -> Council {
    let council = Council::start();
    let people = register(1..=60)
        .replace("Surname", &format!("\"{NAME}"))
        .replace(",Street", "\",Street")
        .replace("Northgate", LABEL);
    council.write("town.csv", people);
    council.write("town.toml", settings("panel_size = 6\nterms = 2"));

    council.ok("create town.toml");
    council.ok("enroll town town.csv");
    council.ok("commit town");
    council.ok("draw town --term 1");
    council
}

/// What the terminal was sent is in `out`. It is asserted that none of that could steer it.
#[track_caller]
fn on_a_terminal(council: &Council, line: &str) -> Ran {
    let mut script = council.program("script");
    script
        .args(["--quiet", "--return", "--command"])
        .args([&format!("'{BINARY}' {line}"), "/dev/null"])
        .stdin(std::process::Stdio::null())
        .env("SHELL", "/bin/sh")
        // This turns off the progress bars and colours, which have escape codes of their own.
        .env("TERM", "dumb")
        .env("NO_COLOR", "1")
        .env("ALLOT_SERVER", &council.url)
        .env("ALLOT_TOKEN_FILE", "data/admin.token")
        .env_remove("ALLOT_TOKEN");

    let mut ran = run(&mut script);
    ran.out = ran.out.replace("\r\n", "\n");
    let steers = |letter: char| {
        letter == '\u{202E}' || (letter.is_control() && !matches!(letter, '\n' | '\t'))
    };
    assert!(!ran.out.contains(steers), "{line}: {:?}", ran.out);
    ran
}

#[test]
#[ignore = "needs script"]
fn csv_is_escaped_on_a_terminal_and_exact_elsewhere() {
    let council = town();
    let piped = council.csv("register town");
    assert_contains(&piped, NAME);
    let escaped = piped
        .replace(NAME, NAME_ESCAPED)
        .replace(LABEL, r"North\u202egate");

    for output in [
        "",
        "-o -",
        "-o /dev/stdout",
        "-o /dev/stderr",
        "-o /dev/tty",
    ] {
        let line = format!("register town --format csv {output}");
        assert_eq!(on_a_terminal(&council, &line).ok(), escaped, "{line}");
    }

    on_a_terminal(&council, "register town --format csv | cat > piped").ok();
    assert_eq!(council.read("piped"), piped);
    on_a_terminal(&council, "register town --output saved.csv").ok();
    assert_eq!(council.read("saved.csv"), format!("\u{FEFF}{piped}"));
}

#[test]
#[ignore = "needs script"]
fn json_on_a_terminal_still_means_the_same() {
    let council = town();

    for line in ["register town", "panel town --term 1", "report town"] {
        let shown = on_a_terminal(&council, &format!("{line} --format json")).ok();

        assert_contains(&shown, r"\u202e");
        let shown: Value = serde_json::from_str(&shown).unwrap();
        assert_eq!(shown, council.json(line), "{line}");
    }
}

#[test]
#[ignore = "needs script"]
fn pages_settings_bundles_and_notes_are_escaped_too() {
    let council = town();

    for output in ["", "--output /dev/tty"] {
        let line = format!("report town --format html {output}");
        assert_contains(&on_a_terminal(&council, &line).ok(), "North\u{FFFD}gate");
    }

    for line in [
        "report town --shares",
        "check town.toml town.csv --format csv",
        "export town --auditor --output -",
        "export town --auditor --output /dev/tty",
        "init town.csv --output 'new\u{202E}.toml'",
        "backup --output -",
    ] {
        assert_contains(&on_a_terminal(&council, line).ok(), "202e");
    }

    let usage = on_a_terminal(&council, "status town 'more\u{202E}\u{9B}'");
    assert_contains(&usage.exited_with(2).out, "202e");
}

#[test]
#[ignore = "needs script"]
fn a_workbook_is_not_written_to_a_terminal() {
    let council = town();

    for output in ["", "-o /dev/stdout", "-o /dev/tty"] {
        let line = format!("register town --format xlsx {output}");
        let shown = on_a_terminal(&council, &line).exited_with(1).out;

        assert_contains(&shown, "a terminal cannot show a workbook");
        assert_lacks(&shown, "PK");
    }
}
