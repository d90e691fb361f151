// The bit of a crossing, above its voxel's address, that marks a downward-facing triangle.
const uint DOWNWARD_SHIFT = 28;
