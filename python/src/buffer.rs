//! Reading and filling the memory of NumPy arrays.

use bytemuck::Pod;
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

/// A flat array, seen as bytes.
pub type Bytes = PyBuffer<u8>;

/// Copies the rows of an array, which other Python threads may change once the GIL is released.
pub fn rows<T: Pod>(py: Python, bytes: &Bytes) -> PyResult<Vec<T>> {
    let mut rows = zeroed(bytes.item_count() / size_of::<T>())?;
    bytes.copy_to_slice(py, bytemuck::cast_slice_mut(&mut rows))?;
    Ok(rows)
}

/// Like `vec!`, but without ending the process if memory is short.
pub fn zeroed<T: Pod>(len: usize) -> PyResult<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(len).map_err(|()| {
        PyMemoryError::new_err(format!("cannot allocate {len} × {} bytes", size_of::<T>()))
    })
}

/// The memory of an array that is too large to copy.
///
/// # Safety
/// Nothing may write to the array while the slice lives.
pub unsafe fn input<T: Pod>(bytes: &Bytes) -> PyResult<&[T]> {
    let unfit = || PyValueError::new_err("the array must be contiguous and aligned");
    let memory = bytes.as_slice_ptr().ok_or_else(unfit)?;
    // SAFETY: the buffer keeps its memory in place while it is borrowed, and the caller vouches
    // that it stays as it is.
    bytemuck::try_cast_slice(unsafe { memory.as_ref() }).map_err(|_| unfit())
}

/// The memory of an array that is to be filled.
///
/// # Safety
/// Nothing else may use the array while the slice lives.
pub unsafe fn output<T: Pod>(bytes: &mut Bytes) -> PyResult<&mut [T]> {
    let unfit = || PyValueError::new_err("the output must be writable, contiguous and aligned");
    if bytes.item_count() == 0 {
        return Ok(&mut []);
    }
    let mut memory = bytes.as_slice_ptr().filter(|_| !bytes.readonly()).ok_or_else(unfit)?;
    // SAFETY: the buffer keeps its memory in place while it is borrowed, and the caller vouches
    // that it has no other user.
    bytemuck::try_cast_slice_mut(unsafe { memory.as_mut() }).map_err(|_| unfit())
}
