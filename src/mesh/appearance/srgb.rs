//! Between sRGB bytes and amounts of light from 0 to 1.
//!
//! `powf` rounds differently from one platform to the next, so the compiler tabulates the curve.

/// The light of each byte.
static LIGHT: [f64; 256] = tabulate(0.0);

/// The light from which each byte rounds up to the next.
static THRESHOLDS: [f64; 255] = tabulate(0.5);

pub fn decode(byte: u8) -> f64 {
    LIGHT[usize::from(byte)]
}

/// Clamps, and takes NaN for 0.
pub fn encode(light: f64) -> u8 {
    THRESHOLDS.partition_point(|&threshold| threshold <= light) as u8
}

const fn tabulate<const N: usize>(offset: f64) -> [f64; N] {
    let mut table = [0.0; N];
    let mut byte = 0;
    while byte < N {
        let value = (byte as f64 + offset) / 255.0;
        table[byte] = if value <= 0.04045 {
            value / 12.92
        } else {
            // The power of 2.4 is a square times the fifth root of that square.
            let base = (value + 0.055) / 1.055;
            base * base * fifth_root(base * base)
        };
        byte += 1;
    }
    table
}

/// Newton's method, for values from 0.008 to 1.
const fn fifth_root(value: f64) -> f64 {
    /// The smallest value has converged after ten.
    const STEPS: usize = 16;
    let mut root = 1.0;
    let mut step = 0;
    while step < STEPS {
        root = (4.0 * root + value / (root * root * root * root)) / 5.0;
        step += 1;
    }
    root
}
