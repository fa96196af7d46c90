#include "place.glsl"
uniform vec3 eye;

in vec3 position, normal;
in vec4 color;
in vec2 uv;

out vec3 facing, to_eye;
out vec4 tint;
out vec2 in_picture;

void main() {
    place(position, normal / 127.0);
    facing = world_from_local * normal;
    to_eye = world_from_local * (eye - position);
    tint = color;
    in_picture = vec2(uv.x, 1.0 - uv.y);
}
