//! The segments of 3D Slicer's .seg.nrrd as labels.

use std::collections::HashMap;

use crate::fields::values::Field;
use crate::voxels::dense::DenseOptions;

pub(super) struct Segments {
    /// Of labels 1, 2, 3…
    names: Vec<String>,
    /// By layer and value. On one layer those are the labels, and else the segments are counted.
    labels: HashMap<(usize, u16), u16>,
    has_warned: bool,
}

impl Segments {
    /// `None` if the header's keys describe none.
    pub fn of(keys: &HashMap<String, String>, layers: usize) -> Option<Self> {
        let (mut names, mut labels) = (Vec::new(), HashMap::new());
        for index in 0..Field::MAX_LABELS {
            let key = |name: &str| keys.get(&format!("Segment{index}_{name}"));
            let Some(name) = key("Name").or(key("ID")) else { break };
            // Slicer once gave each segment a layer, and said nothing of it.
            let layer = key("Layer").and_then(|layer| layer.parse().ok()).unwrap_or(index);
            let value = key("LabelValue").and_then(|value| value.parse().ok()).unwrap_or(1u16);
            let label = if layers == 1 { value.max(1) } else { index as u16 + 1 };
            names.extend((names.len() + 1..=label.into()).map(|number| number.to_string()));
            names[usize::from(label) - 1] = unescaped(name);
            labels.insert((layer, value), label);
        }
        (!names.is_empty()).then_some(Self { names, labels, has_warned: false })
    }

    /// The segments' names count, as an editor changes only those. But they lack control characters,
    /// and stand in for empty ones.
    pub fn name_labels(&self, hints: DenseOptions) -> DenseOptions {
        let own = |at: usize| hints.label_names.get(at).map_or("", String::as_str);
        let is_own = |at: usize, name: &str| match own(at)
            .replace(|c: char| c != '\n' && c.is_control(), " ")
        {
            plain if plain.trim().is_empty() => name == format!("Segment_{}", at + 1),
            plain => plain.trim() == name.trim(),
        };
        // That is how a mask is written.
        if hints.field.is_none() && self.names.len() == 1 && is_own(0, &self.names[0]) {
            return hints;
        }
        let name = |(at, name): (usize, &String)| {
            let is_kept = at < hints.label_names.len() && is_own(at, name);
            if is_kept { own(at).to_owned() } else { name.clone() }
        };
        DenseOptions::new().label_names(self.names.iter().enumerate().map(name))
    }

    /// From a voxel's value on each layer. The later segment wins.
    pub fn label_of(&mut self, values: impl Iterator<Item = f64>) -> u16 {
        let set = values.enumerate().filter(|&(_, value)| value != 0.0);
        let labels = set.filter_map(|(layer, value)| self.labels.get(&(layer, value as u16)));
        let (count, last) =
            labels.fold((0, 0), |(count, last), &label| (count + 1, label.max(last)));
        if count > 1 && !std::mem::replace(&mut self.has_warned, true) {
            log::warn!("segments overlap, but a voxel has one label; the later segment wins");
        }
        last
    }
}

/// NRRD has two escapes.
fn unescaped(name: &str) -> String {
    name.split(r"\\").map(|part| part.replace(r"\n", "\n")).collect::<Vec<_>>().join("\\")
}
