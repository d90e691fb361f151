//! Buffers.

use std::marker::PhantomData;
use std::ptr::NonNull;
use std::sync::{Arc, OnceLock};

use ash::vk;
use bytemuck::Pod;

use super::device::LogicalDevice;
use super::failure::OrFail;
use super::limits::ALIGNMENT_BYTES;
use super::memory::{Memory, Purpose, Storage};
use super::owned::Owned;
use super::shader::Binding;
use crate::base::error::{Error, Result};

/// A buffer with its memory. Recorded commands share it until they have run.
pub(crate) struct RawBuffer {
    word_view: OnceLock<Owned<vk::BufferView>>,
    quad_view: OnceLock<Owned<vk::BufferView>>,
    pub(super) handle: Owned<vk::Buffer>,
    bytes: u64,
    storage: Storage,
}

impl RawBuffer {
    /// The texel view that a binding needs, if it needs one. It is made on first use.
    pub(super) fn view(
        &self,
        device: &Arc<LogicalDevice>,
        kind: Binding,
    ) -> Result<Option<&vk::BufferView>> {
        let (slot, format, texel_bytes) = match kind {
            Binding::Block => return Ok(None),
            Binding::Words => (&self.word_view, vk::Format::R32_UINT, 4),
            Binding::Quads => (&self.quad_view, vk::Format::R32G32B32A32_UINT, 16),
        };
        if let Some(view) = slot.get() {
            return Ok(Some(view));
        }
        let (texels, most) = (self.bytes / texel_bytes, device.limits.texels);
        if texels > most as u64 {
            return Err(Error::limit(format!(
                "a buffer has {texels} texels, but the limit on {} is {most}; \
                 choose a smaller grid or another device",
                device.physical.info.name()
            )));
        }
        let info = vk::BufferViewCreateInfo::default()
            .buffer(*self.handle)
            .format(format)
            .range(texels * texel_bytes);
        // SAFETY: every device supports these formats, the range is whole texels within the limit,
        // and the view drops with its buffer.
        let view = unsafe { Owned::new(device, device.raw.create_buffer_view(&info, None)) }?;
        Ok(Some(slot.get_or_init(|| view)))
    }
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
                        | Usage::STORAGE_TEXEL_BUFFER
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
        let (word_view, quad_view) = Default::default();
        let raw = RawBuffer { word_view, quad_view, handle, bytes: info.size, storage };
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
