// A vertex in the view and in the shadow maps. The matrices are composed in float64.
uniform mat4 clip_from_local, near_from_local, far_from_local;
uniform mat3 world_from_local;
#include "sun.glsl"
uniform vec2 texels;

out vec3 in_near, in_far;

// A surface is lifted towards the sun's side by about a texel, so that it does not shade itself.
void place(vec3 position, vec3 normal) {
    vec3 lift = normal * sign(dot(world_from_local * normal, sun));
    in_near = (near_from_local * vec4(position + texels.x * lift, 1.0)).xyz;
    in_far = (far_from_local * vec4(position + texels.y * lift, 1.0)).xyz;
    gl_Position = clip_from_local * vec4(position, 1.0);
}
