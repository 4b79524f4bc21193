//! Counts wrong tokens by address. It is asked only after a token has failed, so it never locks
//! out a valid one.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv6Addr};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::store::locked;

const WINDOW: Duration = Duration::from_secs(60);
/// Bounds the memory. Further networks share one count.
const NETWORKS: usize = 10_000;

pub struct Throttle {
    /// Failures from one network in one window.
    allowed: u32,
    window: Mutex<Window>,
}

struct Window {
    start: Instant,
    /// The key `None` is for the networks that found no room.
    failures: HashMap<Option<IpAddr>, u32>,
}

impl Window {
    fn starting(start: Instant) -> Self {
        Self {
            start,
            failures: HashMap::new(),
        }
    }
}

impl Throttle {
    pub fn new(allowed: u32) -> Self {
        Self {
            allowed,
            window: Mutex::new(Window::starting(Instant::now())),
        }
    }

    /// Counts a failure, and says whether it is one too many.
    pub fn exceeded(&self, address: IpAddr, now: Instant) -> bool {
        let mut window = locked(&self.window);
        if window.failures.is_empty() || now.duration_since(window.start) >= WINDOW {
            *window = Window::starting(now);
        }

        let mut key = Some(network(address));
        if window.failures.len() >= NETWORKS && !window.failures.contains_key(&key) {
            key = None;
        }

        let failures = window.failures.entry(key).or_default();
        *failures = failures.saturating_add(1);
        *failures > self.allowed
    }
}

/// One IPv6 subscriber has a whole /64.
fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V4(address) => address.into(),
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::convert::Convert;

    #[test]
    fn failures_count_by_network_and_are_forgiven_after_a_minute() {
        let throttle = Throttle::new(2);
        let start = Instant::now();
        let exceeded = |address: &str, now| throttle.exceeded(address.parse().unwrap(), now);

        assert!(!exceeded("2001:db8::1", start));
        assert!(!exceeded("2001:db8::2", start));
        assert!(exceeded("2001:db8::3", start));

        assert!(!exceeded("2001:db8:0:1::1", start));
        assert!(!exceeded("2001:db8::1", start + WINDOW));
    }

    #[test]
    fn many_addresses_neither_fill_the_memory_nor_escape() {
        let throttle = Throttle::new(2);
        let now = Instant::now();

        let addresses = (0..NETWORKS.to_u32() + 10).map(|bits| IpAddr::from(bits.to_be_bytes()));
        let exceeded = addresses.filter(|&address| throttle.exceeded(address, now));
        assert_eq!(exceeded.count(), 8);
        assert_eq!(locked(&throttle.window).failures.len(), NETWORKS + 1);
    }
}
