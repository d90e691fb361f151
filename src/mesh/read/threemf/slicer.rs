//! The volumes in a slicer's project that are not printed: modifiers, support blockers and
//! enforcers, and negative parts.
//!
//! They are stored as ordinary meshes, and only the slicer's own settings tell them apart.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use super::model::Model;
use super::package::Package;
use super::xml::Xml;
use crate::base::error::Result;

/// PrusaSlicer and its kin list the volumes of an object as runs of its triangles.
const PRUSA_SETTINGS: &str = "metadata/slic3r_pe_model.config";

/// Bambu Studio and OrcaSlicer make each volume a component.
const BAMBU_SETTINGS: &str = "metadata/model_settings.config";

/// By the id of an object in the root part.
#[derive(Default)]
struct Unprinted {
    runs: HashMap<u32, Vec<RangeInclusive<u32>>>,
    components: HashMap<u32, HashSet<u32>>,
    has_negative: bool,
}

pub fn remove_unprinted(package: &mut Package, root: &mut Model) -> Result<()> {
    let mut unprinted = Unprinted::default();
    for part in [PRUSA_SETTINGS, BAMBU_SETTINGS] {
        let Some(bytes) = package.unpack(part)? else { continue };
        // Slicers have written names into these files without escaping them.
        if let Err(error) = unprinted.read(&Xml::new(part, &bytes)) {
            log::warn!("{error}; the slicer's modifiers may be taken for parts of the model");
        }
    }
    if unprinted.has_negative {
        log::warn!(
            "the slicer's negative parts are left out, not subtracted; \
             export the plate as a mesh to have them cut away"
        );
    }
    for (id, object) in &mut root.objects {
        if let Some(components) = unprinted.components.get(id) {
            object.components.retain(|component| !components.contains(&component.object));
        }
        if let Some(runs) = unprinted.runs.get_mut(id) {
            runs.sort_unstable_by_key(|run| *run.start());
            remove_runs(&mut object.shape.triangles, runs);
            remove_runs(&mut object.shape.paints, runs);
        }
    }
    Ok(())
}

/// `runs` are sorted by their start.
fn remove_runs<T>(items: &mut Vec<T>, runs: &[RangeInclusive<u32>]) {
    let (mut index, mut runs) = (0, runs.iter().peekable());
    items.retain(|_| {
        while runs.next_if(|run| *run.end() < index).is_some() {}
        let is_inside = runs.peek().is_some_and(|run| run.contains(&index));
        index += 1;
        !is_inside
    });
}

impl Unprinted {
    fn read(&mut self, xml: &Xml) -> Result<()> {
        let (mut object, mut run) = (0, None);
        xml.visit(|element| {
            match (element.depth, element.name()) {
                (1, "object") => (object, run) = (element.require_index("id")?, None),
                (2, "volume") => {
                    run =
                        Some(element.require_index("firstid")?..=element.require_index("lastid")?);
                }
                (2, "part") => {
                    let kind = element.get("subtype")?.unwrap_or_default();
                    if ["negative", "modifier", "support"]
                        .iter()
                        .any(|start| kind.starts_with(start))
                    {
                        self.has_negative |= kind == "negative_part";
                        self.components
                            .entry(object)
                            .or_default()
                            .insert(element.require_index("id")?);
                    }
                }
                (3, "metadata") => {
                    let [key, value] =
                        element.raw(["key", "value"])?.map(Option::unwrap_or_default);
                    if (key == "volume_type" && value != "ModelPart")
                        || (key == "modifier" && value == "1")
                    {
                        self.has_negative |= value == "NegativeVolume";
                        self.runs.entry(object).or_default().extend(run.take());
                    }
                }
                _ => {}
            }
            Ok(())
        })
    }
}
