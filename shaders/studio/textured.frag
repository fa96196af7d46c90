#include "surface.glsl"
uniform sampler2D picture;

in vec2 in_picture;

void main() {
    vec4 texel = texture(picture, in_picture);
    if (texel.a < 0.4) discard;
    paint(vec4(tint.rgb * texel.rgb, tint.a));
}
