//! The volumes in a slicer's project: their names, and which are not printed.
//!
//! Modifiers, support blockers and enforcers, and negative parts
//! are stored as ordinary meshes, and only the slicer's own settings tell them apart.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use super::model::Model;
use super::package::Package;
use super::xml::{Element, Xml};
use crate::base::error::Result;

/// PrusaSlicer and its kin list the volumes of an object as runs of its triangles.
const PRUSA_SETTINGS: &str = "metadata/slic3r_pe_model.config";

/// Bambu Studio and OrcaSlicer make each volume a component.
const BAMBU_SETTINGS: &str = "metadata/model_settings.config";

/// By the id of an object in the root part.
#[derive(Default)]
struct Settings {
    /// The unprinted triangles.
    runs: HashMap<u32, Vec<RangeInclusive<u32>>>,
    /// The unprinted components.
    components: HashMap<u32, HashSet<u32>>,
    has_negative: bool,
    names: HashMap<u32, String>,
    /// The first triangle and the name of every volume.
    volumes: HashMap<u32, Vec<(usize, String)>>,
    /// Also by the id of the component's object.
    component_names: HashMap<(u32, u32), String>,
}

/// Names what the slicer names, and removes what it does not print.
pub fn apply_settings(package: &mut Package, root: &mut Model) -> Result<()> {
    let (mut settings, reading) = (Settings::default(), package.reading);
    for part in [PRUSA_SETTINGS, BAMBU_SETTINGS] {
        let Some(bytes) = package.unpack(part)? else { continue };
        // Slicers have written names into these files without escaping them.
        if let Err(error) = settings.read(&Xml::new(part, &bytes, reading)?) {
            reading.warn(format!(
                "{error}; the slicer's modifiers may be taken for parts of the model"
            ));
        }
    }
    if settings.has_negative {
        reading.warn(
            "the slicer's negative parts are left out, not subtracted; \
             export the plate as a mesh to have them cut away",
        );
    }
    for (id, object) in &mut root.objects {
        if let Some(components) = settings.components.get(id) {
            object.components.retain(|component| !components.contains(&component.object));
        }
        if let Some(name) = settings.names.remove(id) {
            object.name = name;
        }
        for component in &mut object.components {
            component.name =
                settings.component_names.remove(&(*id, component.object)).unwrap_or_default();
        }
        object.volumes = settings.volumes.remove(id).unwrap_or_default();
        object.volumes.retain(|volume| volume.0 < object.shape.triangles.len());
        object.volumes.sort_by_key(|volume| volume.0);
        if let Some(runs) = settings.runs.get_mut(id) {
            runs.sort_unstable_by_key(|run| *run.start());
            let mut kept: Vec<_> = (0..object.shape.triangles.len()).collect();
            remove_runs(&mut kept, runs);
            for (first_triangle, _) in &mut object.volumes {
                *first_triangle = kept.partition_point(|triangle| triangle < first_triangle);
            }
            remove_runs(&mut object.shape.triangles, runs);
            remove_runs(&mut object.shape.paints, runs);
        }
    }
    Ok(())
}

/// What a `metadata` element gives as a name. A flaw in that must not hide the modifiers after it.
fn name(element: &Element) -> Option<String> {
    element
        .get("key")
        .ok()?
        .filter(|key| key == "name")
        .and(element.get("value").ok()?)
        .filter(|name| !name.is_empty())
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

impl Settings {
    fn read(&mut self, xml: &Xml) -> Result<()> {
        let (mut object, mut run, mut component) = (0, None, None);
        xml.visit(|element| {
            match (element.depth, element.name()) {
                (1, "object") => (object, run) = (element.require_index("id")?, None),
                (2, "volume") => {
                    let first = element.require_index("firstid")?;
                    (run, component) = (Some(first..=element.require_index("lastid")?), None);
                    self.volumes.entry(object).or_default().push((first as usize, String::new()));
                }
                (2, "metadata") => self.names.extend(name(element).map(|name| (object, name))),
                (2, "part") => {
                    component = element.require_index("id").ok();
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
                    let volume =
                        self.volumes.get_mut(&object).and_then(|volumes| volumes.last_mut());
                    match (name(element), component, volume) {
                        (Some(name), Some(id), _) => {
                            drop(self.component_names.insert((object, id), name))
                        }
                        (Some(name), None, Some(volume)) => volume.1 = name,
                        _ => {}
                    }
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
