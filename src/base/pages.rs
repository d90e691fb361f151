//! Large buffers, which on Linux are asked to have huge pages.
//!
//! Filling a fresh buffer otherwise spends a quarter or more of its time in page faults.

use bytemuck::Zeroable;

/// The size of a huge page on x86-64, and on ARM with pages of 4 KiB.
#[cfg(target_os = "linux")]
const HUGE_PAGE: usize = 2 << 20;

/// For a buffer all of which will be written.
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Vec<T> {
    let mut buffer = bytemuck::zeroed_vec(len);
    advise(buffer.as_mut_slice());
    buffer
}

/// Has the system back some fresh memory in one go, which costs far less than a fault for each page.
pub(crate) fn populate<T>(_part: &mut [T]) {
    #[cfg(target_os = "linux")]
    if size_of_val(_part) >= 1 << 15 {
        let start = _part.as_mut_ptr().cast::<u8>();
        let before = start.addr() % 4096;
        // SAFETY: the pages hold the slice, and the advice changes no content. If it is refused, they
        // fault as usual.
        unsafe {
            libc::madvise(
                start.wrapping_sub(before).cast(),
                before + size_of_val(_part),
                libc::MADV_POPULATE_WRITE,
            )
        };
    }
}

/// For a large value, all of which is written.
#[inline(always)]
pub(crate) fn boxed<T>(make: impl FnOnce() -> T) -> Box<T> {
    let mut place = Box::new_uninit();
    populate(std::slice::from_mut(&mut *place));
    Box::write(place, make())
}

/// For a list that is likely to grow this long.
pub(crate) fn with_capacity<T>(len: usize) -> Vec<T> {
    let mut buffer = Vec::with_capacity(len);
    advise(buffer.spare_capacity_mut());
    buffer
}

/// Like `collect`, for many items whose number is known.
pub(crate) fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut buffer = with_capacity(items.len());
    buffer.extend(items);
    buffer
}

#[cfg(target_os = "linux")]
pub(crate) fn advise<T>(buffer: *mut [T]) {
    let start = buffer.cast::<u8>();
    let skipped = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
    let length = (buffer.len() * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the advice changes no content, wherever it points. If it is
        // refused, the buffer keeps ordinary pages.
        unsafe { libc::madvise(start.wrapping_add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn advise<T>(_buffer: *mut [T]) {}

/// Hands freed memory back to the system. Other allocators than glibc's do so by themselves.
pub(crate) fn release_freed() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it may be called at any time, and touches only free memory.
    unsafe {
        libc::malloc_trim(0);
    }
}
