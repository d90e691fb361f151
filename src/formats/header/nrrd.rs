//! NRRD, attached or detached, as <https://teem.sourceforge.net/nrrd/format.html> defines it.

use std::collections::HashMap;
use std::io::BufRead;

use glam::DVec3;

use super::lines::{Line, Lines, numbers};
use super::scan::{self, Axis};
use crate::base::error::{Error, Result};
use crate::grid::Grid;
use crate::mesh::MeshSpace;

/// The format's own limit.
const MAX_AXES: usize = 16;
/// Sixteen for each segment that there can be. Further ones are passed over.
const MAX_KEYS: usize = 1 << 20;

/// Names are compared in lower case and without blanks.
const PLACING_FIELDS: &str = "dimension sizes space spacedimension spaceorigin spacedirections \
    spacings axismins axismaxs centers kinds datafile";
const OTHER_FIELDS: &str = "type blocksize encoding endian content min max oldmin oldmax lineskip \
    byteskip number sampleunits thicknesses labels units spaceunits measurementframe";

pub(crate) fn starts(text: &[u8]) -> bool {
    text.get(..6).is_some_and(|magic| magic.eq_ignore_ascii_case(b"NRRD00"))
}

pub(super) fn read(reader: &mut dyn BufRead) -> Result<Grid> {
    Header::read(reader)?.grid()
}

type Fields = HashMap<&'static str, Line>;

pub(crate) struct Header {
    pub fields: Fields,
    /// The lines of the form `key:=value`.
    pub keys: HashMap<String, String>,
    pub sizes: Vec<i64>,
}

impl Header {
    /// Leaves the reader at the data.
    pub fn read(reader: &mut dyn BufRead) -> Result<Self> {
        let (mut lines, mut keys) = (Lines::new(reader)?, HashMap::new());
        let fields = read_fields(&mut lines, &mut keys)?;
        lines.finish();
        let field = |name| {
            let missing = || {
                Error::input(format!("the NRRD header has no `{name}` before its first empty line"))
            };
            fields.get(name).ok_or_else(missing)
        };
        let rank = field("dimension")?.numbers(1)?[0];
        if rank > MAX_AXES {
            return Err(field("dimension")?.error(format!("the limit is {MAX_AXES}")));
        }
        let sizes = field("sizes")?.numbers(rank)?;
        Ok(Self { fields, keys, sizes })
    }

    pub fn grid(&self) -> Result<Grid> {
        let (space, signs) = self.space()?;
        let (mut axes, first_center) = match self.oriented_axes()? {
            Some(axes) => (axes, DVec3::ZERO),
            None => self.aligned_axes()?,
        };
        let first_center = self.origin()?.unwrap_or(first_center);
        axes.iter_mut().for_each(|axis| axis.step *= signs);
        Ok(scan::grid(&axes, first_center * signs)?.meant_as(Some(space)))
    }

    /// The grid's space, and the signs that take the file's coordinates there.
    fn space(&self) -> Result<(MeshSpace, DVec3)> {
        // ITK takes coordinates that name no anatomy for its own.
        let Some(line) = self.fields.get("space") else { return Ok((MeshSpace::Lps, DVec3::ONE)) };
        let name = line.value().to_lowercase().replace(['-', '_', ' '], "");
        match name.strip_suffix("time").unwrap_or(&name) {
            "rightanteriorsuperior" | "ras" | "rast" => Ok((MeshSpace::Ras, DVec3::ONE)),
            "leftanteriorsuperior" | "las" | "last" => {
                Ok((MeshSpace::Lps, DVec3::new(1.0, -1.0, 1.0)))
            }
            "leftposteriorsuperior"
            | "lps"
            | "lpst"
            | "scannerxyz"
            | "scannerxyzt"
            | "3drighthanded"
            | "3dlefthanded"
            | "rightup"
            | "rightdown" => Ok((MeshSpace::Lps, DVec3::ONE)),
            _ => Err(line.error("NRRD has no such space; the usual ones are LPS and RAS")),
        }
    }

    fn origin(&self) -> Result<Option<DVec3>> {
        let Some(line) = self.fields.get("spaceorigin") else { return Ok(None) };
        Ok(line.expect(1, self.vectors(line)?)?[0].as_deref().map(scan::vector))
    }

    /// `None` unless `space directions` gives one.
    fn oriented_axes(&self) -> Result<Option<Vec<Axis>>> {
        let Some(line) = self.fields.get("spacedirections") else { return Ok(None) };
        let directions = line.expect(self.sizes.len(), self.vectors(line)?)?;
        let axis = |(&voxels, direction): (&i64, Option<Vec<f64>>)| {
            let direction = direction?;
            let step = scan::vector(&direction);
            let is_time = step == DVec3::ZERO && direction.iter().any(|&c| c != 0.0);
            (!is_time).then_some(Axis { voxels, step })
        };
        let axes: Vec<_> = self.sizes.iter().zip(directions).filter_map(axis).collect();
        Ok((!axes.is_empty()).then_some(axes))
    }

    /// The axes and the first centre by the fields that are older than `space directions`.
    fn aligned_axes(&self) -> Result<(Vec<Axis>, DVec3)> {
        let rank = self.sizes.len();
        let reals =
            |name| self.fields.get(name).map_or(Ok(vec![f64::NAN; rank]), |l| l.numbers(rank));
        let words = |name| match self.fields.get(name) {
            Some(line) => {
                line.expect(rank, line.value().split_whitespace().map(str::to_lowercase).collect())
            }
            None => Ok(vec![String::new(); rank]),
        };
        let (mut spacings, mins, maxs) =
            (reals("spacings")?, reals("axismins")?, reals("axismaxs")?);
        let (kinds, centers) = (words("kinds")?, words("centers")?);
        // The ends of an axis are those of its outer cells, unless its samples are nodes.
        let margins: Vec<_> = centers.iter().map(|c| if c == "node" { 0.0 } else { 0.5 }).collect();
        for (at, spacing) in spacings.iter_mut().enumerate().filter(|(_, spacing)| spacing.is_nan())
        {
            *spacing = (maxs[at] - mins[at]) / (self.sizes[at] as f64 - 1.0 + 2.0 * margins[at]);
        }

        let is_spatial =
            |&at: &usize| matches!(&*kinds[at], "" | "domain" | "space" | "???" | "none");
        let mut spatial: Vec<_> = (0..rank).filter(is_spatial).collect();
        if spatial.iter().filter(|&&at| !spacings[at].is_nan()).count() >= 3 {
            spatial.retain(|&at| !spacings[at].is_nan());
        }
        spatial.truncate(3);
        if spatial.iter().any(|&at| spacings[at].is_nan()) {
            log::warn!("the NRRD header states no spacing for some axes; took 1, as ITK does");
        }
        let (mut axes, mut first_center) = (Vec::new(), DVec3::ZERO);
        for (axis, at) in spatial.into_iter().enumerate() {
            let spacing = if spacings[at].is_nan() { 1.0 } else { spacings[at] };
            axes.push(Axis { voxels: self.sizes[at], step: DVec3::AXES[axis] * spacing });
            if !mins[at].is_nan() {
                first_center[axis] = mins[at] + margins[at] * spacing;
            }
        }
        Ok((axes, first_center))
    }

    /// Reads `(1,0,0) none (0,1,0)`.
    fn vectors(&self, line: &Line) -> Result<Vec<Option<Vec<f64>>>> {
        let (mut vectors, mut rest) = (Vec::new(), line.value());
        let length = self.vector_length()?;
        while !rest.is_empty() {
            if rest.get(..4).is_some_and(|word| word.eq_ignore_ascii_case("none")) {
                vectors.push(None);
                rest = rest[4..].trim_start();
                continue;
            }
            let (inner, after) = (rest.strip_prefix('(').and_then(|rest| rest.split_once(')')))
                .ok_or_else(|| line.error("expected vectors such as (1,0,0), or `none`"))?;
            let vector: Vec<f64> =
                numbers(inner.split(',').map(str::trim)).map_err(|cause| line.error(cause))?;
            if let Some(length) = length.filter(|&length| length != vector.len()) {
                return Err(line.error(format!("a vector in this space has {length} numbers")));
            }
            // The format's other way to write `none`.
            vectors.push((!vector.iter().all(|c| c.is_nan())).then_some(vector));
            rest = after.trim_start();
        }
        Ok(vectors)
    }

    /// `None` if the header does not say.
    fn vector_length(&self) -> Result<Option<usize>> {
        if let Some(line) = self.fields.get("spacedimension") {
            return Ok(Some(line.numbers(1)?[0]));
        }
        Ok(self.fields.get("space").map(|line| match line.value().to_lowercase() {
            name if name.ends_with("time") || name.ends_with('t') => 4,
            name if name.ends_with("up") || name.ends_with("down") => 2,
            _ => 3,
        }))
    }
}

fn read_fields(lines: &mut Lines, keys: &mut HashMap<String, String>) -> Result<Fields> {
    let mut fields = HashMap::new();
    let mut has_warned = false;
    // The magic.
    while lines.next()?.is_some_and(|line| line.text.is_empty()) {}
    while let Some(mut line) = lines.next()? {
        if line.text.is_empty() {
            return Ok(fields);
        }
        let first_separator = line.text.find(": ").unwrap_or(usize::MAX);
        if line.text.starts_with('#') {
            continue;
        }
        if let Some((key, value)) =
            line.text.split_once(":=").filter(|(key, _)| key.len() < first_separator)
        {
            if keys.len() < MAX_KEYS {
                keys.insert(key.to_owned(), value.trim_start().to_owned());
            }
            continue;
        }
        let Some(name) = line.split(&[':']) else {
            return Err(line.error("this is no NRRD field; the header is damaged or truncated"));
        };
        let name = name.to_lowercase().replace([' ', '\t'], "").replace("centerings", "centers");
        match PLACING_FIELDS.split(' ').find(|&known| known == name) {
            // File names follow, up to the end.
            Some("datafile") if line.value().split(' ').next() == Some("LIST") => {
                fields.insert("datafile", line);
                return Ok(fields);
            }
            Some(name) if fields.contains_key(name) => {
                return Err(line.error("the header has this field twice"));
            }
            Some(name) => drop(fields.insert(name, line)),
            None => match OTHER_FIELDS.split(' ').find(|&known| known == name) {
                Some(name) => drop(fields.insert(name, line)),
                None if std::mem::replace(&mut has_warned, true) => {}
                None => log::warn!("{}", line.error("skipped this unknown NRRD field")),
            },
        }
    }
    // Only a detached header may end with its file.
    match fields.contains_key("datafile") {
        true => Ok(fields),
        false => Err(Error::input(
            "the NRRD header is truncated: it ends with neither an empty line nor a `data file`",
        )),
    }
}
