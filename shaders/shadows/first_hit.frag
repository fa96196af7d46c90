// The nearest face on a ray. state.y is that face plus one, and state.z its distance.

#include "rays.glsl"

void meet(int face, float along, float optical_depth, float cosine) {
    reach = along;
    state.yz = ivec2(face + 1, floatBitsToInt(along));
}

void main() {
    begin();
    if (state.y > 0) reach = intBitsToFloat(state.z);
    walk();
}
