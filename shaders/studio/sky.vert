#include "sky.glsl"
uniform mat4 clip_from_local;

in vec2 bearing;

out vec3 towards, color;
out vec2 in_skyline;

void main() {
    vec2 angle = radians(bearing);
    towards = vec3(sin(angle.x) * cos(angle.y), cos(angle.x) * cos(angle.y), sin(angle.y));
    color = sky(normalize(vec3(towards.xy + 1e-6, max(towards.z, 0.0))));
    in_skyline = bearing / vec2(360.0, 90.0);
    gl_Position = (clip_from_local * vec4(towards, 0.0)).xyww;
}
