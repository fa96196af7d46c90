#include "atlas.glsl"

flat in vec2 tile;
flat in float optical_depth;
out vec4 added;

void main() {
    if (!in_tile(gl_FragCoord.xy, tile)) discard;
    added = vec4(optical_depth);
}
