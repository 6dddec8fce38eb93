//! Asks for memory before it is needed. In a large song every block starts with cold caches, and
//! lines that are asked for together come in little more time than one.

/// The cache line of every processor that we run on, or half of Apple's.
pub(crate) const LINE_BYTES: usize = 64;

/// Has the processor start to load `value`. It changes nothing, and does not wait.
#[inline(always)]
pub(crate) fn fetch<T>(value: &T) {
    let start = std::ptr::from_ref(value).addr();
    for line in 0..size_of::<T>().div_ceil(LINE_BYTES) {
        fetch_line(start + line * LINE_BYTES);
    }
}

/// The same for the line at any address.
#[inline(always)]
pub(crate) fn fetch_line(address: usize) {
    let place = std::ptr::without_provenance::<i8>(address);
    // SAFETY, of both: it is only a hint, which any address may be given to.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(place);
    }
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) place, options(nostack, readonly, preserves_flags));
    }
    let _ = place;
}

/// The processor's own count of its cycles, where reading that costs next to nothing.
#[inline(always)]
pub(crate) fn cycles() -> Option<u64> {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every such processor has the instruction.
    return Some(unsafe { std::arch::x86_64::_rdtsc() });
    #[cfg(not(target_arch = "x86_64"))]
    None
}
