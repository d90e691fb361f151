//! Buffers.

use std::marker::PhantomData;
use std::ptr::NonNull;
use std::sync::Arc;

use ash::vk;
use bytemuck::Pod;

use super::failure::OrFail;
use super::limits::ALIGNMENT_BYTES;
use super::memory::{Memory, Purpose, Storage};
use super::owned::Owned;

use crate::base::error::{Error, Result};

/// A buffer with its memory. Recorded commands share it until they have run.
pub(crate) struct RawBuffer {
    pub(super) handle: Owned<vk::Buffer>,
    storage: Storage,
}

/// An array on the device. It may be dropped as soon as its last use is recorded.
pub(crate) struct Buffer<T> {
    pub(super) raw: Arc<RawBuffer>,
    pub(super) name: &'static str,
    len: usize,
    element: PhantomData<T>,
}

/// A buffer of any element type.
pub(crate) trait Bindable {
    fn raw(&self) -> &Arc<RawBuffer>;
}

impl<T> Bindable for Buffer<T> {
    fn raw(&self) -> &Arc<RawBuffer> {
        &self.raw
    }
}

impl<T: Pod> Buffer<T> {
    pub(super) fn new(
        memory: &Arc<Memory>,
        name: &'static str,
        len: usize,
        purpose: Purpose,
    ) -> Result<Self> {
        const {
            assert!(size_of::<T>().is_multiple_of(4), "shaders and fills work in 32-bit words");
            assert!(align_of::<T>() <= ALIGNMENT_BYTES as usize);
        }
        let device = &memory.device;
        if len > device.limits.buffer_len::<T>() {
            return Err(Error::limit(format!(
                "the buffer `{name}` needs {} bytes, but the limit on {} is {}; \
                 choose a smaller grid or another device, or raise the cap if one is set",
                len as u128 * size_of::<T>() as u128,
                device.physical.info.name(),
                device.limits.buffer_bytes
            )));
        }
        use vk::BufferUsageFlags as Usage;
        let info = vk::BufferCreateInfo::default()
            .size(((len * size_of::<T>()) as u64).max(1).next_multiple_of(ALIGNMENT_BYTES))
            .usage(match purpose {
                Purpose::Storage => {
                    Usage::STORAGE_BUFFER
                        | Usage::INDIRECT_BUFFER
                        | Usage::TRANSFER_SRC
                        | Usage::TRANSFER_DST
                }
                Purpose::Upload => Usage::TRANSFER_SRC,
                Purpose::Download => Usage::TRANSFER_DST,
            });
        // SAFETY: the size is neither zero nor over the limit, and commands hold the buffer until
        // they have run.
        let handle = unsafe { Owned::new(device, device.raw.create_buffer(&info, None)) }?;
        // SAFETY: the buffer was just made on this device.
        let mut requirements = unsafe { device.raw.get_buffer_memory_requirements(*handle) };
        requirements.alignment = requirements.alignment.max(ALIGNMENT_BYTES);
        let storage = memory.allocate(name, requirements, purpose)?;
        let allocation = &storage.allocation;
        // SAFETY: the storage meets the buffer's requirements and lives as long as it does.
        unsafe { device.raw.bind_buffer_memory(*handle, allocation.memory(), allocation.offset()) }
            .or_fail("bind a buffer's memory")?;

        let raw = RawBuffer { handle, storage };
        Ok(Self { raw: Arc::new(raw), name, len, element: PhantomData })
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.len
    }

    pub(super) fn bytes(&self) -> u64 {
        (self.len * size_of::<T>()) as u64
    }

    /// The elements in host memory, if the host may touch them directly.
    pub(super) fn mapped(&self) -> Option<NonNull<[T]>> {
        self.raw.storage.mapped().map(|start| NonNull::slice_from_raw_parts(start.cast(), self.len))
    }
}
