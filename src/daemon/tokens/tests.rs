//! Tokens on a failing disk: what an admin is told and shown is what a restart finds.

use std::fs;

use tempfile::TempDir;

use super::{Grant, ListedToken, Tokens, file};
use crate::api::Role;
use crate::daemon::caller::Caller;
use crate::error::Result;
use crate::numbering::Time;
use crate::store::DataDir;
use crate::store::faults::{InjectedFault, inject};

const NOW: Time = Time(1_800_000_000);

struct Office {
    dir: DataDir,
    tokens: Tokens,
    _folder: TempDir,
}

impl Office {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let dir = DataDir::open(folder.path()).unwrap();
        Self {
            tokens: Tokens::open(&dir, NOW).unwrap(),
            dir,
            _folder: folder,
        }
    }

    /// Gives the secret.
    fn create(&self) -> Result<String> {
        let grant = Grant {
            name: "clerk",
            role: Role::Clerk,
            scope: None,
            expires: None,
        };
        Ok(self.tokens.create(&grant, NOW)?.secret)
    }

    fn revoke(&self) -> Result<()> {
        self.tokens.revoke(&admin(), "CLERK", NOW)
    }

    fn listed(&self) -> ListedToken {
        self.tokens.list(&admin()).pop().unwrap()
    }

    fn after_restart(&self) -> Tokens {
        Tokens::open(&self.dir, NOW).unwrap()
    }
}

fn admin() -> Caller {
    Caller::new("admin", Role::Admin, None)
}

#[test]
fn a_revocation_that_is_not_stored_holds_says_so_and_is_stored_later() {
    let office = Office::new();
    let secret = office.create().unwrap();

    for _ in 0..2 {
        let (revoked, _) = inject(InjectedFault::DiskFull, 0, || office.revoke());
        let cause = revoked.unwrap_err().cause();
        assert!(cause.contains("would make it work again"), "{cause}");
    }
    assert!(office.tokens.find(&secret).is_none());
    assert!(office.after_restart().find(&secret).is_some());
    assert!(office.listed().is_revocation_pending);
    assert_eq!(office.listed().record.revoked, None);

    office.tokens.store_pending().unwrap();

    assert!(office.after_restart().find(&secret).is_none());
    assert!(!office.listed().is_revocation_pending);
    assert_eq!(office.listed().record.revoked, Some(NOW));
}

#[test]
fn a_revocation_tries_again_in_the_room_that_was_set_aside() {
    let office = Office::new();
    let secret = office.create().unwrap();

    let (revoked, met_fault) = inject(InjectedFault::Fails, 0, || office.revoke());

    assert!(met_fault);
    revoked.unwrap();
    assert!(office.after_restart().find(&secret).is_none());
}

#[test]
fn a_token_that_was_not_made_does_not_turn_up_after_a_restart() {
    for fault in [
        InjectedFault::Fails,
        InjectedFault::LandsButFails,
        InjectedFault::DiskFull,
    ] {
        let office = Office::new();

        let (created, _) = inject(fault, 0, || office.create());

        assert!(created.unwrap_err().cause().contains("was not made"));
        assert_eq!(office.tokens.list(&admin()).len(), 1, "{fault:?}");
        assert_eq!(office.after_restart().list(&admin()).len(), 1, "{fault:?}");
        office.create().unwrap();
    }
}

#[test]
fn a_file_of_format_1_opens_and_gains_a_checksum() {
    let office = Office::new();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1/data");
    let old = fs::read(format!("{fixture}/{}", file::NAME)).unwrap();
    fs::write(office.dir.path().join(file::NAME), old).unwrap();
    let before = file::load(office.dir.path()).unwrap();

    office.after_restart().store_pending().unwrap();

    let after = file::load(office.dir.path()).unwrap();
    assert!(!before.has_checksum && after.has_checksum);
    assert!(!before.records.is_empty());
    assert_eq!(file::encode(before.records), file::encode(after.records));
}

#[test]
fn a_token_ends_at_its_time_and_a_clock_that_was_ahead_does_not_end_it_for_good() {
    let office = Office::new();
    let grant = Grant {
        name: "intern",
        role: Role::Clerk,
        scope: None,
        expires: Some(Time(NOW.0 + 60)),
    };
    let secret = office.tokens.create(&grant, NOW).unwrap().secret;

    let token = office.after_restart().find(&secret).unwrap();

    assert!(!token.is_live(Time(NOW.0 + 60)));
    assert!(token.is_live(Time(NOW.0 + 59)));
}
