//! Times on the wire, which are Unix seconds.

use jiff::Timestamp;

use crate::error::Result;
use crate::error::daemon::RequestRefusal;
use crate::numbering::Time;

/// It refuses what lies beyond the year 9999, as every time since 1979 does in milliseconds.
pub fn from_wire(seconds: i64) -> Result<Time> {
    match Timestamp::from_second(seconds) {
        Ok(_) => Ok(Time(seconds)),
        Err(_) => Err(RequestRefusal::NotUnixSeconds { number: seconds }.into()),
    }
}
