//! `kill -9` at random moments of a start, a migration and a restore.

use std::fs;
use std::process::Stdio;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::kills;
use crate::common::{Council, SERVE, assert_contains, copy_folder};
use crate::fixtures::with_fixture;

const RESTORE: &str = "restore backup --data data --checkpoint checkpoint";

/// Moments spread over the time that the work takes here, half as many as there are kills.
fn moments(work: impl FnOnce()) -> Vec<Duration> {
    let start = Instant::now();
    work();
    let duration = start.elapsed();

    let mut random = ChaCha20Rng::from_seed([0; 32]);
    let moment = |_| duration * (random.next_u32() % 1_000) / 1_000;
    (0..kills().div_ceil(2)).map(moment).collect()
}

fn kill_after(council: &Council, line: &str, delay: Duration) {
    let mut command = council.command(line);
    command.stdout(Stdio::null()).stderr(Stdio::null());

    let mut process = command.spawn().unwrap();
    sleep(delay);
    process.kill().unwrap();
    process.wait().unwrap();
}

fn contents(council: &Council) -> [String; 2] {
    [council.csv("panel town"), council.csv("register town")]
}

#[test]
fn no_kill_during_a_start_loses_anything() {
    let mut council = Council::after_first_draw("");
    let expected = contents(&council);

    for (round, delay) in moments(|| council.restart()).into_iter().enumerate() {
        // sled writes a snapshot at a start only if something has changed.
        let flag = if round % 2 == 0 { "" } else { "--off" };
        council.ok(&format!("publish town {flag}"));
        let checkpoint = council.ok("checkpoint town");
        council.kill();

        kill_after(&council, SERVE, delay);

        council.restart();
        assert_eq!(contents(&council), expected);
        assert_eq!(council.ok("checkpoint town"), checkpoint);
    }
}

#[test]
fn no_kill_during_a_migration_loses_anything() {
    // Only the tokens are taken from here, since recovering one would mark the directory.
    let mut undisturbed = with_fixture(1);
    undisturbed.ok("token recover --data data");
    let moments = moments(|| undisturbed.restart());
    let expected = contents(&undisturbed);

    for delay in moments {
        let mut council = with_fixture(1);
        for file in ["data/admin.token", "data/tokens.json"] {
            council.write(file, undisturbed.read(file));
        }

        kill_after(&council, SERVE, delay);

        council.restart();
        assert_eq!(contents(&council), expected);
        assert_eq!(council.ok("checkpoint town"), council.read("checkpoint"));
        assert_contains(&council.read("data/assemblies/town/current"), "checksum");
    }
}

#[test]
fn no_daemon_starts_on_a_restore_that_was_killed_half_way() {
    let original = Council::after_first_draw("");
    let expected = contents(&original);
    fs::create_dir(original.path("saved")).unwrap();
    original.ok("backup --output saved/backup");
    original.ok("checkpoint town --output saved/checkpoint");
    let with_backup = || {
        let council = Council::stopped();
        copy_folder(&original.path("saved"), &council.path(""));
        council
    };

    for delay in moments(|| drop(with_backup().ok(RESTORE))) {
        let mut council = with_backup();

        kill_after(&council, RESTORE, delay);

        if council.path("data/format").exists() {
            council.ok("token recover --data data");
        } else {
            if council.path("data/assemblies").exists() {
                council.run(SERVE).refused(&["restore was cut short"]);
            }
            drop(fs::remove_dir_all(council.path("data")));
            council.ok(RESTORE);
        }
        council.restart();
        assert_eq!(contents(&council), expected);
    }
}
