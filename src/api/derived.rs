//! What a voxelizer does besides voxelizing, with its progress and within its memory limit.

use super::device::Device;
use super::voxelizer::Voxelizer;
use crate::base::error::{ErrorKind, Result};
use crate::base::progress::Progress;
use crate::base::room::Room;
use crate::inside::Defects;
use crate::job::memory::{Budget, DRIVER_BYTES};
use crate::mesh::Mesh;
use crate::render::{self, Picture, Section, Subject, View};
use crate::voxels::Voxels;
use crate::voxels::combine::Combination;
use crate::voxels::same_place::shared_grid;

/// A driver maps far more than it touches, and may crash where that fails.
const DRIVER_ADDRESSES: u64 = 2 << 30;

impl Voxelizer {
    /// [`Mesh::defects`], which can be cancelled and limited.
    ///
    /// # Errors
    /// If it is cancelled, or does not fit in memory.
    pub fn defects(&self, mesh: &Mesh) -> Result<Defects> {
        mesh.defects_with(
            &self.progress.within(Room::clone(&Budget::new(self.memory_limit, &[mesh]))),
        )
    }

    /// [`Voxels::combine`], which can be watched, cancelled and limited.
    ///
    /// # Errors
    /// As for that, and if it is cancelled.
    pub fn combine(&self, how: Combination, a: &Voxels, b: &Voxels) -> Result<Voxels> {
        a.combine_with(how, b, &self.beside(&[a, b]))
    }

    /// [`Voxels::smooth_mesh`], which can be watched, cancelled and limited.
    ///
    /// # Errors
    /// As for that, and if it is cancelled.
    pub fn smooth_mesh(&self, voxels: &Voxels) -> Result<Mesh> {
        voxels.smooth_mesh_with(&self.beside(&[voxels]))
    }

    /// [`Voxels::active`], which can be watched, cancelled and limited.
    ///
    /// # Errors
    /// If it is cancelled, or does not fit in memory.
    pub fn active(&self, voxels: &Voxels) -> Result<Voxels> {
        voxels.active_with(&self.beside(&[voxels]))
    }

    /// Draws voxels, with their colours if they have any. [`Device::Auto`] takes any Vulkan device
    /// that can hold the octree and whose driver fits the memory limit, and otherwise the CPU.
    ///
    /// # Errors
    /// If [`View::check`] fails, the picture does not fit in memory, or a device that was named is
    /// missing or fails.
    pub fn render(&mut self, voxels: &Voxels, view: &View) -> Result<Picture> {
        view.check()?;
        let progress = &self.beside(&[voxels]);
        match &Section::of(voxels, view, progress)? {
            None => self.draw(Subject::Voxels(voxels), view, progress),
            Some(section) => {
                let progress = &progress.beside(section.octree.held_bytes());
                self.draw(Subject::Section(voxels, section), view, progress)
            }
        }
    }

    /// Draws the voxels that A and B have in common in grey, those only in A in orange, and those
    /// only in B in blue.
    ///
    /// # Errors
    /// As for [`render`](Self::render) and [`Voxels::compare`].
    pub fn render_difference(&mut self, a: &Voxels, b: &Voxels, view: &View) -> Result<Picture> {
        view.check()?;
        let (grid, progress) = (shared_grid(a, b)?, &self.beside(&[a, b]));
        let union = Combination::Union.of_octrees([&a.octree, &b.octree], grid.dims(), progress)?;
        let subject = Subject::Difference([&a.octree, &b.octree, &union], &grid);
        self.draw(subject, view, &progress.beside(union.held_bytes()))
    }

    fn beside(&self, held: &[&Voxels]) -> Progress {
        let bytes = held.iter().map(|voxels| voxels.memory_bytes()).sum();
        self.progress.within(Room::new(self.memory_limit, bytes))
    }

    fn draw(&mut self, subject: Subject, view: &View, progress: &Progress) -> Result<Picture> {
        let (room, picture_bytes) = (progress.room(), render::bytes(view));
        room.check("the picture needs about", picture_bytes)?;
        if self.device != Device::Cpu {
            let is_optional = self.device == Device::Auto;
            let driver = if is_optional && room.counts_addresses() {
                DRIVER_ADDRESSES
            } else {
                DRIVER_BYTES
            };
            // The device's copy of the octree, and the one that it is staged in.
            let bytes =
                picture_bytes + driver + 2 * size_of_val(&subject.octree().words()[..]) as u64;
            let on_gpu = match room.fits(bytes) {
                true => self
                    .open_gpu()
                    .and_then(|gpu| render::render(Some(gpu), subject, view, progress)),
                false => {
                    Err(room.refusal_with("drawing on Vulkan needs about", bytes, "device cpu"))
                }
            };
            match on_gpu {
                Err(error) if is_optional && error.kind() != ErrorKind::Cancelled => {
                    log::debug!("rendering on the CPU: {error}");
                    self.gpu = None;
                }
                outcome => return outcome,
            }
        }
        let (words, on_cpu) =
            (subject.octree().words(), || render::render(None, subject, view, progress));
        // Rays come back to the same pages, so those of a mapped file stay if they may.
        if room.fits(picture_bytes + size_of_val(&words[..]) as u64) {
            on_cpu()
        } else {
            words.passing_through(on_cpu)
        }
    }
}
