//! Latitude and longitude as a point in space, without the platform's sine, which differs between systems.

const EARTH_RADIUS_KM: f64 = 6371.0;
/// Fixed point, with 62 bits after the point.
const ONE: i64 = 1 << 62;
const QUARTER_PI: i64 = 0x3243_F6A8_885A_308D;

/// Kilometres from the centre of the Earth along three axes.
pub fn position(latitude: f64, longitude: f64) -> [f64; 3] {
    let (sin_latitude, cos_latitude) = sin_cos(latitude);
    let (sin_longitude, cos_longitude) = sin_cos(longitude);
    [
        times(cos_latitude, cos_longitude),
        times(cos_latitude, sin_longitude),
        sin_latitude,
    ]
    .map(|part| part as f64 / ONE as f64 * EARTH_RADIUS_KM)
}

fn times(a: i64, b: i64) -> i64 {
    ((i128::from(a) * i128::from(b)) >> 62) as i64
}

fn sin_cos(degrees: f64) -> (i64, i64) {
    const STEPS_A_DEGREE: i64 = 1 << 52;
    const RIGHT_ANGLE: i64 = 90 * STEPS_A_DEGREE;
    let steps = (degrees % 360.0 * STEPS_A_DEGREE as f64) as i64;
    let quadrant = (steps + RIGHT_ANGLE / 2).div_euclid(RIGHT_ANGLE);
    let radians = times((steps - quadrant * RIGHT_ANGLE) * 16, QUARTER_PI / 45 * 64);

    // Taylor's series from the inside out. Within 45 degrees, the first term left out is below 2^-62.
    let square = times(radians, radians);
    let (mut sin, mut cos) = (ONE, ONE);
    for k in [18, 16, 14, 12, 10, 8, 6, 4, 2] {
        sin = ONE - times(square, sin) / (k * (k + 1));
        cos = ONE - times(square, cos) / (k * (k - 1));
    }
    sin = times(sin, radians);
    match quadrant.rem_euclid(4) {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sine_and_cosine_match_the_platform_all_round_the_circle() {
        for step in -7200..=7200 {
            let degrees = f64::from(step) * 0.0625;
            let (sin, cos) = sin_cos(degrees);
            assert!(
                (sin as f64 / ONE as f64 - degrees.to_radians().sin()).abs() < 2e-15,
                "{degrees}"
            );
            assert!(
                (cos as f64 / ONE as f64 - degrees.to_radians().cos()).abs() < 2e-15,
                "{degrees}"
            );
        }
    }

    #[test]
    fn one_place_under_two_names_is_one_point() {
        assert_eq!(position(90.0, 12.0), position(90.0, -133.0));
        assert_eq!(position(10.0, 180.0), position(10.0, -180.0));
    }
}
