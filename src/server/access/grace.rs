//! Tells an upload that has ended from one that is being cancelled.
//!
//! To cancel a call, Node first ends the stream in good order, and resets it on a later turn of its
//! event loop. So the end of an upload is held back for a while. If a reset arrives meanwhile,
//! hyper drops the call, and the operation never sees an end.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use http::HeaderMap;
use http::header::CONTENT_LENGTH;
use tokio::time::Instant;
use tonic::Status;

use crate::api::streams::LONG_GRACE;

/// An end that comes this close to the client's deadline is taken for the client's timeout. The
/// deadline falls a little later here than there, since its header took time to arrive.
const DEADLINE_MARGIN: Duration = Duration::from_millis(50);

/// The wait at the end of one upload. Its clones share the length.
#[derive(Clone)]
pub struct Grace {
    length: Arc<OnceLock<Duration>>,
    deadline: Option<Instant>,
}

impl Grace {
    /// A body that announces its length needs none, since it fails if it ends early.
    pub fn of(headers: &HeaderMap) -> Option<Self> {
        if headers.contains_key(CONTENT_LENGTH) {
            return None;
        }

        let timeout = headers.get("grpc-timeout");
        let timeout = timeout.and_then(|value| parse_timeout(value.to_str().ok()?));
        Some(Self {
            length: Arc::default(),
            deadline: timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
        })
    }

    /// For a handler that has read the upload's first message. Later calls change nothing.
    pub fn set_length(&self, length: Duration) {
        self.length.get_or_init(|| length);
    }

    /// Resolves when the end of the upload, which has just arrived, can be believed.
    pub async fn pass(self) -> Result<(), Status> {
        let length = self.length.get().copied().unwrap_or(LONG_GRACE);
        if length.is_zero() {
            return Ok(());
        }

        let time_left = self.deadline.map(|at| at.duration_since(Instant::now()));
        let Some(wait) = wait_within(length, time_left) else {
            return Err(Status::deadline_exceeded(
                "the upload ended at its deadline, so nothing of it was taken; send it again with \
                 a later deadline",
            ));
        };
        tokio::time::sleep(wait).await;
        Ok(())
    }
}

/// The wait leaves half of a client's time for the work. It is `None` if the time is up.
fn wait_within(length: Duration, time_left: Option<Duration>) -> Option<Duration> {
    match time_left {
        Some(left) if left <= DEADLINE_MARGIN => None,
        Some(left) => Some(length.min(left / 2)),
        None => Some(length),
    }
}

/// gRPC writes a timeout as a number and one letter for its unit.
fn parse_timeout(text: &str) -> Option<Duration> {
    let (number, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_secs(3_600),
        "M" => Duration::from_secs(60),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(number.parse().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn timeouts_are_read_in_every_unit() {
        for text in ["1H", "60M", "3600S", "3600000m"] {
            assert_eq!(parse_timeout(text), Some(Duration::from_secs(3_600)));
        }
        for text in ["2000u", "2000000n"] {
            assert_eq!(parse_timeout(text), Some(Duration::from_millis(2)));
        }
        for text in ["", "S", "5", "-5S", "5é", "99999999999999999999H"] {
            assert_eq!(parse_timeout(text), None, "{text}");
        }
    }

    #[test]
    fn the_wait_never_uses_up_a_client_s_time() {
        let millis = Duration::from_millis;
        let wait = |left: Option<u64>| wait_within(millis(1_000), left.map(millis));

        assert_eq!(wait(None), Some(millis(1_000)));
        assert_eq!(wait(Some(60_000)), Some(millis(1_000)));
        assert_eq!(wait(Some(800)), Some(millis(400)));
        assert_eq!(wait(Some(10)), None);
    }
}
