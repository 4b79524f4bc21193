//! One connection's state. It records who is waiting for whom, so that a slow client can be told
//! from a long call.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::Instant;

/// What the listener and the requests on one connection know about that connection.
pub struct Link {
    address: IpAddr,
    is_encrypted: bool,
    activity: Mutex<Activity>,
    displaced: Notify,
}

struct Activity {
    has_signed_in: bool,
    /// When the connection was opened, or a request last began or ended.
    last_active: Instant,
    /// For each exchange in progress, since when its response has waited for the client to read
    /// on. It is `None` while the client waits for the daemon.
    exchanges: BTreeMap<u64, Option<Instant>>,
    next_exchange_id: u64,
}

/// When connections run out, the one of lowest priority is displaced. Those that never showed a
/// token go first, and of those the one that has been quiet longest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Priority {
    has_signed_in: bool,
    last_active: Instant,
}

impl Link {
    pub(super) fn new(address: IpAddr, is_encrypted: bool) -> Self {
        let activity = Activity {
            has_signed_in: false,
            last_active: Instant::now(),
            exchanges: BTreeMap::new(),
            next_exchange_id: 0,
        };
        Self {
            address,
            is_encrypted,
            activity: Mutex::new(activity),
            displaced: Notify::new(),
        }
    }

    /// The client's address.
    pub fn address(&self) -> IpAddr {
        self.address
    }

    pub fn is_encrypted(&self) -> bool {
        self.is_encrypted
    }

    /// Notes that a valid token came over this connection.
    pub fn signed_in(&self) {
        self.activity().has_signed_in = true;
    }

    /// It is `None` while a token's call is in progress, which is never displaced.
    pub(super) fn priority(&self) -> Option<Priority> {
        let activity = self.activity();
        if activity.has_signed_in && !activity.exchanges.is_empty() {
            return None;
        }

        Some(Priority {
            has_signed_in: activity.has_signed_in,
            last_active: activity.last_active,
        })
    }

    /// Tells the connection to close at once, to make room for another.
    pub(super) fn displace(&self) {
        self.displaced.notify_one();
    }

    /// Resolves once [`Self::displace`] has been called.
    pub(super) async fn displaced(&self) {
        self.displaced.notified().await;
    }

    /// Resolves once the client has kept the daemon waiting for `patience`, either by sending no
    /// whole request or by leaving a response unread.
    pub(super) async fn stalled(&self, patience: Duration) {
        loop {
            let now = Instant::now();
            let deadline = self.waiting_for_client_since().unwrap_or(now) + patience;
            if deadline <= now {
                return;
            }
            tokio::time::sleep_until(deadline).await;
        }
    }

    /// A new exchange starts with the client waiting for the daemon.
    pub(super) fn begin_exchange(self: &Arc<Self>) -> Exchange {
        let mut activity = self.activity();
        let id = activity.next_exchange_id;
        activity.next_exchange_id += 1;
        activity.last_active = Instant::now();
        activity.exchanges.insert(id, None);

        Exchange {
            link: self.clone(),
            id,
        }
    }

    fn waiting_for_client_since(&self) -> Option<Instant> {
        let activity = self.activity();
        if activity.exchanges.is_empty() {
            return Some(activity.last_active);
        }
        activity.exchanges.values().flatten().min().copied()
    }

    fn activity(&self) -> MutexGuard<'_, Activity> {
        self.activity.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A request, from its headers to the end of its response. Dropping it ends it.
pub(super) struct Exchange {
    link: Arc<Link>,
    id: u64,
}

impl Exchange {
    /// From now on, time counts against the client.
    pub fn wait_for_client(&self) {
        let mut activity = self.link.activity();
        activity.exchanges.insert(self.id, Some(Instant::now()));
    }

    /// From now on, time does not count against the client.
    pub fn wait_for_daemon(&self) {
        self.link.activity().exchanges.insert(self.id, None);
    }
}

impl Drop for Exchange {
    fn drop(&mut self) {
        let mut activity = self.link.activity();
        activity.exchanges.remove(&self.id);
        activity.last_active = Instant::now();
    }
}
