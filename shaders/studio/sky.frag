#include "sun.glsl"
uniform sampler2D skyline;
uniform bool has_skyline;
uniform vec3 haze;
uniform float disc;

in vec3 towards, color;
in vec2 in_skyline;

out vec4 pixel;

void main() {
    float off = distance(normalize(towards), sun);
    vec3 seen = mix(color, vec3(1.0, 0.98, 0.9), disc * clamp((0.014 - off) * 300.0, 0.0, 1.0));
    if (has_skyline && towards.z > 0.0) {
        vec3 hills = mix(color, haze * vec3(0.55, 0.63, 0.66), min(0.35 + 7.0 * towards.z, 0.95));
        seen = mix(hills, seen, textureLod(skyline, in_skyline, 0.0).r);
    }
    pixel = vec4(seen, 1.0);
}
