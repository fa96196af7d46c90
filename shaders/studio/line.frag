flat in vec4 tint;
flat in float half_width;
noperspective in float aside;

out vec4 pixel;

void main() {
    pixel = vec4(tint.rgb, tint.a * clamp(half_width + 0.5 - abs(aside), 0.0, 1.0));
}
