#include "daylight.glsl"
#include "shade.glsl"
uniform vec2 phase;
uniform float spacing, scale;

in vec2 metres;
in vec4 mist, mirrored;

out vec4 pixel;

const vec3 WATER = vec3(0.045, 0.17, 0.25);

// Like a sine of period 1.
vec3 wave(vec3 turns) {
    vec3 x = 2.0 * fract(turns) - 1.0;
    return 4.0 * x * (1.0 - abs(x));
}

// Every wave repeats after ten squares, as `phase` does.
void main() {
    vec2 squares = metres / spacing + phase, width = fwidth(squares) * scale;
    vec3 swell = wave(squares.x * vec3(0.3, -0.4, 0.7) + squares.y * vec3(0.5, 0.3, -0.2));
    vec3 chop = wave(squares.x * vec3(0.9, -1.3, 0.4) + squares.y * vec3(2.3, 3.1, 4.3) + 0.3 * swell);
    float ripple = dot(chop, vec3(0.45, 0.35, 0.2)) * clamp(1.0 - 6.0 * max(width.x, width.y), 0.0, 1.0);
    vec3 light = above + sun_light * beam() * (0.25 + 0.75 * sun.z);
    vec3 color = mix(displayed(WATER * light), mirrored.rgb, mirrored.a * (1.0 + 0.25 * ripple) + 0.02 * ripple);
    pixel = vec4(mix(color, mist.rgb, mist.a), 1.0);
}
