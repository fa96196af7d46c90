// Unpacks the data of scene.py. Points are in metres from `origin`: x east, y north, z up.
//
// The models are `vertices` and `faces`, and the same spelled out as `triangles`; each face has a
// normal and `looks` (r, g, b, flags). The cells, or a map's tiles, are the triangles `corners`,
// each with its `cellOf`.

import { clamp, normalsOf, row } from "viewer/vectors";

export const CLEAR = 1, CARRIES = 2, GLOWS = 4;
export const EVERYTHING = 0, CARRIERS = 1, CELLS = 2;

export const isShown = (flags, layer) =>
  layer === EVERYTHING || (layer === CARRIERS && (flags & (CARRIES | GLOWS)) > 0);

async function unpack(text, Type) {
  const packed = new Blob([Uint8Array.from(atob(text), letter => letter.charCodeAt(0))]);
  const stream = packed.stream().pipeThrough(new DecompressionStream("deflate"));
  return new Type(await new Response(stream).arrayBuffer());
}

export async function loadScene(data) {
  const types = {
    centers: Float32Array, radii: Float32Array, faceCounts: Uint32Array, corners: Int16Array,
    vertices: Float32Array, faces: Uint32Array, looks: Uint8Array,
  };
  const scene = {...data, origin: data.origin.map(Number)};
  for (const [key, Type] of Object.entries(types)) scene[key] = await unpack(data[key], Type);
  scene.measures = await Promise.all(data.measures.map(async each =>
    ({...each, values: await unpack(each.values, Float32Array)})));
  const {vertices, faces} = scene, triangles = new Float32Array(3 * faces.length);
  for (let i = 0; i < triangles.length; i++) triangles[i] = vertices[3 * faces[i / 3 | 0] + i % 3];
  Object.assign(scene, cellsOf(scene), {triangles, normals: normalsOf(triangles)});
  return Object.assign(scene, subjectOf(scene));
}

function cellsOf({runs, centers, radii, faceCounts, corners: offsets}) {
  const cells = [], cellOf = new Uint32Array(offsets.length / 9);
  let face = 0;
  for (const run of runs) {
    for (let number = 0; number < run.size; number++) {
      const cell = cells.length;
      // A module is known by its first cell.
      const module = run.per_module > 1 ? cell - number % run.per_module : null;
      cells.push({run, number, module, size: Math.SQRT2 * radii[cell]});
      cellOf.fill(cell, face, face += faceCounts[cell]);
    }
  }
  const corners = new Float32Array(offsets.length);
  for (let i = 0; i < offsets.length; i++) {
    const cell = cellOf[i / 9 | 0];
    corners[i] = centers[3 * cell + i % 3] + radii[cell] * offsets[i] / 32767;
  }
  const cellNormals = normalsOf(corners), fronts = new Float32Array(centers.length);
  cellOf.forEach((cell, at) => fronts.set(row(cellNormals, at), 3 * cell));
  return {cells, cellOf, corners, cellNormals, fronts};
}

// What the first picture holds: the cells, and what carries them, whole unless it dwarfs them.
function subjectOf({cells, corners, vertices, faces, looks, ground, extent}) {
  if (extent) return {subject: Float32Array.from(extent.flat()), reach: Math.max(...extent.map(point => Math.hypot(...point)))};
  let radius = 0;
  for (let i = 0; i < corners.length; i += 3)
    radius = Math.max(radius, Math.hypot(corners[i], corners[i + 1], corners[i + 2]));
  const carrying = new Set(faces.filter((_, i) => looks[4 * Math.floor(i / 3) + 3] & CARRIES));
  const points = [...carrying].map(vertex => row(vertices, vertex));
  const farthest = points.reduce((most, point) => Math.max(most, Math.hypot(...point)), 0);
  const whole = farthest < (cells.length > 2000 ? 2 : 6) * radius;
  const reach = whole ? Math.max(farthest, radius) : 1.5 * radius;
  const near = points.filter(point => Math.hypot(...point) <= reach);
  const subject = new Float32Array(corners.length + 3 * near.length);
  subject.set(corners);
  subject.set(near.flatMap(([x, y, z]) => [x, y, Math.max(z, ground)]), corners.length);
  return {subject, reach};
}

// The layers that differ from each other in this scene, each with its name.
export function layersOf({looks, tiles}) {
  const has = kind => looks.some((flags, i) => i % 4 === 3 && (flags & (CARRIES | GLOWS)) === kind);
  const alone = tiles ? "The map alone" : "Cells alone";
  const layers = [["Everything", EVERYTHING], ["No surroundings", CARRIERS], [alone, CELLS]];
  return layers.filter((_, i) => [true, has(0) && has(CARRIES), looks.length > 0][i]);
}

// r, g, b for each cell.
export function colorsOf({values, low, high, palette, kinds}) {
  const colors = new Uint8Array(3 * values.length);
  values.forEach((value, cell) => {
    const at = kinds.length ? value : clamp(Math.round(255 * (value - low) / (high - low)), 0, 255);
    colors.set(palette[at || 0], 3 * cell);
  });
  return colors;
}

// By default with at least three digits, as the tables have it.
export function figure(value, decimals) {
  decimals ??= Math.abs(value) > 1e-9 ? Math.max(2 - Math.floor(Math.log10(Math.abs(value))), 0) : 0;
  return (value.toFixed(decimals) - 0 || 0).toLocaleString("en",
    {minimumFractionDigits: decimals, maximumFractionDigits: decimals});
}

// A cell's name, and a label and a figure for each measure.
export function figuresOf({cells, measures, tiles}, cell) {
  const {run, number} = cells[cell];
  const rows = measures.map(({name, unit, values, decimals, kinds}) =>
    [name, kinds[values[cell]] ?? `${figure(values[cell], decimals)} ${unit}`]);
  return {name: tiles ? run.name : `${run.name}.${number}`, rows};
}
