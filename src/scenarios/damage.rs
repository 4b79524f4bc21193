//! Bundles and receipts that are damaged by somebody who cannot sign.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use super::assert_contains;
use super::disk::{latest_checkpoint, verify};
use super::forger::Forger;
use super::town::id;
use crate::sortition::Stream;
use crate::store::StoredAssembly;
use crate::verify::Pins;
use crate::verify::bundle::BundleKind;

#[test]
fn changing_any_one_byte_fails() {
    let forger = Forger::after_a_cycle();
    let mut stream = Stream::new([0; 32]);

    for file in [
        forger.honest_bundle(BundleKind::Public),
        forger.honest_bundle(BundleKind::Auditor),
        receipt(&forger.stored, &id(5)),
    ] {
        verify(&file).unwrap();

        let longer = [file.as_slice(), b"\n"].concat();
        let shorter = &file[..file.len() - 1];
        assert!(verify(&longer).is_err());
        assert!(verify(shorter).is_err());
        assert_every_byte_counts(file, &mut stream);
    }
}

/// Somebody's receipt for the register to which the first cycle was committed.
fn receipt(stored: &StoredAssembly, id: &str) -> Vec<u8> {
    let state = stored.state();
    let person = stored.person(&state, id).unwrap();
    let cycle = state.timeline.latest_cycle().unwrap();
    let receipt = state.receipt(
        cycle,
        None,
        person.row,
        person.identity,
        latest_checkpoint(stored),
    );
    receipt.unwrap().to_line().into()
}

fn assert_every_byte_counts(mut file: Vec<u8>, stream: &mut Stream) {
    let end_of_first_line = file.iter().position(|&byte| byte == b'\n').unwrap();

    for index in 0..file.len() {
        let honest = file[index];
        let random_bits = u8::try_from(1 + stream.below(255)).unwrap();
        let mut changes = vec![honest ^ random_bits];

        // No hash covers the first line, so it also gets the changes that a lenient parser would
        // let pass: the neighbouring character, the other case, and a space.
        if index <= end_of_first_line {
            changes.extend([honest ^ 1, honest ^ 0x20, b' ']);
            changes.retain(|&changed| changed != honest);
        }

        for changed in changes {
            file[index] = changed;
            let context = String::from_utf8_lossy(&file[index.saturating_sub(40)..=index]);
            assert!(verify(&file).is_err(), "byte {index}: {context}");
        }
        file[index] = honest;
    }
}

#[test]
fn an_endless_file_is_refused() {
    let endless = BufReader::new(Endless { bytes_read: 0 });

    let refusal = crate::verify(endless, &Pins::default()).unwrap_err();

    assert_contains(&refusal.cause(), "longer than");
}

/// A file of opening brackets, which fails the test once 5 MiB of it have been read.
struct Endless {
    bytes_read: usize,
}

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes_read += buffer.len();
        assert!(self.bytes_read < 5 << 20, "it goes on reading");
        io::repeat(b'[').read(buffer)
    }
}

impl Seek for Endless {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Ok(0)
    }
}
