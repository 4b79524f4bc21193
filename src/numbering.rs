//! Numbers with a meaning, each a type of its own so that a term is never taken for a cycle.
//!
//! All are written as plain numbers. Where the wire lets 0 stand for "the latest" or "all", the
//! code has an `Option`.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::convert::Convert;

macro_rules! number {
    ($(#[$doc:meta])* $name:ident($inner:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub $inner);
    };
}

/// For what people count, from 1.
macro_rules! ordinal {
    ($(#[$doc:meta])* $name:ident) => {
        number! { $(#[$doc])* $name(u32) }

        impl $name {
            /// The one that comes after `count` others.
            pub fn after(count: u32) -> Self {
                Self(count + 1)
            }

            /// The wire's 0 names none.
            pub fn from_wire(number: u32) -> Option<Self> {
                (number != 0).then_some(Self(number))
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

/// For places in a list, from 0. They have no `Display`, since people would count from 1.
macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        number! { $(#[$doc])* $name(u32) }

        impl $name {
            #[inline]
            pub fn at(index: usize) -> Self {
                Self(index.to_u32())
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0.to_usize()
            }
        }
    };
}

ordinal! {
    /// A cycle of an assembly, from 1.
    CycleNumber
}

ordinal! {
    /// A term of a cycle, from 1.
    TermNumber
}

ordinal! {
    /// A wave of invitations to a term, from 1.
    WaveNumber
}

index! {
    /// A seat of a panel, from 0.
    SeatIndex
}

index! {
    /// A row of an assembly's register, from 0 in the order of first enrollment.
    RowIndex
}

number! {
    /// An instant, in seconds since 1970 UTC.
    Time(i64)
}

impl CycleNumber {
    /// Its place among the cycles. A log or a request can name cycle 0, which has none.
    pub fn index(self) -> Option<usize> {
        self.0.to_usize().checked_sub(1)
    }
}

impl TermNumber {
    /// Its place among its cycle's terms. A log or a request can name term 0, which has none.
    pub fn index(self) -> Option<usize> {
        self.0.to_usize().checked_sub(1)
    }
}

impl SeatIndex {
    /// Every seat of a panel of this size.
    pub fn all(seats: usize) -> impl Iterator<Item = Self> {
        (0..seats).map(Self::at)
    }

    /// As people count it, from 1.
    pub fn number(self) -> u64 {
        u64::from(self.0) + 1
    }
}

impl Time {
    /// Earlier, if `seconds` is negative.
    pub fn plus_seconds(self, seconds: i64) -> Self {
        Self(self.0.saturating_add(seconds))
    }

    /// Negative if `earlier` is in fact later.
    pub fn seconds_since(self, earlier: Self) -> i64 {
        self.0.saturating_sub(earlier.0)
    }
}

/// Names one term of an assembly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TermId {
    pub cycle: CycleNumber,
    pub term: TermNumber,
}
