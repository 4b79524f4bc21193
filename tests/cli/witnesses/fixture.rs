//! A stored assembly with witnesses, bounds on its waves, counts and records must verify for ever.

use std::fs;
use std::path::PathBuf;

use super::{CEREMONIES, DICE, results, until_it_says, watched};
use crate::common::{Council, SERVE, assert_contains, copy_folder, project_path};

const FILES: [&str; 7] = [
    "key",
    "witness.key",
    "checkpoint",
    "backup",
    "public.bundle",
    "auditor.bundle",
    "reply.receipt",
];

fn fixture() -> PathBuf {
    project_path("tests/fixtures/witnessed")
}

#[test]
fn a_stored_witnessed_assembly_verifies_and_restores() {
    let mut council = Council::stopped();
    copy_folder(&fixture(), &council.path(""));

    let pins = "--key key --since checkpoint --witness witness.key";
    assert_eq!(results(&council, pins), ["no_due_time"; 2]);
    assert_contains(
        &council.ok("verify reply.receipt --key key --bundle auditor.bundle"),
        "resigned",
    );

    // The witness that the settings name is long gone, and its port may be anybody's.
    council.ok("restore backup --data data --checkpoint checkpoint");
    council.ok("token recover --data data");
    let mut serve = council.command(&format!("{SERVE} --witness-host none"));
    let _daemon = council.spawn(&mut serve);

    assert_eq!(council.ids("panel town --term 1 --seated").len(), 4);
    council.verified("town");
    council.ok("verify auditor.bundle --key key --since checkpoint");
}

#[test]
#[ignore = "writes a fixture"]
fn on_demand_make_the_witnessed_fixture() {
    assert!(
        !fixture().exists(),
        "a released fixture is never made again"
    );
    let lines = format!(
        "{CEREMONIES}\nhousehold_columns = ['address']\n\
         invitations = {{ reply_period = '14 days', largest_wave = 3 }}"
    );
    let (_daemon, council, [witness]) = watched(&lines, ["gazette"]);
    for step in ["commit town", "announce town --term 1"] {
        council.ok(&format!("{step} {DICE}"));
        council.ok("randomness town --outcome 1234");
    }

    let invited = council.ids("invite town --term 1 --letters-per-seat 3");
    for (place, id) in invited.iter().enumerate() {
        let reply = if place == 0 { "declined" } else { "accepted" };
        council.ok(&format!("reply town --term 1 {id} {reply}"));
    }
    council.ok(&format!("withdraw town {}", invited[0]));
    council.ok("close-wave town --term 1");
    let leaver = &council.ids("panel town --term 1 --seated")[0];
    council.ok(&format!("substitute town {leaver} --reason resigned"));

    until_it_says(&council, "checkpoint town", "— gazette ");
    council.write("witness.key", witness.key());
    council.ok("checkpoint town --key --output key");
    council.ok("checkpoint town --output checkpoint");
    council.ok(&format!(
        "receipt town {leaver} --reply --output reply.receipt"
    ));
    council.ok("backup --output backup");
    council.verified("town");

    fs::create_dir(fixture()).unwrap();
    for file in FILES {
        fs::copy(council.path(file), fixture().join(file)).unwrap();
    }
}
