//! Parsing the values of options.

use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};

pub fn one_of<T>(
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> + use<T>
where
    T: Copy + FromStr<Err = voxvk::Error> + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|text| text.parse::<T>())
}

fn list<T: FromStr>(text: &str, separators: &[char]) -> Option<Vec<T>> {
    text.split(separators).map(|item| item.trim().parse().ok()).collect()
}

#[derive(Clone, Copy)]
pub enum PerAxis<T> {
    All(T),
    Each([T; 3]),
}

fn per_axis<T: FromStr + Copy>(text: &str) -> Option<PerAxis<T>> {
    match *list(text, &[',', 'x', 'X', '×'])? {
        [all] => Some(PerAxis::All(all)),
        [x, y, z] => Some(PerAxis::Each([x, y, z])),
        _ => None,
    }
}

pub fn dims(text: &str) -> Result<PerAxis<u32>, &'static str> {
    per_axis(text).ok_or("give one whole number above 0, as in 256, or three, as in 256,128,64")
}

pub fn sizes(text: &str) -> Result<[f64; 3], &'static str> {
    match per_axis(text) {
        Some(PerAxis::All(size)) => Ok([size; 3]),
        Some(PerAxis::Each(sizes)) => Ok(sizes),
        None => Err("give one number, as in 0.5, or three, as in 0.7,0.7,3"),
    }
}

pub fn bounds(text: &str) -> Result<[f64; 6], &'static str> {
    (list(text, &[',']).and_then(|numbers| numbers.try_into().ok()))
        .ok_or("give six numbers, the minimum corner and then the maximum, as in -1,-1,0,1,1,2")
}

pub fn picture_size(text: &str) -> Result<[u32; 2], &'static str> {
    match list(text, &[',', 'x', 'X', '×']).as_deref() {
        Some(&[side]) => Ok([side; 2]),
        Some(&[width, height]) => Ok([width, height]),
        _ => Err("give one whole number for a square, or width and height, as in 800x600"),
    }
}

pub fn cut(text: &str) -> Result<(usize, f64), &'static str> {
    let (axis, share) = text.split_once('=').unwrap_or((text, "0.5"));
    let axis = ["x", "y", "z"].iter().position(|name| name.eq_ignore_ascii_case(axis.trim()));
    axis.zip(share.trim().parse().ok()).ok_or("give an axis and a share from 0 to 1, as in z=0.5")
}

/// `K`, `M`, `G` and `T`, alone or with `iB`, are powers of 1024; with just `B`, of 1000.
pub fn bytes(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_lowercase();
    let power = |prefix| {
        ["k", "m", "g", "t"].iter().position(|known| *known == prefix).map(|place| place as i32 + 1)
    };
    let scale = match unit.split_at_checked(1) {
        None if unit.is_empty() => Some(1.0),
        Some(("b", "")) => Some(1.0),
        Some((prefix, "" | "i" | "ib")) => power(prefix).map(|power| 1024f64.powi(power)),
        Some((prefix, "b")) => power(prefix).map(|power| 1000f64.powi(power)),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(scale).map(|(number, scale)| number * scale);
    let enough = bytes.filter(|&bytes| bytes >= f64::from(1 << 20));
    enough.map(|bytes| bytes as u64).ok_or("give at least 1M, with a unit, as in 512M or 1.5G")
}
