//! The instruction set of the kernels, chosen at run time.

use std::sync::OnceLock;

use pulp::Arch;

/// The widest the processor has, unless `RPCD_VERIFY_SIMD` is `portable` or `avx2`.
pub fn arch() -> Arch {
    static ARCH: OnceLock<Arch> = OnceLock::new();
    *ARCH.get_or_init(|| match std::env::var("RPCD_VERIFY_SIMD").as_deref() {
        Ok("portable") => Arch::Scalar,
        #[cfg(target_arch = "x86_64")]
        Ok("avx2") => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
        _ => Arch::new(),
    })
}

/// Floats in one vector register.
pub fn lanes() -> usize {
    struct LaneCount;
    impl pulp::WithSimd for LaneCount {
        type Output = usize;
        fn with_simd<S: pulp::Simd>(self, _: S) -> usize {
            S::F64_LANES
        }
    }
    arch().dispatch(LaneCount)
}

/// Asks for a value to be brought into the cache. It is only a hint, so any address will do.
#[inline(always)]
pub fn prefetch<T>(value: *const T) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        const CACHE_LINE: usize = 64;
        for line in 0..size_of::<T>().div_ceil(CACHE_LINE) {
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(value.cast::<i8>().wrapping_add(line * CACHE_LINE));
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}
