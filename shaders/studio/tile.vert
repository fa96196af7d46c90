in vec2 corner;
in vec3 in_map;
in float sunny;

out vec3 in_near, in_far;
flat out float facing_sun;

void main() {
    in_near = in_far = in_map;
    facing_sun = sunny;
    gl_Position = vec4(corner, 0.0, 1.0);
}
