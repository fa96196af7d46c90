// For fragment shaders that work on a list, one item to a fragment.

uniform ivec2 items;  // in a row, and in all

// Fragments past the end of the list repeat its last item.
int item() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    return min(pixel.y * items.x + pixel.x, items.y - 1);
}
