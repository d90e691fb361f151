//! What a job makes of its octree: attributes, fractions, distances, offsets.

use std::sync::Arc;
use std::time::Instant;

use super::Job;
use super::options::{Fill, Mode, Options};
use crate::base::error::{Error, Result};
use crate::fields::cutouts::{self, Cutouts};
use crate::fields::distance::{Gauge, Shape, Surface, Tally};
use crate::fields::fraction::{self, Filling};
use crate::fields::scene::Scene;
use crate::fields::values::{Field, Runs, Values};
use crate::fields::{self, Attributes, Coverage};
use crate::grid::Grid;
use crate::inside;
use crate::mesh::Mesh;
use crate::octree::Octree;
use crate::voxels::Voxels;
use crate::voxels::combine::Combination;

/// A dense field of more voxels than this is not held, but measured where it is read.
const MOST_HELD: u64 = 1 << 24;
/// What each of them takes at most while the field is built.
const BYTES_PER_HELD: u64 = 10;
/// In voxels. Further out, f64 no longer gives a distance to 1/256 of one.
const MOST_DISTANCE: f64 = 1e11;

impl Options {
    /// Whether the mesh's textures take voxels away.
    pub(crate) fn cuts_out(&self, mesh: &Mesh) -> bool {
        self.colors && self.mode != Mode::Solid && !self.measures() && mesh.has_cutouts()
    }
}

impl Job<'_> {
    pub(super) fn voxels(&mut self, mesh: &Mesh) -> Result<Voxels> {
        let mut voxels = match self.options.field {
            _ if self.options.measures() => self.measured(mesh)?,
            Some(Field::Fraction) => self.fractions(mesh)?,
            _ if self.options.cuts_out(mesh) => return self.cut_out(mesh),
            _ => Voxels::new(self.grid, self.octree(mesh, self.options.mode)?),
        };
        voxels.attributes = self.attributes(mesh, None, &voxels.octree)?;
        Ok(voxels)
    }

    /// The whole triangles and any solid are voxelized on their own, so they keep exactly their voxels.
    fn cut_out(&mut self, mesh: &Mesh) -> Result<Voxels> {
        let (mode, dims, progress) =
            (self.options.mode, self.grid.dims(), &self.profile.progress.clone());
        let surface = if mode == Mode::Thin { mode } else { Mode::Conservative };
        let bytes = cutouts::BYTES_PER_TRIANGLE * mesh.triangles().len() as u64
            + (size_of_val(mesh.vertices()) + size_of_val(mesh.triangles())) as u64;
        self.budget.check("the cut-outs need about", bytes)?;
        self.budget.reserve(bytes);
        let corners = cutouts::corners_in_voxels(mesh, &self.grid);
        let cutouts = Cutouts::new(mesh, &corners, mode == Mode::Thin);

        let mut octree = match mode.has_inside() {
            true => self.octree(mesh, Mode::Solid)?,
            false => Octree::uniform(dims, false),
        };
        for is_cut_out in [false, true] {
            let Some(faces) = mesh.select(|at| mesh.is_cut_out(at) == is_cut_out) else { continue };
            let mut painted = self.octree(&faces, surface)?;
            let both_bytes = 8 * (octree.words().len() + painted.words().len()) as u64;
            self.budget.check("the cut-outs need about", 2 * both_bytes)?;
            if is_cut_out {
                painted =
                    self.profile.time("cut-outs", || cutouts.trim(&painted, dims, progress))?;
            }
            octree = Combination::Union.of_octrees([&octree, &painted], dims, progress)?;
        }
        let attributes = self.attributes(mesh, Some(&cutouts), &octree)?;
        Ok(Voxels { attributes, ..Voxels::new(self.grid, octree) })
    }

    fn octree(&mut self, mesh: &Mesh, mode: Mode) -> Result<Octree> {
        let asked = std::mem::replace(&mut self.options.mode, mode);
        let (parts, dims) = (self.parts(mesh)?, self.grid.dims());
        let octree = self.profile.time("octree", || Octree::from_towers(dims, parts))?;
        self.budget.reserve(8 * octree.words().len() as u64);
        self.options.mode = asked;
        Ok(octree)
    }

    /// What that has set aside is free for the field.
    fn end_voxelizing(&mut self) {
        self.budget.release_working();
        self.profile.progress = self.profile.progress.within(self.budget.clone());
    }

    pub(super) fn keep_for_field(&mut self, repaired: Option<Mesh>) {
        self.repaired =
            repaired.filter(|_| self.options.field.is_some() || self.options.measures());
    }

    fn fractions(&mut self, mesh: &Mesh) -> Result<Voxels> {
        let solid = self.octree(mesh, Mode::Solid)?;
        self.end_voxelizing();
        let is_as_given = matches!(self.options.fill, Fill::Nonzero | Fill::Parity);
        let filling =
            Filling { rule: self.rule(), is_closed: !is_as_given || inside::check(mesh).is_some() };
        self.notes.has_dirty_fractions = !filling.is_closed;
        let (closed, fits) = (self.repaired.as_ref().unwrap_or(mesh), |bytes| {
            self.budget.check("the fractions need more than", bytes)
        });
        let (octree, runs) =
            fraction::measure((closed, &solid), &self.grid, filling, &fits, &mut self.profile)?;
        Ok(Voxels {
            values: Some(Values::new(Field::Fraction, Vec::new(), runs)),
            ..Voxels::new(self.grid, octree)
        })
    }

    fn measured(&mut self, mesh: &Mesh) -> Result<Voxels> {
        let Options { field, band, offset, hollow, .. } = self.options;
        let grid = self.grid;
        let (scene, mode, progress) =
            (Scene::new(&grid), self.options.voxel_mode(), &self.profile.progress.clone());
        let shape =
            Shape { offset: offset / scene.unit, wall: hollow.map(|wall| wall / scene.unit) };
        let field = field.filter(|field| field.is_distance());
        let band = field
            .map_or(0.0, |_| band.map_or(f32::INFINITY, |voxels| grid.length_of(voxels) as f32));
        self.check_range(mesh, field.map(|_| band))?;

        let has_solid = mode.has_inside() && field != Some(Field::Unsigned);
        let solid = if has_solid {
            self.octree(mesh, Mode::Solid)?
        } else {
            Octree::uniform(grid.dims(), false)
        };
        let painted = (mode != Mode::Solid).then(|| self.octree(mesh, mode)).transpose()?;
        self.end_voxelizing();
        let closed = self.repaired.take();
        let closed = closed.as_ref().unwrap_or(mesh);
        let trees =
            [(has_solid, closed), (painted.is_some(), mesh)].into_iter().filter(|tree| tree.0);
        let tree_bytes = trees.map(|(_, mesh)| scene.tree_bytes(mesh)).sum();
        self.budget.check("measuring distances needs about", tree_bytes)?;
        self.budget.reserve(tree_bytes);

        progress.begin("preparing distances", 0);
        let [outside, inside] = shape.reach(f64::from(band) / scene.unit);
        let [surface, mut sheets] = match has_solid {
            true => Surface::of_solid(
                (closed, self.rule(), &solid),
                (&scene, outside.max(inside)),
                (&mut self.profile, &mut self.notes.has_tangle),
            )?,
            false => Default::default(),
        };
        if painted.is_some() {
            self.profile.time("search tree", || sheets.add_triangles(mesh, &scene));
        }
        let kept = painted.as_ref().filter(|_| field == Some(Field::Distance)).cloned();
        let gauge = Gauge::new(scene, shape, (solid, kept), [surface, sheets]);

        let fits = |bytes| self.budget.check("the distances need more than", bytes);
        let is_shaped = offset != 0.0 || hollow.is_some();
        let shaped = is_shaped
            .then(|| self.profile.time("offset", || gauge.inside(Tally::new(progress, &fits))));
        let octree = match (shaped.transpose()?, painted) {
            (Some(shaped), Some(painted)) => {
                Combination::Union.of_octrees([&shaped, &painted], grid.dims(), progress)?
            }
            (shaped, painted) => shaped.or(painted).unwrap_or_else(|| gauge.solid().clone()),
        };
        let (mut voxels, cells) =
            (Voxels::new(grid, octree), grid.dims().map(u64::from).iter().product::<u64>());
        if let Some(field) = field {
            let runs = if band.is_finite()
                || (cells <= MOST_HELD && fits(BYTES_PER_HELD * cells).is_ok())
            {
                self.profile.time("distances", || gauge.runs(band, Tally::new(progress, &fits)))?
            } else {
                voxels.gauge = Some(Arc::new(gauge));
                Runs::default()
            };
            voxels.values = Some(Values::of_distances(field, runs, band));
        }
        Ok(voxels)
    }

    /// `band` is that of a field.
    fn check_range(&self, mesh: &Mesh, band: Option<f32>) -> Result<()> {
        let reach =
            self.grid.frame().bounds_in_voxels(mesh.bounds()).map(|end| end.abs().max_element());
        let (reach, size) = (reach[0].max(reach[1]), self.grid.voxel_size());
        if reach > MOST_DISTANCE {
            return Err(Error::limit(format!(
                "the mesh reaches more than {MOST_DISTANCE:e} voxels from the grid, which is the limit for \
                 distances; use larger voxels, or crop the mesh"
            )));
        }
        let ends = [
            size / 256.0,
            self.grid.length_of(4.0 * reach.max(Grid::MAX_DIM.into())) + self.options.offset.abs(),
        ];
        if band.is_some_and(|band| {
            band == 0.0 || !ends.iter().all(|&length| (length as f32).is_normal())
        }) {
            return Err(Error::limit(format!(
                "with voxels of size {size:?}, distances are outside the range of 32-bit floats; scale the mesh"
            )));
        }
        Ok(())
    }

    fn attributes(
        &mut self,
        mesh: &Mesh,
        cutouts: Option<&Cutouts>,
        octree: &Octree,
    ) -> Result<Option<Attributes>> {
        let Options { colors, normals, mode, .. } = self.options;
        if !(colors || normals) {
            return Ok(None);
        }
        self.end_voxelizing();
        let (start, budget) = (Instant::now(), &self.budget);
        let coverage = if mode.has_inside() { Coverage::Exposed } else { Coverage::All };
        let [search_bytes, each] = fields::bytes_for(mesh, &self.grid, [colors, normals]);
        let most = budget.spare().saturating_sub(search_bytes) / each;
        let refusal = || {
            budget.refusal("finding attributes needs more than", budget.spare().max(search_bytes))
        };
        let mut attributes =
            Attributes::blank(octree, coverage, most as usize).ok_or_else(refusal)?;
        fields::sample(
            &mut attributes,
            (mesh, cutouts),
            &self.grid,
            [colors, normals],
            &self.profile.progress,
        )?;
        self.profile.add("attributes", start.elapsed());
        Ok(Some(attributes))
    }
}
