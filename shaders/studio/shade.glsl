// The share of the sun's beam that arrives, from a fine map near the target and a coarse one beyond.
// FAR and GLASS are compiled in only where they are needed: a CPU takes both sides of a branch.
uniform sampler2DShadow near_depth, far_depth;
uniform sampler2D near_glass, far_glass;

in vec3 in_near, in_far;

float beam_in(sampler2DShadow depth, sampler2D glass, vec3 place, float beyond) {
    float lit = textureLod(depth, vec3(place.xy, min(place.z, 1.0)), 0.0);
#ifdef GLASS
    lit *= textureLod(glass, place.xy, 0.0).r;
#endif
    vec2 off = abs(place.xy - 0.5);
    return max(off.x, off.y) < 0.499 ? lit : beyond;
}

float beam() {
#ifdef FAR
    return beam_in(near_depth, near_glass, in_near, beam_in(far_depth, far_glass, in_far, 1.0));
#else
    return beam_in(near_depth, near_glass, in_near, 1.0);
#endif
}
