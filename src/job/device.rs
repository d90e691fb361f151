//! The jobs whose octree a device builds: `fast` on Vulkan, and the thesis variants.

use std::time::Duration;

use super::Job;
use super::options::{Fill, Mode, Options, Variant};
use crate::base::error::{Error, Result};
use crate::base::profile::Profile;
use crate::exact::solid::{FarTriangles, Filler};
use crate::exact::surface::Painter;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::{Tower, TowerMap};
use crate::inside;
use crate::mesh::Mesh;
use crate::methods::fast::{self, vulkan::Task};
use crate::methods::relay::Meanwhile;
use crate::methods::thesis::{self, Flavour};
use crate::octree::{Parts, Watch};
use crate::vulkan::Gpu;

impl Job<'_> {
    pub(super) fn on_device(&mut self, gpu: &mut Gpu, mesh: &Mesh) -> Result<Parts> {
        let Options { mode, fill, variant, .. } = self.options;
        let mut repaired = None;
        if mode.has_inside() {
            if fill == Fill::Auto
                && let Some(parts) = self.if_clean(gpu, mesh)?
            {
                return Ok(parts);
            }
            repaired = self.enclose(mesh)?;
            if variant.is_thesis() && fill != Fill::Parity {
                let closed = repaired.as_ref().unwrap_or(mesh);
                self.notes.lost_to_parity =
                    self.profile.time("repair", || inside::share_lost_to_parity(closed));
            }
        }
        let parts = self.attempt(gpu, mesh, repaired.as_ref(), &mut |_| Ok(()));
        self.keep_for_field(repaired);
        parts
    }

    /// Most meshes are clean, so a device that does not take the host's cores starts before that is known.
    fn if_clean(&mut self, gpu: &mut Gpu, mesh: &Mesh) -> Result<Option<Parts>> {
        let (by_parity, mut is_dirty, mut lost) = (self.options.variant.is_thesis(), false, 0.0);
        let mut check = |profile: &mut Profile| {
            profile.time("repair", || {
                let clean = inside::check(mesh);
                is_dirty = clean.is_none();
                let clean = clean.ok_or_else(Error::cancelled)?;
                lost = if by_parity { clean.share_lost_to_parity(mesh) } else { 0.0 };
                Ok(())
            })
        };
        self.profile.add("repair", Duration::ZERO);
        let parts = match gpu.runs_beside_host() {
            true => self.attempt(gpu, mesh, None, &mut check),
            false => check(&mut self.profile)
                .and_then(|()| self.attempt(gpu, mesh, None, &mut |_| Ok(()))),
        };
        self.notes.lost_to_parity = lost;
        if is_dirty { Ok(None) } else { parts.map(Some) }
    }

    fn attempt(
        &mut self,
        gpu: &mut Gpu,
        mesh: &Mesh,
        repaired: Option<&Mesh>,
        meanwhile: Meanwhile,
    ) -> Result<Parts> {
        let (mode, variant) = (self.options.mode, self.options.variant);
        let closed = repaired.map(|closed| self.snap(closed)).transpose()?;
        let given =
            (mode != Mode::Solid || closed.is_none()).then(|| self.snap(mesh)).transpose()?;
        let task = Task {
            solid: closed
                .as_ref()
                .or(given.as_ref())
                .filter(|_| mode.has_inside())
                .map(|mesh| (mesh, self.rule())),
            surface: given.as_ref().zip(super::shape_of(mode)),
        };
        let watch = self.watch();
        self.begin(task.reach());
        let parts = match task.solid.filter(|_| variant.is_thesis()) {
            Some((mesh, _)) => {
                let branchless = matches!(variant, Variant::Branchless | Variant::Combined);
                let flavour = Flavour {
                    branchless,
                    indexed: matches!(variant, Variant::Indexed | Variant::Combined),
                };
                let far = self.profile.time("snap", || FarTriangles::new(mesh));
                gpu.run(&mut self.profile, |recorder| {
                    thesis::voxelize(recorder, mesh, &far, flavour, &watch, meanwhile)
                })
                .map(|windows| Parts { towers: Vec::new(), windows })?
            }
            None => self.fast(gpu, task, &watch, meanwhile)?,
        };
        self.check_watch(&watch)?;
        Ok(parts)
    }

    fn fast(
        &mut self,
        gpu: &mut Gpu,
        task: Task,
        watch: &Watch,
        meanwhile: Meanwhile,
    ) -> Result<Parts> {
        let (filler, painter) = self.profile.time("snap", || {
            let filler =
                task.solid.map(|(mesh, rule)| Filler::new(mesh, rule).watched(watch.clone()));
            (
                filler,
                task.surface.map(|(mesh, shape)| Painter::new(mesh, shape).watched(watch.clone())),
            )
        });
        let has_far = |tower: Tower| {
            filler.as_ref().is_some_and(|filler| filler.far.reach(tower))
                || painter.as_ref().is_some_and(|painter| painter.has_far(tower))
        };
        let fast::vulkan::Done { windows, left } = gpu.run(&mut self.profile, |recorder| {
            fast::vulkan::voxelize(recorder, task, has_far, watch, meanwhile)
        })?;

        let mut trees = Vec::new();
        if !left.is_empty() {
            log::debug!("{} towers are left to native code", left.len());
            let within = |mesh: &SnappedMesh| {
                let map = TowerMap::covering(mesh.reach);
                left.iter().copied().filter(|&tower| map.holds(tower)).collect::<Vec<_>>()
            };
            if let Some(((mesh, _), filler)) = task.solid.zip(filler) {
                trees = fast::solid::cpu::voxelize(mesh, &filler, &within(mesh), &mut self.profile);
            }
            if let Some(((mesh, _), painter)) = task.surface.zip(painter) {
                let painter = painter.over(trees);
                trees =
                    fast::surface::cpu::voxelize(mesh, &painter, &within(mesh), &mut self.profile);
                trees.extend(painter.into_rest());
            }
        }
        Ok(Parts { towers: trees, windows })
    }
}
