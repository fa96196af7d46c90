// The atlas is a grid of tiles. A texel sums optical depth: -log2 of the light that passes.

const float OPAQUE = 32.0;

uniform ivec3 grid;  // columns, rows, and texels along a tile's edge

ivec2 tile_corner(int tile) {
    int line = int((float(tile) + 0.5) / float(grid.x));
    return ivec2(tile - line * grid.x, line) * grid.z;
}

bool in_tile(vec2 texel, vec2 corner) {
    return all(greaterThan(texel, corner)) && all(lessThan(texel, corner + float(grid.z)));
}
