//! Base materials and colour groups, and which of their colours a triangle gets.

use std::collections::HashMap;

use super::xml::Element;
use crate::mesh::appearance::{Paint, Rgb};
use crate::mesh::read::fault::Parsed;

#[derive(Default)]
pub struct Palette {
    /// By id; `None` stands for a colour that is malformed.
    groups: HashMap<Option<u32>, Vec<Option<Rgb>>>,
    open_group: Option<u32>,
    /// The group and index for triangles of the current object that name none.
    default: [Option<u32>; 2],
    /// Whether a triangle has referred to a colour that could not be found.
    pub has_gaps: bool,
}

/// The attributes that are there and are indices.
fn indices<const N: usize>(element: &Element, keys: [&str; N]) -> Parsed<[Option<u32>; N]> {
    Ok(element.raw(keys)?.map(|value| value?.trim().parse().ok()))
}

impl Palette {
    pub fn start_group(&mut self, element: &Element) -> Parsed<()> {
        [self.open_group] = indices(element, ["id"])?;
        Ok(())
    }

    pub fn add_color(&mut self, element: &Element) -> Parsed<()> {
        let [of_material, of_group] = element.raw(["displaycolor", "color"])?;
        let color = of_material.or(of_group).and_then(|text| parse_color(&text));
        self.groups.entry(self.open_group).or_default().push(color);
        Ok(())
    }

    pub fn start_object(&mut self, element: &Element) -> Parsed<()> {
        self.default = indices(element, ["pid", "pindex"])?;
        Ok(())
    }

    pub fn paint(&mut self, triangle: &Element) -> Parsed<Option<Paint>> {
        let [group, first, second, third] = indices(triangle, ["pid", "p1", "p2", "p3"])?;
        // Without an index of its own, a triangle has the object's property, group and all.
        let [group, first] =
            if first.is_some() { [group.or(self.default[0]), first] } else { self.default };
        if group.is_none() {
            return Ok(None);
        }
        let color = |index: Option<u32>| {
            *self.groups.get(&group)?.get(index.or(first).unwrap_or(0) as usize)?
        };
        let [Some(a), Some(b), Some(c)] = [first, second, third].map(color) else {
            self.has_gaps = true;
            return Ok(None);
        };
        Ok(Some(Paint::plain([a, b, c])))
    }
}

/// `#RRGGBB` or `#RRGGBBAA`, in sRGB.
fn parse_color(text: &str) -> Option<Rgb> {
    let digits = text.trim().strip_prefix('#').filter(|digits| matches!(digits.len(), 6 | 8))?;
    let [_, red, green, blue] = u32::from_str_radix(digits.get(..6)?, 16).ok()?.to_be_bytes();
    Some([red, green, blue])
}
