//! Tests across the layers that need what the binary does not offer: a clock to turn, a failing
//! disk, the signing key.

// What the scenarios stand on.
mod disk;
mod forger;
mod live;
mod town;

// The scenarios.
mod account;
mod backups;
mod batches;
mod beacon;
mod changes;
mod clocks;
mod corrections;
mod damage;
mod decade;
mod deletion;
mod faults;
mod forgeries;
mod invitations;
mod last_copy;
mod published;
mod records;
mod retention;
mod rolling;
mod schedule;
mod steering;
mod streams;
mod versions;
mod volunteers;
mod witnesses;
mod zones;

#[track_caller]
pub fn assert_contains(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in: {text}");
}
