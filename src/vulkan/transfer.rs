//! Moving data to and from buffers: in place where memory is unified, else through staging.

use std::marker::PhantomData;
use std::ops::{Deref, Range};
use std::ptr::NonNull;

use ash::vk;
use bytemuck::Pod;

use super::buffer::Buffer;
use super::commands::Ticket;
use super::failure::misuse;
use super::memory::Purpose;
use super::recorder::{GARBAGE, Recorder};
use crate::base::error::Result;

/// A copy or fill moves about a cache line in the time that a shader takes for a step.
const BYTES_PER_STEP: u64 = 64;

/// Elements of a buffer, in host memory. The borrow keeps commands from using the buffer.
pub(crate) struct Download<'a, T> {
    elements: NonNull<[T]>,
    _staging: Option<Buffer<T>>,
    source: PhantomData<&'a mut Buffer<T>>,
}

// SAFETY: it is a shared borrow of memory that nothing writes, with a buffer that any thread may drop.
unsafe impl<T: Sync> Send for Download<'_, T> where Buffer<T>: Send {}
// SAFETY: as for `Send`.
unsafe impl<T: Sync> Sync for Download<'_, T> where Buffer<T>: Sync {}

/// A copy that is on its way to the host.
pub(crate) struct Readback<T> {
    staging: Buffer<T>,
    ticket: Ticket,
}

impl<T> Deref for Download<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the memory is mapped while its buffer is borrowed or owned by `self`. All
        // commands on that buffer have run, and no new one can name it.
        unsafe { self.elements.as_ref() }
    }
}

impl Recorder<'_> {
    /// A buffer that holds a copy of `elements`.
    pub fn upload<T: Pod>(&mut self, name: &'static str, elements: &[T]) -> Result<Buffer<T>> {
        self.upload_with(name, elements.len(), |target| target.copy_from_slice(elements))
    }

    /// A buffer whose elements `write` sets. It should not read them: they start undefined, and
    /// the memory may be uncached.
    pub fn upload_with<T: Pod>(
        &mut self,
        name: &'static str,
        len: usize,
        write: impl FnOnce(&mut [T]),
    ) -> Result<Buffer<T>> {
        let buffer = self.allocate(name, len, Purpose::Storage)?;
        self.profile.traffic.bytes_up += buffer.bytes();
        let staging = match buffer.mapped() {
            Some(_) => None,
            None => Some(self.allocate("upload staging", len, Purpose::Upload)?),
        };
        let mut target = host_memory(staging.as_ref().unwrap_or(&buffer))?;
        // SAFETY: the buffer is new, so nothing else refers to its memory; any bits are a `T`.
        let target = unsafe { target.as_mut() };
        if self.gpu.settings.validation {
            bytemuck::cast_slice_mut(target).fill(GARBAGE);
        }
        self.profile.time(self.stage, || write(target));
        if let Some(staging) = staging {
            self.copy(&staging, 0, &buffer)?;
        }
        Ok(buffer)
    }

    /// Overwrites the start of a buffer, which must be long enough, at this point of the commands.
    pub fn write<T: Pod>(&mut self, buffer: &Buffer<T>, elements: &[T]) -> Result<()> {
        let source = self.upload("upload staging", elements)?;
        self.copy(&source, 0, buffer)
    }

    /// Sets every 32-bit word of a buffer.
    pub fn fill<T: Pod>(&mut self, buffer: &Buffer<T>, word: u32) -> Result<()> {
        let commands = self.next_command(&[buffer], buffer.bytes() / BYTES_PER_STEP)?;
        let raw = &self.gpu.device.raw;
        // SAFETY: the command buffer is recording and holds the buffer, a transfer target.
        unsafe { raw.cmd_fill_buffer(commands, *buffer.raw.handle, 0, vk::WHOLE_SIZE, word) };
        Ok(())
    }

    /// Runs all that has been recorded, and lends a range of the buffer to the host.
    pub fn download<'b, T: Pod>(
        &mut self,
        buffer: &'b mut Buffer<T>,
        range: Range<usize>,
    ) -> Result<Download<'b, T>> {
        let (elements, staging) = if let Some(all) = buffer.mapped() {
            self.count_download(buffer, &range)?;
            // SAFETY: the range was checked to lie inside the buffer.
            let start = unsafe { all.cast::<T>().add(range.start) };
            (NonNull::slice_from_raw_parts(start, range.len()), None)
        } else {
            let staging = self.start_download(buffer, range)?.staging;
            (host_memory(&staging)?, Some(staging))
        };
        self.submit()?;
        Ok(Download { elements, _staging: staging, source: PhantomData })
    }

    /// Runs all that has been recorded, and returns one element.
    pub fn download_one<T: Pod>(&mut self, buffer: &mut Buffer<T>, index: usize) -> Result<T> {
        Ok(self.download(buffer, index..index + 1)?[0])
    }

    /// Has the device copy out a range of the buffer as it stands at this point, and goes on.
    pub fn start_download<T: Pod>(
        &mut self,
        buffer: &Buffer<T>,
        range: Range<usize>,
    ) -> Result<Readback<T>> {
        self.count_download(buffer, &range)?;
        let staging = self.allocate("download staging", range.len(), Purpose::Download)?;
        self.copy(buffer, range.start, &staging)?;
        Ok(Readback { staging, ticket: self.gpu.commands.ticket() })
    }

    /// Waits for that copy, but for no later submission.
    pub fn finish_download<T: Pod>(
        &mut self,
        readback: Readback<T>,
    ) -> Result<Download<'static, T>> {
        self.gpu.commands.wait_for(readback.ticket, self.profile)?;
        let elements = host_memory(&readback.staging)?;
        Ok(Download { elements, _staging: Some(readback.staging), source: PhantomData })
    }

    fn count_download<T: Pod>(&mut self, buffer: &Buffer<T>, range: &Range<usize>) -> Result<()> {
        if range.start > range.end || range.end > buffer.len() {
            let (name, len) = (buffer.name, buffer.len());
            return Err(misuse(format!("{range:?} is outside `{name}`, which has {len} elements")));
        }
        self.profile.traffic.bytes_down += (range.len() * size_of::<T>()) as u64;
        Ok(())
    }

    /// Copies as many of the elements from `first` on as `target` takes.
    fn copy<T: Pod>(&mut self, source: &Buffer<T>, first: usize, target: &Buffer<T>) -> Result<()> {
        let size = target.bytes().min(source.bytes() - (first * size_of::<T>()) as u64);
        if size == 0 {
            return Ok(());
        }
        let commands = self.next_command(&[source, target], size / BYTES_PER_STEP)?;
        let region =
            vk::BufferCopy { src_offset: (first * size_of::<T>()) as u64, dst_offset: 0, size };
        let raw = &self.gpu.device.raw;
        // SAFETY: the command buffer is recording and holds both buffers, which are distinct and
        // contain the region.
        unsafe { raw.cmd_copy_buffer(commands, *source.raw.handle, *target.raw.handle, &[region]) };
        Ok(())
    }
}

fn host_memory<T: Pod>(buffer: &Buffer<T>) -> Result<NonNull<[T]>> {
    buffer.mapped().ok_or_else(|| misuse(format!("`{}` is not mapped", buffer.name)))
}
