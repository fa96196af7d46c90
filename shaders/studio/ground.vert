// Rings about the camera's target, of radius 1 at its distance.
#include "place.glsl"
#include "sky.glsl"
uniform vec3 eye;
uniform float reach;

in vec2 ring;

out vec2 metres;
out vec4 mist, mirrored;

void main() {
    metres = reach * ring;
    place(vec3(metres, 0.0), vec3(0.0));
    vec3 view = normalize(vec3(metres, 0.0) - eye);
    vec3 level = normalize(vec3(view.xy, 0.0) + 1e-6);
    mist = vec4(sky(level), 1.0 - exp(-0.09 * length(ring)));
    mirrored = vec4(sky(vec3(view.xy, -view.z)), 0.06 + 0.7 * pow(1.0 - abs(view.z), 4.0));
}
