// A cell or a map's sample. In full light it has the legend's own colour. Alpha 0 marks it chosen.
#include "shade.glsl"
#include "sun.glsl"
uniform vec3 chosen;
uniform float shadowed, scale;

flat in vec4 tint;
flat in vec3 facing, no_rim;
in vec3 weights;

out vec4 pixel;

void main() {
    vec3 color = tint.rgb;
    if (shadowed > 0.0) {
        float lit = dot(gl_FrontFacing ? facing : -facing, sun) > 0.0 ? beam() : 0.0;
        color *= 1.0 - shadowed * (1.0 - lit);
    }
    vec3 across = 1.0 / (fwidth(weights) * scale + 1e-6);
    vec3 inside = weights * across + 1e4 * no_rim;
    float edge = min(inside.x, min(inside.y, inside.z));
#ifdef HOLLOW
    // Alpha 3/4 marks a cell of a module, whose frame is all that is drawn over a map.
    if (tint.a > 0.5 && (edge > 0.7 || tint.a < 0.9)) discard;
#endif
    float size = min(across.x, min(across.y, across.z));
    float rim = clamp(1.1 - edge, 0.0, 1.0) * clamp(0.14 * size - 0.2, 0.0, 0.6);
    color = mix(color, dot(color, color) > 0.3 ? vec3(0.1, 0.15, 0.22) : vec3(0.55, 0.62, 0.72), rim);
    if (tint.a < 0.5) color = mix(color, chosen, max(clamp(2.6 - edge, 0.0, 1.0), 0.3));
    pixel = vec4(color, 1.0);
}
