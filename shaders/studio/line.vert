// Each segment becomes a strip of some width in pixels.
uniform mat4 clip_from_local;
uniform vec2 size;
uniform float scale;

in vec3 start, end;
in vec4 color;
in float width;

flat out vec4 tint;
flat out float half_width;
noperspective out float aside;

vec4 before_the_eye(vec4 point, vec4 other) {
    float out_by = point.z + point.w, in_by = other.z + other.w;
    return out_by < 0.0 && in_by > 0.0 ? mix(point, other, out_by / (out_by - in_by)) : point;
}

void main() {
    vec4 a = clip_from_local * vec4(start, 1.0), b = clip_from_local * vec4(end, 1.0);
    vec4 from = before_the_eye(a, b), to = before_the_eye(b, a);
    vec2 along = normalize((to.xy / to.w - from.xy / from.w) * size + 1e-9);
    tint = color;
    half_width = 0.5 * width * scale;
    aside = (half_width + 0.5) * (gl_VertexID % 2 == 0 ? 1.0 : -1.0);
    gl_Position = gl_VertexID < 2 ? from : to;
    gl_Position.xy += vec2(-along.y, along.x) * aside * 2.0 / size * gl_Position.w;
}
