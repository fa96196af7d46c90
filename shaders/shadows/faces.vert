// Faces as the sun sees them, each in the tile of a cell that it may shade.

#include "tile.glsl"

uniform isampler2D faces;  // a view, a face, and for coincident faces the rank of their layer

flat out float optical_depth;

void main() {
    ivec4 face = row(faces, gl_VertexID / 3);
    ivec4 corner = row(corners, 3 * face.y + gl_VertexID % 3);
    vec3 seen = shadow(face.x, corner.xyz);
    optical_depth = intBitsToFloat(corner.w);
    // Each layer lies before the last, so the depth test passes one face of each.
    place(seen.xy, seen.z, 0.9375 - float(face.z) / 1048576.0);
}
