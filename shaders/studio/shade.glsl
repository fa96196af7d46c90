// The share of the sun's beam that arrives, from a fine map near the target and a coarse one beyond.
uniform sampler2DShadow near_depth, far_depth;
uniform sampler2D near_glass, far_glass;
uniform bool has_far, has_glass;

in vec3 in_near, in_far;

float beam_in(sampler2DShadow depth, sampler2D glass, vec3 place) {
    float lit = textureLod(depth, vec3(place.xy, min(place.z, 1.0)), 0.0);
    if (has_glass) lit *= textureLod(glass, place.xy, 0.0).r;
    return lit;
}

bool within(vec3 place) {
    vec2 off = abs(place.xy - 0.5);
    return max(off.x, off.y) < 0.499;
}

float beam() {
    if (within(in_near)) return beam_in(near_depth, near_glass, in_near);
    if (has_far && within(in_far)) return beam_in(far_depth, far_glass, in_far);
    return 1.0;
}
