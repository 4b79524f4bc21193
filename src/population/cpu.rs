//! Runs a loop with the widest vector instructions that this processor has.
//!
//! Every instruction set is compiled from the same source, which holds only integer operations and
//! correctly rounded ones. So the results are the same on every processor.

/// Runs `work`, of which the compiler makes one copy for each instruction set.
///
/// Mark the closure and all that it calls `#[inline(always)]`, because whatever is not inlined runs
/// with the baseline instructions.
#[inline(always)]
#[allow(unsafe_code)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        if has_avx512() {
            // SAFETY: `has_avx512` checks every feature that the function enables.
            return unsafe { with_avx512(work) };
        }
        if has_avx2() {
            // SAFETY: `has_avx2` checks the one feature that the function enables.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

#[cfg(target_arch = "x86_64")]
fn has_avx512() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
}

#[cfg(target_arch = "x86_64")]
fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}
