//! One flipped bit in any file of a data directory is harmless or named, and changes no panel.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Stdio;

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::two_assemblies;
use crate::common::{Council, Daemon, SERVE, assert_contains, copy_folder, files_below, register};

/// The daemon never reads these. The second only keeps room for a revocation on a full disk.
const NOT_SWEPT: [&str; 2] = ["admin.token", "tokens.reserve"];

#[test]
fn a_flipped_bit_is_harmless_or_named() {
    sweep(1, 8);
}

#[test]
#[ignore = "takes minutes"]
fn on_demand_a_dense_sweep_of_flipped_bits() {
    let flips = std::env::var("ALLOT_FLIPS").map_or(1_000, |flips| flips.parse().unwrap());
    sweep(flips / 20, flips);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    Harmless,
    AssemblyNamed,
    FileNamed,
}

/// So many flips in each small file, and in the town's database.
fn sweep(in_small_files: u32, in_database: u32) {
    let mut council = two_assemblies();
    council.write("town.csv", register(1..=3_000));
    council.ok("enroll town town.csv");
    council.ok("backup --output backup");
    let mut random = ChaCha20Rng::from_seed([0; 32]);
    let mut tally = BTreeMap::new();

    // sled reads its whole file at the first start, and begins from a snapshot at later ones.
    for stage in ["without a snapshot", "with a snapshot"] {
        let expected = contents(&council);
        council.kill();
        let data = council.path("data");
        let sound = council.path("sound");
        replace_folder(&data, &sound);

        for file in swept_files(&sound) {
            let is_database = file.ends_with("town/sled-1/db");
            for _ in 0..if is_database {
                in_database
            } else {
                in_small_files
            } {
                replace_folder(&sound, &data);
                let place = flip_a_bit(&data.join(&file), &mut random);
                println!("{stage}: {}, byte {place}", file.display());

                let fate = fate(&mut council, &file, &expected);
                *tally.entry((is_database, fate)).or_insert(0) += 1;
            }
        }

        replace_folder(&sound, &data);
        council.restart();
        council.ok("draw town --term 2");
    }

    println!("by whether it is the town's database: {tally:#?}");
    assert!(tally.contains_key(&(true, Fate::AssemblyNamed)));
}

fn swept_files(data: &Path) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = files_below(data)
        .iter()
        .filter(|file| file.metadata().unwrap().len() > 0)
        .map(|file| file.strip_prefix(data).unwrap().to_owned())
        .filter(|file| !file.starts_with("assemblies/other"))
        .filter(|file| !NOT_SWEPT.iter().any(|name| file.ends_with(name)))
        .collect();
    files.sort();
    files
}

fn replace_folder(from: &Path, to: &Path) {
    if to.exists() {
        fs::remove_dir_all(to).unwrap();
    }
    copy_folder(from, to);
}

/// It leaves out the zeros with which sled pads the end of its file.
fn flip_a_bit(file: &Path, random: &mut ChaCha20Rng) -> usize {
    let mut bytes = fs::read(file).unwrap();
    let last = bytes.iter().rposition(|&byte| byte != 0).unwrap();

    let place = usize::try_from(random.next_u32()).unwrap() % (last + 1);
    bytes[place] ^= 1 << (random.next_u32() % 8);
    fs::write(file, bytes).unwrap();
    place
}

fn contents(council: &Council) -> [String; 3] {
    [
        council.csv("panel town"),
        council.csv("register town"),
        council.ok("checkpoint town"),
    ]
}

fn fate(council: &mut Council, file: &Path, expected: &[String; 3]) -> Fate {
    let town = council.path("data/assemblies/town");
    let before = bytes_below(&town);

    let Some(_daemon) = try_to_start(council) else {
        assert!(!file.starts_with("assemblies"), "it stops the whole daemon");
        assert_contains(&council.read("refusal"), file.to_str().unwrap());
        return Fate::FileNamed;
    };
    council.ok("publish other");

    let listed = council.run("list");
    if listed.err.contains("town cannot be opened") {
        assert!(bytes_below(&town) == before, "the files have changed");
        return Fate::AssemblyNamed;
    }

    assert!(contents(council) == *expected, "the contents have changed");
    council.ok("withdraw town resident-0001");
    council.ok("scrub town");
    Fate::Harmless
}

fn try_to_start(council: &mut Council) -> Option<Daemon> {
    let log = fs::File::create(council.path("refusal")).unwrap();
    let mut serve = council.command(SERVE);
    let mut process = serve.stdout(Stdio::piped()).stderr(log).spawn().unwrap();

    let mut line = String::new();
    let mut stdout = BufReader::new(process.stdout.as_mut().unwrap());
    stdout.read_line(&mut line).unwrap();
    let Some(address) = line.trim_end().strip_prefix("listening on ") else {
        assert_eq!(process.wait().unwrap().code(), Some(1));
        return None;
    };

    council.url = format!("http://{address}");
    let address = address.parse().unwrap();
    Some(Daemon { process, address })
}

fn bytes_below(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let with_bytes = |file: PathBuf| (file.clone(), fs::read(file).unwrap());
    files_below(folder).into_iter().map(with_bytes).collect()
}
