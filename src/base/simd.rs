//! Choosing SIMD instructions at run time.

/// Runs an expression with a token for a `fearless_simd::Level`. Functions that take the token must
/// be `#[inline(always)]` to be compiled for it.
///
/// On x86-64 there are three copies: for AVX-512, for AVX2, and for the SSE2 that every such CPU has.
#[cfg(target_arch = "x86_64")]
macro_rules! dispatch {
    ($level:expr, $simd:pat => $work:expr) => {
        match ($level.as_avx512(), $level.as_avx2(), $level.as_sse2()) {
            (Some(token), _, _) => $crate::base::simd::dispatch!(@with token, $simd => $work),
            (_, Some(token), _) => $crate::base::simd::dispatch!(@with token, $simd => $work),
            (_, _, Some(token)) => $crate::base::simd::dispatch!(@with token, $simd => $work),
            (None, None, None) => unreachable!("SSE2 is part of x86-64"),
        }
    };
    (@with $token:ident, $simd:pat => $work:expr) => {
        fearless_simd::Simd::vectorize(
            $token,
            #[inline(always)]
            || {
                let $simd = $token;
                $work
            },
        )
    };
}
#[cfg(target_arch = "x86_64")]
pub(crate) use dispatch;
#[cfg(not(target_arch = "x86_64"))]
pub(crate) use fearless_simd::dispatch;

use fearless_simd::{Level, Select, Simd, SimdInt, SimdMask};

/// A vector of `i32` of any width, for code that serves both eight lanes and as many as the CPU has.
pub(crate) trait Ints<S: Simd>:
    SimdInt<S, Element = i32, Signed = Self, Mask: SimdMask<S, Ints = Self> + Select<Self>>
{
}

impl<S: Simd, V> Ints<S> for V where
    V: SimdInt<S, Element = i32, Signed = V, Mask: SimdMask<S, Ints = V> + Select<V>>
{
}

/// The best level that this CPU has, unless `VOXVK_SIMD=baseline` asks for the one that the build
/// may assume everywhere, or `avx2` for no more than that.
pub(crate) fn level() -> Level {
    match std::env::var_os("VOXVK_SIMD") {
        Some(name) if name == "baseline" => Level::baseline(),
        #[cfg(target_arch = "x86_64")]
        Some(name) if name == "avx2" => Level::new().as_avx2().map_or(Level::new(), Level::Avx2),
        _ => Level::new(),
    }
}

/// Like `std::array::from_fn`, which hot code cannot count on being inlined.
#[inline(always)]
pub(crate) fn three<T>(make: impl Fn(usize) -> T) -> [T; 3] {
    [make(0), make(1), make(2)]
}

/// Asks for an element to be brought into the cache, where the processor has a way to.
#[inline(always)]
pub(crate) fn prefetch<T>(elements: &[T], index: u32) {
    let _address = elements.as_ptr().wrapping_add(index as usize);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch never faults, wherever it points.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}
