// A table is a texture of whole numbers, read by row number. Floats travel as their bits.

ivec4 row(isampler2D table, int index) {
    return texelFetch(table, ivec2(index & 4095, index >> 12), 0);
}

vec4 floats(isampler2D table, int index) {
    return intBitsToFloat(row(table, index));
}
