// For fragment shaders that work on a list, one item to a fragment.

uniform ivec2 items;  // in a row of fragments, and in all

// Each block of 4 by 4 fragments, which run in step, takes items that follow each other. Fragments
// past the end of the list repeat its last item.
int item() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    ivec2 block = pixel & ~3, within = pixel & 3;
    return min(block.y * items.x + 4 * (block.x + within.y) + within.x, items.y - 1);
}
