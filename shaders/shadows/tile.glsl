// For vertex shaders that draw a body's faces into the tiles of the atlas.

#include "table.glsl"
#include "atlas.glsl"

// Rounding may move a huge triangle's clipped edge by a texel or so. Clipping therefore leaves a
// margin round the tile, which the fragment shader discards.
const float MARGIN = 3.0;

uniform isampler2D corners;  // three rows a face: a corner in quanta, and the optical depth
uniform isampler2D views;    // four rows a view: an anchor in quanta and a tile, then a matrix

flat out vec2 tile;

// Where a point's shadow falls in a view's tile [texels], and its height over the cell [m].
vec3 shadow(int view, ivec3 point) {
    ivec4 anchor = row(views, 4 * view);
    tile = vec2(tile_corner(anchor.w));
    vec4 offset = vec4(point - anchor.xyz, 1.0);
    return vec3(
        dot(floats(views, 4 * view + 1), offset),
        dot(floats(views, 4 * view + 2), offset),
        dot(floats(views, 4 * view + 3), offset)
    );
}

// Put the vertex at a texel of its tile. What lies below the cell's plane is clipped.
void place(vec2 texel, float height, float depth) {
    gl_Position = vec4(2.0 * (tile + texel) / vec2(grid.xy * grid.z) - 1.0, depth, 1.0);
    gl_ClipDistance[0] = height;
    gl_ClipDistance[1] = MARGIN + texel.x;
    gl_ClipDistance[2] = MARGIN + texel.y;
    gl_ClipDistance[3] = MARGIN + float(grid.z) - texel.x;
    gl_ClipDistance[4] = MARGIN + float(grid.z) - texel.y;
}
