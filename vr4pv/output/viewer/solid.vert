#version 300 es
// The models, the cells and the ground, for an eye or for the sun.

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 look;  // sRGB to 255, and whether it casts a shadow
layout(location = 3) in float cell;

uniform mat4 clipFromScene;
uniform vec3 eye;
uniform float kind, ground, edge, pointed;
uniform float bias;  // how far a simplified surface may lie over its cells [m]; 0 for the sun

out vec3 point;
flat out vec3 facing, color;
flat out float casts;

const float CELL = 1.0, GROUND = 3.0;

void main() {
    point = kind == GROUND ? vec3(edge * position.xy, ground) : position;
    vec3 toEye = eye - point, drawn = point;
    float front = dot(normal, normalize(toEye));
    // A cell moves along the line of sight, so it wins over its surface and stays where it is seen.
    if (kind == CELL && bias > 0.0 && front > 0.0)
        drawn += toEye * min(0.002 + bias / (length(toEye) * max(front, 0.3)), 0.5);
    facing = front < 0.0 ? -normal : normal;
    color = cell == pointed ? mix(look.rgb / 255.0, vec3(1.0), 0.6) : look.rgb / 255.0;
    casts = look.a;
    gl_Position = clipFromScene * vec4(drawn, 1.0);
}
