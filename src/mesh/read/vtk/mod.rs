//! VTK surfaces: legacy .vtk files and XML .vtp and .vtu files.

mod arrays;
mod legacy;
mod surface;
mod xml;

pub(super) use self::legacy::{is_legacy, read as read_legacy};
pub(super) use self::xml::read as read_xml;

const SURFACE_ADVICE: &str = "save its surface as .vtp, for instance with PyVista's `extract_surface` \
    or, for an image, `contour`";
