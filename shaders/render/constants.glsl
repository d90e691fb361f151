// Rays that look for open sky around each sample. A pixel's four samples use different ones.
const uint OCCLUSION_RAYS = 4;
// A sample's side, in place of 0 to 5 for -x to +z: nothing was hit, or the shader ran out of turns.
const uint MISS = 6;
const uint UNFINISHED = 7;
