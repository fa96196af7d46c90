#include "place.glsl"
uniform sampler2D colors;

in vec3 position, normal;
in int owner;
in vec4 inner;

flat out vec4 tint;
flat out vec3 facing, no_rim;
out vec3 weights;

void main() {
    place(position, normal / 127.0);
    int width = textureSize(colors, 0).x;
    tint = texelFetch(colors, ivec2(owner % width, owner / width), 0);
    facing = world_from_local * normal / 127.0;
    weights = vec3(equal(ivec3(gl_VertexID % 3), ivec3(0, 1, 2)));
    no_rim = inner.xyz;
}
