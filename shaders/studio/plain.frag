#include "surface.glsl"

void main() {
    paint(tint);
}
