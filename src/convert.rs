//! Conversions between integer types that never lose a bit in silence, as `as` would.

/// For numbers that are known to fit: a wider type, or a count that `limits` bounds.
///
/// A number that does not fit panics, just as arithmetic that overflows does. So convert input that
/// nothing has bounded yet with `try_from`, and refuse it.
pub trait Convert: Copy {
    fn to_usize(self) -> usize;
    fn to_u32(self) -> u32;
    fn to_u64(self) -> u64;
    fn to_i64(self) -> i64;

    /// The nearest float, for figures in reports.
    fn to_f64(self) -> f64;
}

macro_rules! convert {
    ($($integer:ty),*) => {
        $(impl Convert for $integer {
            #[inline]
            #[track_caller]
            fn to_usize(self) -> usize {
                checked(self)
            }

            #[inline]
            #[track_caller]
            fn to_u32(self) -> u32 {
                checked(self)
            }

            #[inline]
            #[track_caller]
            fn to_u64(self) -> u64 {
                checked(self)
            }

            #[inline]
            #[track_caller]
            fn to_i64(self) -> i64 {
                checked(self)
            }

            #[inline]
            #[expect(clippy::as_conversions, reason = "there is no other way to round to a float")]
            fn to_f64(self) -> f64 {
                self as f64
            }
        })*
    };
}

convert!(u8, u16, u32, u64, u128, usize, i32, i64, i128);

/// Drops the fraction. What lies outside the range becomes its nearer end, and NaN becomes 0.
#[inline]
#[expect(clippy::as_conversions, reason = "there is no other way to saturate")]
pub fn whole(number: f64) -> u64 {
    number as u64
}

#[inline]
#[track_caller]
fn checked<From, To: TryFrom<From>>(number: From) -> To {
    match To::try_from(number) {
        Ok(converted) => converted,
        Err(_) => panic!("attempt to convert with overflow"),
    }
}
