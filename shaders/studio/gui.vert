uniform vec2 size;

in vec2 position, uv;
in vec4 color;

out vec2 in_picture;
out vec4 tint;

void main() {
    in_picture = uv;
    tint = color;
    gl_Position = vec4((2.0 * position / size - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
