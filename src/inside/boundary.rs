//! The rim of a mesh as a directed graph that shrinks as triangles are added along it.

/// Every vertex has as many edges in as out. Vertices are numbered from 0 here.
pub(super) struct Boundary {
    /// The mesh's vertex for each number.
    pub vertices: Vec<u32>,
    pub sources: Vec<Vec<u32>>,
    pub targets: Vec<Vec<u32>>,
}

impl Boundary {
    pub fn new(rim: &[[u32; 2]], vertex_count: usize) -> Self {
        let mut numbers = vec![u32::MAX; vertex_count];
        let mut boundary = Self { vertices: Vec::new(), sources: Vec::new(), targets: Vec::new() };
        for edge in rim {
            let [from, to] = edge.map(|vertex| {
                if numbers[vertex as usize] == u32::MAX {
                    numbers[vertex as usize] = boundary.vertices.len() as u32;
                    boundary.vertices.push(vertex);
                    boundary.sources.push(Vec::new());
                    boundary.targets.push(Vec::new());
                }
                numbers[vertex as usize]
            });
            boundary.link(from, to);
        }
        boundary
    }

    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> {
        (0..)
            .zip(&self.targets)
            .flat_map(|(from, targets)| targets.iter().map(move |&to| [from, to]))
    }

    pub fn has(&self, from: u32, to: u32) -> bool {
        self.targets[from as usize].contains(&to)
    }

    /// Cuts the corner of a path of two edges. Returns the triangle that this adds to the mesh, and
    /// whether it closed a loop.
    pub fn cut_corner(&mut self, [from, corner, to]: [u32; 3]) -> ([u32; 3], bool) {
        self.unlink(from, corner);
        self.unlink(corner, to);
        let closes = self.has(to, from);
        if closes {
            self.unlink(to, from);
        } else {
            self.link(from, to);
        }
        ([to, corner, from].map(|number| self.vertices[number as usize]), closes)
    }

    fn link(&mut self, from: u32, to: u32) {
        self.targets[from as usize].push(to);
        self.sources[to as usize].push(from);
    }

    fn unlink(&mut self, from: u32, to: u32) {
        for (list, other) in
            [(&mut self.targets[from as usize], to), (&mut self.sources[to as usize], from)]
        {
            if let Some(place) = list.iter().position(|&entry| entry == other) {
                list.swap_remove(place);
            }
        }
    }
}
