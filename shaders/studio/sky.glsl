#include "sun.glsl"
uniform vec3 zenith, haze, glow;

// As displayed.
vec3 sky(vec3 towards) {
    float height = 1.0 - exp(-3.6 * max(towards.z, 0.0));
    float near_sun = 0.5 + 0.5 * dot(towards, sun);
    float aureole = 0.55 * pow(near_sun, 60.0) + 0.6 * pow(near_sun, 5.0) * (1.0 - height);
    return mix(mix(haze, zenith, height), glow, min(aureole, 1.0));
}
