#include "daylight.glsl"
#include "shade.glsl"
uniform vec2 phase;
uniform float spacing, scale;

in vec2 metres;
in vec4 mist;

out vec4 pixel;

const vec3 LAND = vec3(0.44, 0.47, 0.42);

void main() {
    vec2 squares = metres / spacing + phase, width = fwidth(squares) * scale;
    vec2 lines = clamp(1.0 - abs(fract(squares + 0.5) - 0.5) / width, 0.0, 1.0);
    float grid = max(lines.x, lines.y) * clamp(1.0 - 9.0 * max(width.x, width.y), 0.0, 1.0);
    vec3 light = above + sun_light * beam() * (0.25 + 0.75 * sun.z);
    pixel = vec4(mix(displayed(LAND * light) * (1.0 + 0.09 * grid), mist.rgb, mist.a), 1.0);
}
