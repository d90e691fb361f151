//! The rarer spellings of numbers, and why a word is not one.

use crate::mesh::read::fault::quote;

/// Parses a whole word as a real number.
pub fn real(word: &[u8]) -> Option<f64> {
    if let Ok(value) = fast_float2::parse(word) {
        return Some(value);
    }
    let mut word = word.to_ascii_lowercase();
    let unsigned = word.strip_prefix(b"-").or(word.strip_prefix(b"+")).unwrap_or(&word);
    // C run-times print "1.#INF", "-1.#IND", "1.#QNAN" and "-nan(ind)".
    if unsigned.starts_with(b"1.#inf") {
        return Some(if word[0] == b'-' { f64::NEG_INFINITY } else { f64::INFINITY });
    }
    if unsigned.starts_with(b"1.#") || unsigned.starts_with(b"nan(") {
        return Some(f64::NAN);
    }
    // Fortran marks the exponent of a double with D.
    *word.iter_mut().find(|byte| **byte == b'd')? = b'e';
    fast_float2::parse(&word).ok()
}

/// Parses a whole word as an integer. Arrays saved as floats give "3.0" and "3.000e+00".
pub fn integer(word: &[u8]) -> Option<i64> {
    /// From here on, an f64 cannot tell neighbouring integers apart.
    const EXACT_BELOW: f64 = (1u64 << 53) as f64;
    if let Some(value) = str::from_utf8(word).ok().and_then(|word| word.parse().ok()) {
        return Some(value);
    }
    real(word).filter(|value| value.fract() == 0.0 && value.abs() < EXACT_BELOW).map(|v| v as i64)
}

/// The cause to report for a word that is not `expected`, as in "a number".
pub fn complaint(word: &[u8], expected: &str) -> String {
    let advice = if word.contains(&b',') {
        "; a comma can be a decimal mark or a separator, \
         so write numbers with decimal points and with spaces between them"
    } else {
        ""
    };
    format!("expected {expected}, found {}{advice}", quote(word))
}
