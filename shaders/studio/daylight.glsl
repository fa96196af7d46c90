// Light is linear. A square stands in for the display's curve, which is quick on a CPU.
#include "sun.glsl"
uniform vec3 sun_light, above, below;

vec3 displayed(vec3 light) {
    return sqrt(light);
}

vec3 ambient(vec3 normal) {
    return mix(below, above, 0.5 + 0.5 * normal.z);
}
