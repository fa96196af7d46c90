#include "daylight.glsl"
#include "shade.glsl"

in vec3 facing, to_eye;
in vec4 tint;

out vec4 pixel;

// Faces have two sides. A little light from the eye keeps shapes apart in the shade.
void paint(vec4 color) {
    vec3 normal = normalize(gl_FrontFacing ? facing : -facing), view = normalize(to_eye);
    float slant = dot(normal, sun), direct = slant > 0.0 ? beam() * min(8.0 * slant, 1.0) : 0.0;
    float frontal = abs(dot(normal, view));
    float gleam = max(2.0 * slant * frontal - dot(sun, view), 0.0);
    gleam *= gleam, gleam *= gleam, gleam *= gleam, gleam *= gleam;
    vec3 light = ambient(normal) * (0.78 + 0.36 * frontal) + sun_light * direct * (0.25 + 0.75 * slant);
    vec3 reflected = (color.rgb * color.rgb + 0.012) * light + 0.07 * gleam * direct * sun_light;
    pixel = vec4(displayed(reflected), color.a);
}
