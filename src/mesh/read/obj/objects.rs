//! The parts of an OBJ file: its objects, or the groups of its only object.

use std::collections::HashMap;

use crate::base::error::Result;
use crate::mesh::read::parts::Parts;
use crate::mesh::read::text;

/// More than is kept of a name. One is looked up for each run of faces, so its length must be bounded.
const MAX_KEY_BYTES: usize = 1024;

/// An `o` or a `g` statement.
#[derive(Clone, Copy)]
pub struct Heading<'a> {
    pub is_object: bool,
    /// All the rest of the line. The format lets `g` list several groups, but exporters put names
    /// with blanks there.
    pub name: &'a [u8],
    pub first_triangle: usize,
}

/// For a file with these headings and so many triangles.
pub fn divide(headings: &[Heading], triangles: usize, parts: &mut Parts) -> Result<()> {
    let mut objects = headings.iter().filter(|heading| heading.is_object).map(|object| object.name);
    let first = objects.next();
    let by_groups = objects.all(|name| Some(name) == first && !name.is_empty());
    let headings: Vec<_> =
        headings.iter().filter(|heading| heading.is_object || by_groups).collect();

    let mut known = HashMap::new();
    let (mut object, mut group) = (None, None::<&Heading>);
    for (index, &heading) in headings.iter().enumerate() {
        let start = heading.first_triangle;
        if heading.is_object {
            // A group that is named just before its object is meant for it.
            (object, group) = (Some(heading), group.filter(|group| group.first_triangle == start));
        } else {
            group = Some(heading).filter(|group| !group.name.is_empty());
        }
        if start == headings.get(index + 1).map_or(triangles, |next| next.first_triangle) {
            continue;
        }
        let Some(owner) = group.or(object) else {
            parts.resume(start, None);
            continue;
        };
        // Objects without a name are told apart by their place.
        let name = &owner.name[..owner.name.len().min(MAX_KEY_BYTES)];
        let key = (name, owner.name.is_empty().then_some(owner.first_triangle));
        match known.get(&key) {
            Some(&part) => parts.resume(start, Some(part)),
            None => drop(known.insert(key, parts.start(start, &text::name(owner.name))?)),
        }
    }
    Ok(())
}
