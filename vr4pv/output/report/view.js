
// The 3D view's camera and controls. It follows paint.js in one module.

const element = name => document.getElementById(`view-${name}`);
const data = JSON.parse(element("data").textContent);
const view = document.getElementById("view"), canvas = view.querySelector("canvas");

async function unpack(text, Type) {
  const packed = new Blob([Uint8Array.from(atob(text), letter => letter.charCodeAt(0))]);
  const stream = packed.stream().pipeThrough(new DecompressionStream("deflate"));
  return new Type(await new Response(stream).arrayBuffer());
}

async function loadScene() {
  const centers = await unpack(data.centers, Float32Array), cells = [];
  const axes = Float32Array.from(await unpack(data.axes, Int16Array), x => x / 32767);
  for (const {name, count, perModule, sensors, outline, faces} of data.groups) {
    const size = Math.SQRT2 * Math.max(...outline.map(corner => Math.hypot(...corner)));
    for (let number = 0; number < count; number++) {
      const i = cells.length, center = [...centers.subarray(3 * i, 3 * i + 3)];
      const corners = outline.flatMap(([x, y]) =>
        center.map((from, k) => from + x * axes[9 * i + k] + y * axes[9 * i + 3 + k]));
      const normal = [...axes.subarray(9 * i + 6, 9 * i + 9)];
      // A module is known by its first cell.
      const module = perModule > 1 ? i - number % perModule : null;
      const cell = {name: `${name}.${number}`, sensor: sensors, module, perModule};
      cells.push({...cell, center, normal, size, corners, faces});
    }
  }
  const scene = {
    cells, grain: data.grain, ground: data.ground,
    mostCorners: Math.max(...data.groups.map(group => group.outline.length)),
    vertices: await unpack(data.vertices, Float32Array),
    faces: await unpack(data.faces, Uint32Array),
    looks: await unpack(data.looks, Uint8Array),
  };
  return Object.assign(scene, subjectOf(scene), {normals: faceNormals(scene)});
}

// What the first picture holds: the cells, and what carries them, whole unless it dwarfs them.
function subjectOf({cells, vertices, faces, looks, ground}) {
  const carrying = new Set(faces.filter((_, i) => looks[4 * Math.floor(i / 3) + 3] & CARRIES));
  const points = [...carrying].map(vertex => [...vertices.subarray(3 * vertex, 3 * vertex + 3)]);
  const farthest = points.reduce((most, point) => Math.max(most, Math.hypot(...point)), 0);
  const whole = farthest < (cells.length > 2000 ? 2 : 6) * data.radius;
  const reach = whole ? Math.max(farthest, data.radius) : 1.5 * data.radius;
  const near = points.filter(point => Math.hypot(...point) <= reach);
  const subject = cells.flatMap(cell => cell.corners)
    .concat(near.flatMap(([x, y, z]) => [x, y, Math.max(z, ground)]));
  return {subject: Float32Array.from(subject), reach};
}

const scene = await loadScene();
for (const each of data.measures) each.levels = await unpack(each.levels, Uint16Array);

// A camera's `scale` is in widths of the picture a metre.
function fitted(azimuth, elevation) {
  const plain = new Frame({azimuth, elevation, target: [0, 0, 0], scale: 1}, 0, 0);
  const points = plain.project(scene.subject), low = [1e30, 1e30], high = [-1e30, -1e30];
  for (let i = 0; i < points.length; i += 3)
    for (let k = 0; k < 2; k++)
      low[k] = Math.min(low[k], points[i + k]), high[k] = Math.max(high[k], points[i + k]);
  const target = plain.right.map((x, k) =>
    (x * (low[0] + high[0]) - plain.up[k] * (low[1] + high[1])) / 2);
  const scale = Math.min(0.84 / (high[0] - low[0]), 0.86 * shape() / (high[1] - low[1]));
  return {azimuth, elevation, target, scale};
}

const shape = () => canvas.clientHeight / canvas.clientWidth || 0.5;
const frameOf = (camera, width) =>
  new Frame({...camera, scale: camera.scale * width}, width, Math.round(width * shape()));

// The oblique view that shows most of the cells, with as much around them as does not hide them.
function firstView() {
  const cameras = [30, 60, 120, 150, 210, 240, 300, 330].map(turn =>
    fitted((data.heading + turn) * Math.PI / 180, 0.56));
  const best = layer => cameras.map(camera => {
    const {id, toEye} = frameOf(camera, 320).draw(scene, layer, 2);
    const seen = id.reduce((sum, what) => what < FIRST_CELL ? sum :
      sum + (dot(scene.cells[what - FIRST_CELL].normal, toEye) > 0 ? 1 : 0.1), 0);
    return {camera, layer, seen: seen / camera.scale};
  }).reduce((one, other) => other.seen > 1.02 * one.seen ? other : one);
  const alone = best(CELLS);
  for (const layer of [EVERYTHING, CARRIERS]) {
    const found = best(layer);
    if (found.seen >= 0.4 * alone.seen) return found;
  }
  return alone;
}

const first = firstView(), dotSize = scene.cells.length < 100 ? 10 : 2.5;
let camera = {...first.camera}, layer, measure, colors, sunFrame, shown, quick, fine;

function roundLength(about) {
  const power = 10 ** Math.floor(Math.log10(about));
  return power * [5, 2, 1].find(times => times * power <= about * 1.001);
}

// `fineness` is the picture's pixels for each of the page's.
function render(fineness) {
  const width = Math.round((canvas.clientWidth || 1000) * fineness);
  const step = roundLength(0.1 / camera.scale);
  shown = frameOf(camera, width).draw(scene, layer, dotSize * fineness);
  Object.assign(canvas, {width, height: shown.height});
  const pen = canvas.getContext("2d");
  pen.putImageData(paint(shown, scene, sunFrame, colors, step), 0, 0);
  pen.scale(fineness, fineness);
  annotate(pen, fineness, step);
}

function settle() {
  render(2);
  view.classList.add("ready");
}

// A rough picture at once, and a fine one when the hand rests.
function redraw() {
  view.classList.remove("ready");
  cancelAnimationFrame(quick), clearTimeout(fine);
  quick = requestAnimationFrame(() => {
    render(0.75);
    fine = setTimeout(settle, 160);
  });
}

// The scale bar, the compass and the pins.
function annotate(pen, fineness, step) {
  const width = shown.width / fineness, base = shown.height / fineness - 20;
  const font = `600 11px ${getComputedStyle(canvas).fontFamily}`;
  Object.assign(pen, {font, textAlign: "center", textBaseline: "middle", lineWidth: 1.2});
  const stroke = (...points) => {
    pen.beginPath();
    for (const point of points) pen.lineTo(...point);
    pen.stroke();
  };
  const disc = (x, y, radius, color) => {
    pen.beginPath(), pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fillStyle = color, pen.fill();
  };
  pen.strokeStyle = pen.fillStyle = "#17212b";
  const end = 20 + step * camera.scale * width;
  stroke([20, base - 5], [20, base], [end, base], [end, base - 5]);
  pen.fillText(step < 1 ? `${figure(1000 * step, 0)} mm` : `${figure(step, 0)} m`, end / 2 + 10, base - 10);

  const [x, y] = [width - 44, base - 24], length = Math.hypot(shown.right[1], shown.up[1]) || 1;
  const north = far => [x + far * shown.right[1] / length, y - far * shown.up[1] / length];
  disc(x, y, 27, "#ffffffd9");
  stroke(north(-17), north(8));
  disc(...north(16), 8, "#d4573b");
  pen.fillStyle = "#fff", pen.fillText("N", ...north(16));

  const heads = [];
  data.marked.forEach((cell, rank) => {
    const [across, down] = shown.project(scene.cells[cell].center).map(at => at / fineness);
    let head;
    for (let tried = 0; !head || heads.some(([u, v]) => Math.hypot(u - head[0], v - head[1]) < 21); tried++) {
      const lean = (tried % 2 ? 0.4 : -0.4) * Math.ceil(tried / 2);
      head = [across + 46 * Math.sin(lean), down - (46 + tried) * Math.cos(lean)];
    }
    heads.push(head);
    stroke([across, down], head);
    disc(across, down, 2, "#fff");
  });
  heads.forEach((head, rank) => {
    disc(...head, 9.5, "#fff"), pen.stroke();
    pen.fillStyle = "#17212b", pen.fillText(rank + 1, head[0], head[1] + 0.5);
  });
}

const figure = (value, decimals) => (value.toFixed(decimals) - 0 || 0).toLocaleString("en",
  {minimumFractionDigits: decimals, maximumFractionDigits: decimals});
const valueAt = ({low, high}, share) =>
  figure(low + share * (high - low), clamp(1 - Math.floor(Math.log10(high - low)), 0, 8));
const text = (tag, textContent) => Object.assign(document.createElement(tag), {textContent});

function offer(name, choices, chosen, choose) {
  const buttons = choices.map(([label, value]) => {
    const button = text("button", label);
    button.select = () => {
      for (const other of buttons) other.setAttribute("aria-pressed", other === button);
      choose(value);
    };
    button.onclick = () => (button.select(), redraw());
    return button;
  });
  element(name).append(...buttons);
  element(name).hidden = buttons.length < 2;
  (buttons[choices.findIndex(([, value]) => value === chosen)] ?? buttons[0]).select();
}

offer("measures", data.measures.map(each => [each.name, each]), data.measures[0], chosen => {
  measure = chosen;
  colors = Uint8Array.from([...measure.levels].flatMap(level => data.scale[level >> 8]));
  element("title").textContent = `${measure.name}, ${measure.unit}`;
  element("ticks").replaceChildren(...[0, 1, 2, 3, 4].map(i => text("span", valueAt(measure, i / 4))));
});
element("ramp").style.background =
  `linear-gradient(90deg, ${data.scale.filter((_, i) => i % 15 === 0).map(rgb => `rgb(${rgb})`)})`;

const has = carries => scene.looks.some((flags, i) => i % 4 === 3 && (flags & CARRIES) === carries);
const layers = [["Everything", EVERYTHING], ["No surroundings", CARRIERS], ["Cells alone", CELLS]];
const useful = [true, has(0) && has(CARRIES), scene.faces.length > 0];
offer("layers", layers.filter((_, i) => useful[i]), first.layer, chosen => {
  layer = chosen;
  if (!data.sun) return;
  const [x, y, z] = data.sun, size = 2048;
  const sun = {azimuth: Math.atan2(x, y), elevation: Math.asin(z), target: [0, 0, 0]};
  sunFrame = new Frame({...sun, scale: size / (4 * scene.reach)}, size, size).draw(scene, layer, 0);
});

function showTip(event) {
  const tip = element("tip"), fineness = shown.width / canvas.clientWidth;
  const at = Math.floor(event.offsetY * fineness) * shown.width + Math.floor(event.offsetX * fineness);
  const cell = shown.id[at] - FIRST_CELL;
  if ((tip.hidden = !(cell >= 0))) return;
  tip.replaceChildren(text("b", scene.cells[cell].name), ...data.measures.flatMap(each =>
    [text("span", each.name), text("i", `${valueAt(each, each.levels[cell] / 65535)} ${each.unit}`)]));
  tip.style.left = `${clamp(event.offsetX + 16, 0, canvas.clientWidth - tip.offsetWidth)}px`;
  tip.style.top = `${Math.min(event.offsetY + 16, canvas.clientHeight - tip.offsetHeight)}px`;
}

// Moves the picture by these pixels of the page.
function slide(across, down) {
  const metres = 1 / (camera.scale * canvas.clientWidth);
  camera.target = camera.target.map((x, k) => x - metres * (across * shown.right[k] - down * shown.up[k]));
}

function turn(across, down) {
  camera.azimuth += 0.007 * across;
  camera.elevation = clamp(camera.elevation + 0.007 * down, -Math.PI / 2, Math.PI / 2);
  redraw();
}

// The point that lies this far from the middle of the picture stays where it is.
function zoom(times, across = 0, down = 0) {
  slide(-across, -down);
  camera.scale = clamp(camera.scale * times, first.camera.scale / 30, first.camera.scale * 1e4);
  slide(across, down);
  redraw();
}

let held;
canvas.onpointerdown = event => {
  canvas.setPointerCapture(event.pointerId);
  held = event;
  showTip(event);
};
canvas.onpointerup = canvas.onpointercancel = () => { held = null; };
canvas.onpointerleave = event => { element("tip").hidden ||= event.pointerType === "mouse"; };
canvas.onpointermove = event => {
  if (!held) return showTip(event);
  const across = event.clientX - held.clientX, down = event.clientY - held.clientY;
  held = event, element("tip").hidden = true;
  if (event.shiftKey || event.buttons > 1) slide(across, down), redraw();
  else turn(across, down);
};
canvas.oncontextmenu = event => event.preventDefault();
canvas.addEventListener("wheel", event => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoom(Math.exp(-clamp(event.deltaY, -25, 25) / 100),
    event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2);
}, {passive: false});
canvas.onkeydown = event => {
  const way = {ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20]};
  if (way[event.key]) event.preventDefault(), turn(...way[event.key]);
};
element("in").onclick = () => zoom(1.5);
element("out").onclick = () => zoom(1 / 1.5);
element("reset").onclick = () => { camera = {...first.camera}, redraw(); };
addEventListener("resize", redraw);

settle();
