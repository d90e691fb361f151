//! One model part: its objects and its build.

use std::collections::HashMap;

use glam::DAffine3;

use super::package::part_name;
use super::palette::Palette;
use super::xml::{Element, Xml};
use crate::base::error::Result;
use crate::mesh::read::Request;
use crate::mesh::read::fault::{Fault, Parsed, quote, quote_name};
use crate::mesh::read::reading::Reading;
use crate::mesh::read::scene::Prototype;

/// Parts of the namespaces of extensions that are read, or that leave the geometry alone.
const HARMLESS_EXTENSIONS: [&str; 4] =
    ["/core/", "/production/2015/", "/material/", "/trianglesets/"];

/// A build item or a component.
#[derive(Clone)]
pub struct Reference {
    /// The part that holds the object, if it is another one.
    pub part: Option<String>,
    pub object: u32,
    pub transform: DAffine3,
    /// What a slicer calls this component, or nothing.
    pub name: String,
}

#[derive(Default)]
pub struct Object {
    pub name: String,
    /// The first triangle and the name of each volume that a slicer divides the shape into, in order.
    pub volumes: Vec<(usize, String)>,
    pub shape: Prototype,
    pub components: Vec<Reference>,
    /// Supports and other helpers are not part of the model.
    pub is_helper: bool,
    /// Geometry that an extension adds, and that would be missing from the result.
    pub unread: Option<&'static str>,
}

#[derive(Default)]
pub struct Model {
    pub unit_microns: f64,
    pub objects: HashMap<u32, Object>,
    pub build: Vec<Reference>,
}

/// What an open element is.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Model,
    Resources,
    Build,
    Object,
    Mesh,
    Vertices,
    Triangles,
    Components,
    Colors,
    Ignored,
}

struct Parser<'a> {
    reading: &'a Reading,
    model: Model,
    scopes: Vec<Scope>,
    /// That of the core namespace, which is nearly always none.
    core_prefix: String,
    /// The attribute by which the production extension names another part, as in "p:path".
    path_key: String,
    /// The object being read, and its id.
    object: Option<(u32, Object)>,
    palette: Option<Palette>,
}

pub fn parse(part: &str, bytes: &[u8], Request { colors, reading, .. }: Request) -> Result<Model> {
    let mut parser = Parser {
        reading,
        model: Model::default(),
        scopes: Vec::new(),
        core_prefix: String::new(),
        path_key: "p:path".to_owned(),
        object: None,
        palette: colors.then(Palette::default),
    };
    let xml = Xml::new(part, bytes, reading)?;
    xml.visit(|element| {
        parser.scopes.truncate(element.depth);
        let scope = parser.enter(element)?;
        parser.scopes.push(scope);
        Ok(())
    })?;
    if parser.scopes.is_empty() {
        return Err(xml.error(Fault::new(0, "the part is empty, or not XML")));
    }
    if parser.palette.is_some_and(|palette| palette.has_gaps) {
        reading.warn(format!(
            "{}: some faces stay without a colour; only base materials and colour groups are read",
            quote_name(part)
        ));
    }
    parser.model.objects.extend(parser.object);
    Ok(parser.model)
}

impl Parser<'_> {
    fn enter(&mut self, element: &Element) -> Parsed<Scope> {
        let Some(&outer) = self.scopes.last() else {
            return self.enter_root(element).map(|()| Scope::Model);
        };
        let is_core = element.prefix() == self.core_prefix;
        match (outer, element.name()) {
            (Scope::Model, "resources") if is_core => return Ok(Scope::Resources),
            (Scope::Model, "build") if is_core => return Ok(Scope::Build),
            (Scope::Build, "item") if is_core => {
                self.reading.push(&mut self.model.build, reference(element, &self.path_key)?)?;
            }
            (Scope::Resources, "object") if is_core => {
                return self.enter_object(element).map(|()| Scope::Object);
            }
            (Scope::Resources, "basematerials" | "colorgroup") => {
                self.reading.see_colors(true);
                if let Some(palette) = &mut self.palette {
                    palette.start_group(element)?;
                    return Ok(Scope::Colors);
                }
            }
            (Scope::Colors, "base" | "color") => {
                self.palette.as_mut().map_or(Ok(()), |palette| palette.add_color(element))?;
            }
            _ => return self.enter_geometry(outer, element, is_core),
        }
        Ok(Scope::Ignored)
    }

    fn enter_geometry(&mut self, outer: Scope, element: &Element, is_core: bool) -> Parsed<Scope> {
        let Some((_, object)) = &mut self.object else { return Ok(Scope::Ignored) };
        match (outer, element.name()) {
            (Scope::Vertices, "vertex") if is_core => {
                let [x, y, z] = element.raw(["x", "y", "z"])?;
                self.reading.push(
                    &mut object.shape.vertices,
                    [
                        element.real("x", x.as_deref())?,
                        element.real("y", y.as_deref())?,
                        element.real("z", z.as_deref())?,
                    ],
                )?;
            }
            (Scope::Triangles, "triangle") if is_core => {
                let triangle = triangle(element, &object.shape.vertices)?;
                let paint =
                    self.palette.as_mut().map(|palette| palette.paint(element)).transpose()?;
                object.shape.push(triangle, paint.flatten(), self.reading)?;
            }
            (Scope::Components, "component") if is_core => {
                self.reading.push(&mut object.components, reference(element, &self.path_key)?)?;
            }
            (Scope::Object, "mesh") if is_core => {
                if !object.shape.vertices.is_empty() {
                    return Err(element.fault("an object can have only one"));
                }
                return Ok(Scope::Mesh);
            }
            (Scope::Object, "components") if is_core => return Ok(Scope::Components),
            (Scope::Mesh, "vertices") if is_core => return Ok(Scope::Vertices),
            (Scope::Mesh, "triangles") if is_core => return Ok(Scope::Triangles),
            (Scope::Mesh, "beamlattice") => object.unread = Some("a beam lattice"),
            (Scope::Mesh, "mirrormesh" | "mirromesh") if object.shape.triangles.is_empty() => {
                object.unread = Some("the mirror image of another mesh");
            }
            (Scope::Object, "booleanshape") => object.unread = Some("a boolean operation"),
            (Scope::Object, "displacementmesh") => object.unread = Some("a displacement mesh"),
            (Scope::Object, "levelset") => object.unread = Some("a level set"),
            // Skipping a damaged vertex would shift every index after it.
            (Scope::Vertices | Scope::Triangles | Scope::Components, _) if is_core => {
                return Err(element.fault("it does not belong here"));
            }
            _ => {}
        }
        Ok(Scope::Ignored)
    }

    fn enter_root(&mut self, element: &Element) -> Parsed<()> {
        if element.name() != "model" || self.model.unit_microns != 0.0 {
            return Err(element.fault("a model part must have one \"model\" as its root"));
        }
        self.core_prefix = element.prefix().to_owned();
        self.model.unit_microns = match element.get("unit")?.as_deref().unwrap_or("millimeter") {
            "micron" => 1.0,
            "millimeter" => 1e3,
            "centimeter" => 1e4,
            "inch" => 25_400.0,
            "foot" => 304_800.0,
            "meter" => 1e6,
            other => return Err(element.fault(format!("unknown unit {}", quote(other.as_bytes())))),
        };
        let mut namespaces = HashMap::new();
        for attribute in element.attributes() {
            let attribute = attribute?;
            if let Some(prefix) = attribute.key.0.strip_prefix("xmlns:") {
                if attribute.value.contains("/production/2015/") {
                    self.path_key = format!("{prefix}:path");
                }
                namespaces.insert(prefix, attribute.value);
            }
        }
        for prefix in element.get("requiredextensions")?.unwrap_or_default().split_whitespace() {
            let namespace = namespaces.get(prefix).map_or(prefix, |namespace| namespace);
            if !HARMLESS_EXTENSIONS.iter().any(|known| namespace.contains(known)) {
                return Err(element.fault(format!(
                    "the required extension {} is not read; export the model as plain meshes",
                    quote_name(namespace)
                )));
            }
        }
        Ok(())
    }

    fn enter_object(&mut self, element: &Element) -> Parsed<()> {
        self.model.objects.extend(self.object.take());
        let id = element.require_index("id")?;
        if self.model.objects.contains_key(&id) {
            return Err(element.fault(format!("another object has the id {id} too")));
        }
        let is_helper =
            matches!(element.get("type")?.as_deref(), Some("support" | "solidsupport" | "other"));
        let name = element.get("name").ok().flatten().unwrap_or_default();
        self.object = Some((id, Object { name, is_helper, ..Object::default() }));
        self.palette.as_mut().map_or(Ok(()), |palette| palette.start_object(element))
    }
}

fn triangle(element: &Element, vertices: &[[f64; 3]]) -> Parsed<[u32; 3]> {
    const KEYS: [&str; 3] = ["v1", "v2", "v3"];
    let mut corners = [0; 3];
    for ((corner, key), value) in corners.iter_mut().zip(KEYS).zip(element.raw(KEYS)?) {
        *corner = element.index(key, value.as_deref())?;
        let cause = match vertices.get(*corner as usize) {
            Some(position) if position.iter().all(|value| value.is_finite()) => continue,
            Some(position) => {
                format!("it uses vertex {corner} at {position:?}, which is not finite")
            }
            None => format!(
                "vertex index {corner} is out of range: the mesh has {} vertices, counted from 0",
                vertices.len()
            ),
        };
        return Err(element.fault(cause));
    }
    Ok(corners)
}

fn reference(element: &Element, path_key: &str) -> Parsed<Reference> {
    let mut transform = DAffine3::IDENTITY;
    if let Some(text) = element.get("transform")?.filter(|text| !text.trim().is_empty()) {
        let values = text.split_whitespace().map(|word| element.real("transform", Some(word)));
        let values = values.collect::<Parsed<Vec<_>>>()?;
        if values.len() != 12 || !values.iter().all(|value| value.is_finite()) {
            return Err(element.fault("a transform must have 12 finite numbers"));
        }
        // 3MF multiplies row vectors, so its rows are the columns here.
        transform = DAffine3::from_cols_slice(&values);
    }
    let part = element.get(path_key)?.filter(|path| !path.is_empty());
    let part = part.map(|path| part_name(path.as_bytes()));
    Ok(Reference {
        part,
        object: element.require_index("objectid")?,
        transform,
        name: String::new(),
    })
}
