uniform sampler2D picture;

in vec2 in_picture;
in vec4 tint;

out vec4 pixel;

void main() {
    pixel = tint * texture(picture, in_picture);
}
