//! The shaders' wide integers against `i64`, with and without the device's own 64-bit type.

use bytemuck::{Pod, Zeroable};
use fastrand::Rng;

use self::Expected::{Exactly, Float, Unspecified};
use crate::base::profile::Profile;
use crate::shaders::exact::tests::WIDE;
use crate::vulkan::testing::open;
use crate::vulkan::{Launch, VulkanSettings};

/// The twin of `Case` in `shaders/exact/tests/wide.comp`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Case {
    wide: [i64; 3],
    u: [i32; 3],
    v: [i32; 3],
    bits: u32,
    limit: i32,
}

#[derive(Clone, Copy, Debug)]
enum Expected {
    Exactly(i64),
    /// The bits of an `f32` that is off from this by less than one part in 2²².
    Float(i64),
    /// The arguments lie outside the function's range.
    Unspecified,
}

impl Expected {
    fn allows(self, found: i64) -> bool {
        match self {
            Exactly(value) => found == value,
            Float(value) => {
                let error = f64::from(f32::from_bits(found as u32)) - value as f64;
                error == 0.0 || error.abs() < (value as f64).abs() / f64::from(1 << 22)
            }
            Unspecified => true,
        }
    }
}

/// What a function that compares its arguments must give.
fn comparing(arguments: &[i64], result: impl Into<i64>) -> Expected {
    let in_range = arguments.iter().all(|value| value.unsigned_abs() < 1 << 62);
    if in_range { Exactly(result.into()) } else { Unspecified }
}

/// In the shader's order.
fn expected(case: &Case) -> Vec<(&'static str, Expected)> {
    let (abc @ [a, b, c], limit) = (case.wide, i64::from(case.limit));
    let (bca, u, v) = ([b, c, a], case.u.map(i64::from), case.v.map(i64::from));
    let cross = |i: usize, j: usize| (u[i] * v[j]).wrapping_sub(u[j] * v[i]);
    let dot = (0..3).map(|i| abc[i].wrapping_mul(v[i])).fold(0, i64::wrapping_add);
    let mut results = vec![
        ("from_words and words_of", Exactly(a)),
        ("add", Exactly(a.wrapping_add(b))),
        ("subtract", Exactly(a.wrapping_sub(b))),
        ("multiply", Exactly(a.wrapping_mul(b))),
        ("product", Exactly(u[0] * v[0])),
        ("widen", Exactly(u[0])),
        ("low_word", Exactly((a as i32).into())),
        ("high_word", Exactly(a >> 32)),
        ("add an int", Exactly(a.wrapping_add(u[0]))),
        ("multiply by an int", Exactly(a.wrapping_mul(u[0]))),
        ("negate", Exactly(a.wrapping_neg())),
        ("is_negative", Exactly((a < 0).into())),
        ("is_negative just after widen", Exactly((u[0] < 0).into())),
        ("is_zero", Exactly((a == 0).into())),
        ("is_positive", comparing(&[a], a > 0)),
        ("is_less", comparing(&[a, b], a < b)),
        ("choose", Exactly(if u[0] < v[0] { a } else { b })),
        ("magnitude", Exactly(a.wrapping_abs())),
        ("larger", comparing(&[a, b], a.max(b))),
        ("shift_right", Exactly(a >> case.bits)),
        ("to_float", Float(a)),
        ("saturate_to", Exactly(a.clamp(-limit, limit))),
        ("cross2", Exactly(cross(0, 1))),
        ("dot3", Exactly(dot)),
        ("sum", Exactly(a.wrapping_add(b).wrapping_add(c))),
    ];
    let mut each = |name, component: &dyn Fn(usize) -> Expected| {
        results.extend((0..3).map(|i| (name, component(i))));
    };
    each("cross3", &|i| Exactly(cross((i + 1) % 3, (i + 2) % 3)));
    each("to_float of three", &|i| Float(abc[i]));
    each("widen of three", &|i| Exactly(u[i]));
    each("add of three", &|i| Exactly(abc[i].wrapping_add(bca[i])));
    each("subtract of three", &|i| Exactly(abc[i].wrapping_sub(bca[i])));
    each("negate of three", &|i| Exactly(abc[i].wrapping_neg()));
    each("magnitude of three", &|i| Exactly(abc[i].wrapping_abs()));
    each("is_negative of three", &|i| Exactly((abc[i] < 0).into()));
    each("is_positive of three", &|i| comparing(&[abc[i]], abc[i] > 0));
    each("is_zero of three", &|i| Exactly((abc[i] == 0).into()));
    each("choose of three", &|i| Exactly(if u[i] < v[i] { abc[i] } else { bca[i] }));
    results
}

/// Every pair of values at which a carry, a sign or a float's rounding changes, then random values
/// of every size.
fn cases() -> Vec<Case> {
    let powers = [0, 16, 24, 31, 32, 33, 56, 62, 63].map(|bits| 1_i64 << bits);
    let edges: Vec<i64> = (powers.into_iter().flat_map(|power| [power, power.wrapping_neg()]))
        .flat_map(|power| [-1, 0, 1].map(|offset| power.wrapping_add(offset)))
        .collect();
    let mut rng = Rng::with_seed(1);
    let any = |rng: &mut Rng| match rng.u8(..4) {
        0 => edges[rng.usize(..edges.len())],
        _ => rng.i64(..) >> rng.u32(..64),
    };
    let mut pairs: Vec<_> =
        edges.iter().flat_map(|&a| edges.iter().map(move |&b| [a, b])).collect();
    pairs.extend((0..10_000).map(|_| [any(&mut rng), any(&mut rng)]));
    let case = |[a, b]: [i64; 2]| Case {
        wide: [a, b, any(&mut rng)],
        u: [b, any(&mut rng), any(&mut rng)].map(|value| value as i32),
        v: [a, any(&mut rng), any(&mut rng)].map(|value| value as i32),
        bits: rng.u32(1..32),
        limit: any(&mut rng) as i32 & i32::MAX,
    };
    pairs.into_iter().map(case).collect()
}

#[test]
fn wide_integers_agree_with_i64_in_both_builds() {
    assert!(WIDE.spirv_int64.is_some());
    let cases = cases();
    let per_case = expected(&cases[0]).len();
    for minimum_limits in [false, true] {
        let mut gpu = open(VulkanSettings::default().minimum_limits(minimum_limits));
        let results = gpu.run(&mut Profile::default(), |recorder| {
            let given = recorder.upload("cases", &cases)?;
            let mut results = recorder.buffer::<i64>("results", cases.len() * per_case)?;
            let push = [cases.len() as u32, per_case as u32];
            recorder.dispatch(&WIDE, &[&given, &results], &push, Launch::threads(cases.len()))?;
            Ok(recorder.download(&mut results, 0..cases.len() * per_case)?.to_vec())
        });
        for (case, results) in cases.iter().zip(results.unwrap().chunks(per_case)) {
            for ((name, expected), &found) in expected(case).into_iter().zip(results) {
                assert!(
                    expected.allows(found),
                    "{name} gives {found}, not {expected:?}, for {case:?} \
                     with minimum_limits({minimum_limits})"
                );
            }
        }
    }
}
