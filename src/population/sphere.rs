//! Turns latitude and longitude into a point in space.
//!
//! The platform's sine differs between systems, so this file has its own, in fixed point.

use crate::convert::Convert;

const EARTH_RADIUS_KM: f64 = 6371.0;

/// Fixed-point numbers have this many bits after the point.
const FRACTION_BITS: u32 = 62;
const ONE: i64 = 1 << FRACTION_BITS;
const QUARTER_PI: i64 = 0x3243_F6A8_885A_308D;

/// Angles are whole numbers of steps, so that right angles can be taken off them exactly.
const STEPS_A_DEGREE: i64 = 1 << 52;
const RIGHT_ANGLE: i64 = 90 * STEPS_A_DEGREE;

/// Kilometres from the centre of the Earth along three axes.
pub fn position(latitude: f64, longitude: f64) -> [f64; 3] {
    let (sin_latitude, cos_latitude) = sin_cos(latitude);
    let (sin_longitude, cos_longitude) = sin_cos(longitude);

    let direction = [
        times(cos_latitude, cos_longitude),
        times(cos_latitude, sin_longitude),
        sin_latitude,
    ];
    direction.map(|component| to_float(component) * EARTH_RADIUS_KM)
}

/// The sine and the cosine, in fixed point.
fn sin_cos(degrees: f64) -> (i64, i64) {
    let steps = to_steps(degrees);
    let right_angles = (steps + RIGHT_ANGLE / 2).div_euclid(RIGHT_ANGLE);
    let remainder = steps - right_angles * RIGHT_ANGLE;

    // Going from steps to fixed point multiplies by 2^10. The two factors share that as 16 and 64,
    // so that neither overflows.
    let radians = times(remainder * 16, QUARTER_PI / 45 * 64);
    let (sin, cos) = taylor_sin_cos(radians);

    match right_angles.rem_euclid(4) {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}

/// Sums Taylor's series from its last term to its first. For angles within 45 degrees, the first
/// term left out is below 2^-62.
fn taylor_sin_cos(radians: i64) -> (i64, i64) {
    let square = times(radians, radians);
    let mut sin_over_angle = ONE;
    let mut cos = ONE;
    for power in [18, 16, 14, 12, 10, 8, 6, 4, 2] {
        sin_over_angle = ONE - times(square, sin_over_angle) / (power * (power + 1));
        cos = ONE - times(square, cos) / (power * (power - 1));
    }
    (times(sin_over_angle, radians), cos)
}

#[expect(clippy::as_conversions, reason = "a part of a step is dropped")]
fn to_steps(degrees: f64) -> i64 {
    (degrees % 360.0 * STEPS_A_DEGREE.to_f64()) as i64
}

/// The product of two fixed-point numbers. No product in this file exceeds one in size.
fn times(a: i64, b: i64) -> i64 {
    ((i128::from(a) * i128::from(b)) >> FRACTION_BITS).to_i64()
}

fn to_float(fixed_point: i64) -> f64 {
    fixed_point.to_f64() / ONE.to_f64()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sine_and_cosine_match_the_platform_all_round_the_circle() {
        for step in -7200..=7200 {
            let degrees = f64::from(step) * 0.0625;
            let radians = degrees.to_radians();

            let (sin, cos) = sin_cos(degrees);

            assert!((to_float(sin) - radians.sin()).abs() < 2e-15, "{degrees}");
            assert!((to_float(cos) - radians.cos()).abs() < 2e-15, "{degrees}");
        }
    }

    #[test]
    fn one_place_under_two_names_is_one_point() {
        assert_eq!(position(90.0, 12.0), position(90.0, -133.0));
        assert_eq!(position(10.0, 180.0), position(10.0, -180.0));
    }
}
