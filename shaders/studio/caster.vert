uniform mat4 clip_from_local;

in vec3 position;
in float passed;

flat out float share;

void main() {
    share = passed;
    gl_Position = clip_from_local * vec4(position, 1.0);
}
