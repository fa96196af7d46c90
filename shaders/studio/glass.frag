// Blending multiplies the shares of all the panes before the first opaque face.
flat in float share;

out vec4 pixel;

void main() {
    pixel = vec4(share);
}
