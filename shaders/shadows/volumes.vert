// Shadow volumes, seen straight down on a cell. A face is its volume's cap, and a side runs from an
// edge, away from the sun, to the cell's plane.

#include "tile.glsl"

uniform isampler2D parts;   // sides, then caps: a view, a first corner, and how often it counts
uniform isampler2D slants;  // a view's ray to the sun, in texels for each metre of height
uniform int sides;

flat out float weight;

// Bit n tells of a side's vertex n: whether it is at the edge's head, and whether on the cell.
const int AT_HEAD = 41;
const int ON_CELL = 52;

void main() {
    int past_sides = gl_VertexID - 6 * sides;
    bool cap = past_sides >= 0;
    int vertex = cap ? past_sides % 3 : gl_VertexID % 6;
    ivec4 part = row(parts, cap ? sides + past_sides / 3 : gl_VertexID / 6);
    int onwards = cap ? vertex : (AT_HEAD >> vertex) & 1;
    int corner = part.y - part.y % 3 + (part.y + onwards) % 3;
    vec3 seen = shadow(part.x, row(corners, corner).xyz);
    float height = !cap && ((ON_CELL >> vertex) & 1) == 1 ? min(seen.z, 0.0) : seen.z;
    weight = float(part.z);
    place(seen.xy + floats(slants, part.x).xy * height, height, 0.0);
}
