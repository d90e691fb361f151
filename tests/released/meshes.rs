//! The meshes of these tests. Those made here have only exact coordinates, the same on any machine.

use voxvk::Mesh;

/// The tetrahedron x/4 + y/2 + z < 1 moved to (10, -20, 30), which is black at that corner and red,
/// green and blue at its tips along x, y and z.
pub const WEDGE_OBJ: &str = "\
v 10 -20 30 0 0 0\nv 14 -20 30 1 0 0\nv 10 -18 30 0 1 0\nv 10 -20 31 0 0 1
f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

/// The wedge's centres at grid 16: those with (2x + 1) + 2(2y + 1) + 4(2z + 1) < 32.
pub const WEDGE_VOXELS: u64 = 84;

/// The wedge with one face wound the wrong way, so that there is something to repair.
pub fn flawed_wedge_obj() -> String {
    WEDGE_OBJ.replace("f 1 4 3", "f 1 3 4")
}

pub fn wedge() -> Mesh {
    Mesh::from_bytes_with_colors(WEDGE_OBJ.as_bytes()).unwrap()
}

pub fn model(name: &str) -> Mesh {
    Mesh::read_with_colors(format!("{}/models/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Closed shells, with a colour for each vertex.
#[derive(Default)]
struct Shells {
    vertices: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
}

impl Shells {
    fn add(mut self, vertices: &[[f64; 3]], triangles: &[[u32; 3]]) -> Self {
        let first = self.vertices.len() as u32;
        self.vertices.extend(vertices);
        self.triangles.extend(triangles.iter().map(|corners| corners.map(|corner| first + corner)));
        self
    }

    /// It faces inwards if `to` is below `from` along one axis or all.
    fn cuboid(self, from: [f64; 3], to: [f64; 3]) -> Self {
        let corners = [0, 1, 2, 3, 4, 5, 6, 7]
            .map(|corner: usize| [0, 1, 2].map(|axis| [from, to][(corner >> axis) & 1][axis]));
        let quads =
            [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
        self.add(&corners, quads.map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).as_flattened())
    }

    /// It faces inwards if the radius is negative.
    fn octahedron(self, [x, y, z]: [f64; 3], r: f64) -> Self {
        let tips = [
            [x + r, y, z],
            [x, y + r, z],
            [x - r, y, z],
            [x, y - r, z],
            [x, y, z + r],
            [x, y, z - r],
        ];
        let faces = [0, 1, 2, 3].map(|tip| [[tip, (tip + 1) % 4, 4], [(tip + 1) % 4, tip, 5]]);
        self.add(&tips, faces.as_flattened())
    }

    fn mesh(self) -> Mesh {
        let color = |vertex| [37, 101, 199].map(|step: usize| (vertex * step % 256) as u8);
        let colors = (0..self.vertices.len()).map(color).collect();
        Mesh::new(self.vertices, self.triangles).unwrap().with_vertex_colors(colors).unwrap()
    }
}

/// Two boxes and an octahedron that run through each other, so that the fills differ.
pub fn overlap() -> Mesh {
    (Shells::default().cuboid([0.0; 3], [10.0, 9.0, 7.5]))
        .cuboid([5.25, 4.5, 3.0], [16.0, 12.125, 11.0])
        .octahedron([8.0, 7.0, 6.5], 5.75)
        .mesh()
}

/// A box with two cavities, one of which holds an island. With voxels of size 1, faces lie in grid
/// planes and on centres.
pub fn cavity() -> Mesh {
    (Shells::default().cuboid([-8.0; 3], [8.0, 6.5, 7.0]))
        .octahedron([-1.5, -1.5, -0.5], -5.0)
        .cuboid([-2.5, -2.5, -1.5], [-0.25, -0.5, 1.0])
        .cuboid([7.0, 5.5, 6.0], [3.5, 2.0, -6.5])
        .mesh()
}
