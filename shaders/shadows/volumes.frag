// Additive blending does the counting, since moderngl has no stencil attachment.

#include "atlas.glsl"

flat in vec2 tile;
flat in float weight;
out vec4 added;

void main() {
    if (!in_tile(gl_FragCoord.xy, tile)) discard;
    added = vec4(gl_FrontFacing ? weight : -weight) * OPAQUE;
}
