//! Counts wrong tokens by address. It is asked only after a token has failed, so it never locks out a valid one.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv6Addr};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

pub const WINDOW: Duration = Duration::from_secs(60);
/// Bounds the memory. Addresses beyond it share one count.
const ADDRESSES: usize = 10_000;

pub struct Throttle {
    allowed: u32,
    window: Mutex<Window>,
}

struct Window {
    start: Instant,
    failures: HashMap<Option<IpAddr>, u32>,
}

impl Throttle {
    pub fn new(allowed: u32) -> Self {
        Self {
            allowed,
            window: Mutex::new(Window {
                start: Instant::now(),
                failures: HashMap::new(),
            }),
        }
    }

    /// Counts a failure, and says whether it is one too many.
    pub fn exceeded(&self, address: IpAddr, now: Instant) -> bool {
        let mut window = self.window.lock().unwrap_or_else(PoisonError::into_inner);
        if window.failures.is_empty() || now.duration_since(window.start) >= WINDOW {
            *window = Window {
                start: now,
                failures: HashMap::new(),
            };
        }
        let network = Some(network(address));
        let key = network.filter(|_| {
            window.failures.len() < ADDRESSES || window.failures.contains_key(&network)
        });
        let failures = window.failures.entry(key).or_default();
        *failures = failures.saturating_add(1);
        *failures > self.allowed
    }
}

/// One IPv6 subscriber has a whole /64.
fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn failures_count_by_network_and_are_forgiven_after_a_minute() {
        let (throttle, start) = (Throttle::new(2), Instant::now());
        let exceeded = |address: &str, now| throttle.exceeded(address.parse().unwrap(), now);
        assert_eq!(
            ["2001:db8::1", "2001:db8::2", "2001:db8::3"].map(|a| exceeded(a, start)),
            [false, false, true]
        );
        assert!(!exceeded("2001:db8:0:1::1", start));
        assert!(!exceeded("2001:db8::1", start + WINDOW));
    }

    #[test]
    fn many_addresses_neither_fill_the_memory_nor_escape() {
        let (throttle, now) = (Throttle::new(2), Instant::now());
        let exceeded = (0..ADDRESSES as u32 + 10)
            .filter(|&n| throttle.exceeded(n.to_be_bytes().into(), now))
            .count();
        assert_eq!(exceeded, 8);
        assert_eq!(
            throttle.window.lock().unwrap().failures.len(),
            ADDRESSES + 1
        );
    }
}
