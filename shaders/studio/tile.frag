// White in the sun and grey in the shade, as in Fig. 4 of Veldhuis and Reinders (2012).
#include "shade.glsl"

flat in float facing_sun;

out vec4 pixel;

void main() {
    pixel = vec4(mix(vec3(0.36, 0.41, 0.48), vec3(0.99, 0.98, 0.94), facing_sun * beam()), 1.0);
}
