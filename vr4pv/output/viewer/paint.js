// A z-buffer renderer in parallel projection. It needs no WebGL, so the page's picture shows in
// any browser and on paper.

import { CLEAR, GLOWS, isShown } from "viewer/scene";
import { clamp, cross } from "viewer/vectors";

export const FIRST_CELL = 1 << 24;
const NOTHING = -1, BACKDROP = [241, 244, 248];

// What an eye at this azimuth and elevation [rad] sees, at `scale` pixels a metre.
export class Frame {
  constructor({azimuth, elevation, target, scale}, width, height) {
    const horizontal = Math.cos(elevation);
    this.toEye = [Math.sin(azimuth) * horizontal, Math.cos(azimuth) * horizontal, Math.sin(elevation)];
    this.right = [-Math.cos(azimuth), Math.sin(azimuth), 0];
    this.up = cross(this.toEye, this.right);
    Object.assign(this, {target, scale, width, height});
  }

  // Points as pixel x, pixel y and nearness [m].
  project(points, out = new Float64Array(points.length)) {
    const {right: r, up: u, toEye: e, target: t, scale} = this;
    for (let i = 0; i < points.length; i += 3) {
      const x = points[i] - t[0], y = points[i + 1] - t[1], z = points[i + 2] - t[2];
      out[i] = this.width / 2 + scale * (x * r[0] + y * r[1]);
      out[i + 1] = this.height / 2 - scale * (x * u[0] + y * u[1] + z * u[2]);
      out[i + 2] = x * e[0] + y * e[1] + z * e[2];
    }
    return out;
  }

  // Finds what each pixel shows. A cell is drawn at least `dotSize` pixels wide; the sun's frame
  // has a `dotSize` of 0, and holds only what casts shadows.
  draw(scene, layer, dotSize) {
    const pixels = this.width * this.height, {faces, looks} = scene;
    this.near = new Float32Array(pixels).fill(-1e30);
    this.id = new Int32Array(pixels).fill(NOTHING);
    this.veiled = new Uint8Array(pixels);
    const points = this.project(scene.vertices);
    const models = wanted => {
      for (let face = 0; face < faces.length / 3; face++) {
        const flags = looks[4 * face + 3], at = 3 * face;
        if ((flags & CLEAR) === wanted && isShown(flags, layer) && (dotSize || !(flags & GLOWS)))
          this.fill(points, faces[at], faces[at + 1], faces[at + 2], wanted ? NOTHING : face);
      }
    };
    models(0);
    const corners = this.project(scene.corners), middles = this.project(scene.centers);
    const {cellOf, cellNormals: n, cells} = scene, [ex, ey, ez] = this.toEye;
    for (let face = 0; face < cellOf.length; face++) {
      const cell = cellOf[face], at = 3 * face;
      if (!dotSize && cells[cell].run.sensors) continue;
      // Gaps that are finer than a pixel would show as speckle, so small cells close them.
      const wide = cells[cell].size * this.scale;
      const closing = wide < 40 ? 1 + Math.min(1 / wide, 0.1) : 1;
      const grow = scene.tiles ? 1 : Math.max(closing, dotSize / wide);
      const facing = dotSize ? n[at] * ex + n[at + 1] * ey + n[at + 2] * ez : 0;
      const bias = facing > 0 ? (scene.grain + 2 / this.scale) / Math.max(facing, 0.3) : 0;
      for (let i = 3 * at; i < 3 * at + 9; i++) {
        const middle = middles[3 * cell + i % 3];
        corners[i] = middle + grow * (corners[i] - middle) + (i % 3 === 2) * bias;
      }
      this.fill(corners, at, at + 1, at + 2, FIRST_CELL + cell);
    }
    if (dotSize) models(CLEAR);
    return this;
  }

  // One triangle of projected points. With the id NOTHING it is glass, and veils what it covers.
  fill(points, a, b, c, id) {
    a *= 3, b *= 3, c *= 3;
    let swap;
    if (points[a + 1] > points[b + 1]) swap = a, a = b, b = swap;
    if (points[b + 1] > points[c + 1]) swap = b, b = c, c = swap;
    if (points[a + 1] > points[b + 1]) swap = a, a = b, b = swap;
    const x0 = points[a], y0 = points[a + 1], z0 = points[a + 2];
    const x1 = points[b] - x0, y1 = points[b + 1] - y0, z1 = points[b + 2] - z0;
    const x2 = points[c] - x0, y2 = points[c + 1] - y0, z2 = points[c + 2] - z0;
    const area = x1 * y2 - x2 * y1;
    if (!area) return;
    const perX = (z1 * y2 - z2 * y1) / area, perY = (x1 * z2 - x2 * z1) / area;
    const {width, near, id: ids, veiled} = this, last = Math.min(y0 + y2 - 0.5, this.height);
    for (let row = Math.max(Math.ceil(y0 - 0.5), 0); row < last; row++) {
      const y = row + 0.5 - y0, long = x2 * y / y2;
      const short = y < y1 ? x1 * y / y1 : x1 + (x2 - x1) * (y - y1) / (y2 - y1);
      const from = Math.max(Math.ceil(x0 + Math.min(long, short) - 0.5), 0);
      const to = Math.min(x0 + Math.max(long, short) - 0.5, width);
      let z = z0 + perY * y + perX * (from + 0.5 - x0);
      for (let x = from, at = row * width + from; x < to; x++, at++, z += perX) {
        if (z <= near[at]) continue;
        if (id === NOTHING) veiled[at] = 1;
        else near[at] = z, ids[at] = id;
      }
    }
  }

  // For the sun's frame: the fraction of its light that reaches a point.
  lit(x, y, z) {
    const {right: r, up: u, toEye: e, target: t, scale, width, near} = this;
    x -= t[0], y -= t[1], z -= t[2];
    const across = width / 2 + scale * (x * r[0] + y * r[1]) - 0.5;
    const down = width / 2 - scale * (x * u[0] + y * u[1] + z * u[2]) - 0.5;
    const edge = Math.min(across, down, width - 2 - across, width - 2 - down);
    if (edge <= 0) return 1;
    const own = x * e[0] + y * e[1] + z * e[2], at = (down | 0) * width + (across | 0);
    const s = across - (across | 0), v = down - (down | 0);
    const dark = (1 - v) * ((1 - s) * (near[at] > own) + s * (near[at + 1] > own)) +
      v * ((1 - s) * (near[at + width] > own) + s * (near[at + width + 1] > own));
    return 1 - dark * Math.min(12 * edge / width, 1);
  }
}

// Whether a line belongs between two pixels: a cell's rim, a crease, or a step in depth.
function parted({id, near, scale}, {normals, tiles, fronts}, at, beside) {
  const one = id[at], other = id[beside];
  if (one === other) return false;
  const joined = tiles && one >= FIRST_CELL && other >= FIRST_CELL;
  if (!joined && (Math.max(one, other) >= FIRST_CELL || Math.min(one, other) === NOTHING)) return true;
  const n = joined ? fronts : normals, a = 3 * (one % FIRST_CELL), b = 3 * (other % FIRST_CELL);
  const alike = n[a] * n[b] + n[a + 1] * n[b + 1] + n[a + 2] * n[b + 2];
  return Math.abs(alike) < 0.7 || Math.abs(near[at] - near[beside]) * scale > 14;
}

// The frame in colour. Models are pale and shaded; cells keep `colors`, which stand for values.
export function paint(frame, scene, sunFrame, colors, gridStep) {
  const {width, height, scale, right, up, toEye, target, near, id, veiled} = frame;
  const {looks, normals, cells} = scene, image = new ImageData(width, height), out = image.data;
  const moduleAt = at => id[at] >= FIRST_CELL ? cells[id[at] - FIRST_CELL].module : null;
  const sun = sunFrame ? sunFrame.toEye : [0.36, -0.48, 0.8];
  const offset = sunFrame ? 2.5 / sunFrame.scale + scene.grain / 2 : 0;
  const floor = scene.ground - 1.5 / scale, fading = (1.5 * scene.reach) ** -2;
  const line = 0.6 / (scale * gridStep * Math.sqrt(Math.max(toEye[2], 0.05)));
  for (let row = 0, at = 0; row < height; row++) {
    const high = (height / 2 - row - 0.5) / scale, z0 = target[2] + high * up[2];
    const groundNear = toEye[2] > 0.02 ? (floor - z0) / toEye[2] : -1e31;
    for (let column = 0; column < width; column++, at++) {
      const wide = (column + 0.5 - width / 2) / scale, what = id[at];
      const onGround = what < FIRST_CELL && groundNear > near[at];
      const depth = onGround ? groundNear : near[at], z = z0 + depth * toEye[2];
      const x = target[0] + wide * right[0] + high * up[0] + depth * toEye[0];
      const y = target[1] + wide * right[1] + high * up[1] + depth * toEye[1];
      let r = BACKDROP[0], g = BACKDROP[1], b = BACKDROP[2], dim = 0, rim = 0.3;
      if (onGround) {
        const u = x / gridStep, v = y / gridStep;
        if (Math.min(Math.abs(u - Math.round(u)), Math.abs(v - Math.round(v))) < line)
          dim = 0.1 * Math.max(1 - (x * x + y * y) * fading, 0);
        if (sunFrame) dim += 0.2 * (1 - sunFrame.lit(x, y, z + offset));
        rim = 0;
      } else if (what >= FIRST_CELL) {
        const cell = what - FIRST_CELL;
        r = colors[3 * cell], g = colors[3 * cell + 1], b = colors[3 * cell + 2];
        const {size, module, run} = cells[cell];
        const framed = module !== null && column && row &&
          (moduleAt(at - 1) !== module || moduleAt(at - width) !== module);
        rim = clamp(size * Math.sqrt(framed ? run.per_module : 1) * scale / 40 - 0.15, 0, 0.55);
        if (scene.tiles) rim = 0.3;
      } else if (what !== NOTHING && looks[4 * what + 3] & GLOWS) {
        r = looks[4 * what], g = looks[4 * what + 1], b = looks[4 * what + 2];
      } else if (what !== NOTHING) {
        let nx = normals[3 * what], ny = normals[3 * what + 1], nz = normals[3 * what + 2];
        let seen = nx * toEye[0] + ny * toEye[1] + nz * toEye[2];
        if (seen < 0) nx = -nx, ny = -ny, nz = -nz, seen = -seen;
        let beam = Math.max(nx * sun[0] + ny * sun[1] + nz * sun[2], 0);
        if (beam && sunFrame) beam *= sunFrame.lit(x + offset * nx, y + offset * ny, z + offset * nz);
        dim = 0.42 - 0.23 * Math.sqrt(beam) - 0.07 * nz - 0.08 * seen -
          0.07 * (nx * right[0] + ny * right[1]);
        r = 140 + 0.46 * looks[4 * what], g = 141 + 0.46 * looks[4 * what + 1];
        b = 142 + 0.46 * looks[4 * what + 2];
      }
      if (rim && column && row && (parted(frame, scene, at, at - 1) ||
          parted(frame, scene, at, at - width))) dim += rim * (1 - dim);
      r *= 1 - dim, g *= 1 - 0.92 * dim, b *= 1 - 0.78 * dim;
      if (veiled[at] && what < FIRST_CELL) r = 0.8 * r + 32, g = 0.8 * g + 39, b = 0.8 * b + 46;
      out[4 * at] = r, out[4 * at + 1] = g, out[4 * at + 2] = b, out[4 * at + 3] = 255;
    }
  }
  return image;
}
