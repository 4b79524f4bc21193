//! Fixed numbers with no pattern, for breaking ties and for telling sets apart by their sums.

use crate::convert::Convert;

/// The output function of SplitMix64.
#[inline]
pub fn scatter(index: usize) -> u64 {
    let mut bits = (index.to_u64() + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);

    bits ^ (bits >> 31)
}

/// A cost from 0 to 1.
pub fn tie_break(index: usize) -> f64 {
    scatter(index).to_f64() / u64::MAX.to_f64()
}
