// What is written in a headset: a panel of buttons, and the figures of the cell that is pointed at.
// Each is a canvas on a sheet, whose `pose` takes the square from −1 to 1 into the room.

import { ticksOf, titleOf } from "viewer/controls";
import { column, cross, inverse, matrix, moved, plus, scaled, turned, unit } from "viewer/vectors";

const WIDTH = 768, MARGIN = 24, LINE = 52, BUTTON = 76, COLUMNS = 3, BUTTONS_FROM = 212; // pixels
const STATUS = 200, SMALL_LINE = 32; // what a status adds, and a line of its text

class Billboard {
  canvas = document.createElement("canvas");
  pose = null;

  // Runs `draw` if `content` has changed.
  write(content, height, draw) {
    const key = JSON.stringify(content);
    if (key === this.key) return;
    Object.assign(this, {key, fresh: true});
    const pen = Object.assign(this.canvas, {width: WIDTH, height}).getContext("2d");
    const box = (color, ...sides) => {
      pen.fillStyle = color, pen.beginPath(), pen.roundRect(...sides, 14), pen.fill();
    };
    const text = (words, x, y, size, textAlign = "left", fillStyle = "#fff", room = WIDTH - 2 * MARGIN) => {
      const font = `600 ${size}px ${getComputedStyle(document.body).fontFamily}`;
      Object.assign(pen, {font, textAlign, fillStyle, textBaseline: "middle"}).fillText(words, x, y, room);
    };
    // In so many lines at most; the last is cut short.
    const paragraph = (words, y, most, color) => {
      text("", 0, 0, 26);
      const lines = [""];
      for (const word of words.split(" "))
        if (pen.measureText(`${lines.at(-1)}${word} …`).width > WIDTH - 2 * MARGIN) lines.push(`${word} `);
        else lines[lines.length - 1] += `${word} `;
      if (lines.length > most) lines[most - 1] += "…";
      lines.slice(0, most).forEach((line, i) => text(line, MARGIN, y + i * SMALL_LINE, 26, "left", color));
    };
    box("#12263a", 0, 0, WIDTH, height);
    draw(text, box, pen, paragraph);
  }

  hang(middle, head, width) {
    const out = unit(plus(column(head, 3), middle, -1)), right = unit(cross([0, 1, 0], out));
    const height = width * this.canvas.height / WIDTH;
    this.pose = matrix(scaled(right, width / 2), scaled(cross(out, right), height / 2), out, middle);
  }
}

export class Tip extends Billboard {
  // It hangs above the point, at arm's length at most, so that it can be read at any distance.
  show(figures, point, head) {
    if (!figures) return void (this.pose = null);
    this.write(figures, 2 * MARGIN + 1.3 * LINE * (figures.rows.length + 1), text => {
      text(figures.name, MARGIN, MARGIN + 0.6 * LINE, 52);
      figures.rows.forEach(([label, value], i) => {
        const y = MARGIN + 1.3 * LINE * (i + 1.5);
        text(label, MARGIN, y, 44, "left", "#bccbda"), text(value, WIDTH - MARGIN, y, 44, "right");
      });
    });
    const sight = plus(point, column(head, 3), -1), far = Math.min(Math.hypot(...sight), 1);
    const middle = plus(plus(column(head, 3), unit(sight), far), column(head, 1), 0.17 * far);
    this.hang(middle, head, 0.4 * far);
  }
}

export class Panel extends Billboard {
  constructor(headset) {
    super();
    this.headset = headset;
  }

  get buttons() {
    const {headset} = this, {viewer} = headset, {layers, scene} = viewer;
    const button = (label, press) => ({label: () => label, press});
    const sun = steps => () => viewer.look({sun: viewer.sun + steps});
    const [shown, layer] = layers[(layers.findIndex(([, each]) => each === viewer.layer) + 1) % layers.length];
    return [
      ...viewer.buttons,
      button(headset.onTable ? "Full size" : "Table model", () => headset.place(!headset.onTable)),
      scene.suns.length && button("Sun earlier", sun(-3)),
      scene.suns.length && button("Sun later", sun(3)),
      scene.measures.length > 1 && button("Next colours", () => viewer.look({measure: viewer.measure + 1})),
      layers.length > 1 && button(shown, () => viewer.look({layer})),
      button("Leave", () => headset.session.end()),
    ].filter(Boolean);
  }

  // A button's left, top, width and height on the canvas.
  sides(index) {
    const pitch = (WIDTH - 2 * MARGIN + 12) / COLUMNS, line = Math.floor(index / COLUMNS);
    const top = BUTTONS_FROM + (this.headset.status ? STATUS : 0);
    return [MARGIN + index % COLUMNS * pitch, top + line * (BUTTON + 12), pitch - 12, BUTTON];
  }

  // Brings it to the user's left hand, clear of the product.
  summon() {
    const {head, ahead} = this.headset, left = [ahead[2], 0, -ahead[0]];
    this.middle = plus(plus(plus(column(head, 3), ahead, 0.7), left, this.headset.status ? 0.6 : 0.42), [0, -0.36, 0]);
    this.seenFrom = head;
  }

  update() {
    const {viewer, pointers, note, status} = this.headset, measure = viewer.scene.measures[viewer.measure];
    const {buttons} = this, looks = buttons.map(({chosen, disabled}) => [chosen, disabled]);
    const labels = buttons.map(button => button.label()), time = viewer.scene.suns[viewer.sun]?.time;
    const aimed = pointers.map(({button}) => button?.label()), ticks = measure.kinds.length ? [] : ticksOf(measure);
    const height = this.sides(labels.length - 1)[1] + BUTTON + MARGIN;
    this.write([labels, aimed, time, titleOf(measure), ticks, note, status, looks], height, (text, box, pen, paragraph) => {
      text(titleOf(measure), MARGIN, 46, 32, "left", "#fff", 500);
      if (time) text(`Sun at ${time}`, WIDTH - MARGIN, 46, 32, "right", "#f2a516");
      const wide = WIDTH - 2 * MARGIN, {palette} = measure;
      palette.forEach((rgb, i) => {
        pen.fillStyle = `rgb(${rgb})`;
        pen.fillRect(MARGIN + wide * i / palette.length, 78, wide / palette.length + 1, 22);
      });
      ticks.forEach((tick, i) =>
        text(tick, MARGIN + wide * i / 4, 124, 26, i % 4 ? "center" : i ? "right" : "left", "#bccbda"));
      if (status) {
        text(status.title, MARGIN, 184, 32);
        paragraph(status.warning, 234, 3, "#f2a516"), paragraph(note, 342, 2, "#bccbda");
      } else text(note || "Left stick: walk. Right stick: turn, move the sun.", MARGIN, 174, 26, "left", "#bccbda");
      labels.forEach((label, i) => {
        const [x, y, width] = this.sides(i);
        const {chosen, disabled} = buttons[i], ink = chosen ? "#12263a" : disabled ? "#7d90a3" : "#fff";
        box(chosen ? "#f2a516" : aimed.includes(label) && !disabled ? "#4a90d9" : "#2b4763", ...this.sides(i));
        text(label, x + width / 2, y + BUTTON / 2, 28, "center", ink, width - 16);
      });
    });
    this.hang(this.middle, this.seenFrom, 0.42);
  }

  // {distance, button} where a ray of the room meets it; else null.
  hit(from, along) {
    if (!this.pose) return null;
    const sheetFromRoom = inverse(this.pose), start = moved(sheetFromRoom, from), way = turned(sheetFromRoom, along);
    const distance = -start[2] / way[2], [u, v] = plus(start, way, distance);
    if (!(distance > 0 && Math.abs(u) <= 1 && Math.abs(v) <= 1)) return null;
    const x = (1 + u) / 2 * WIDTH, y = (1 - v) / 2 * this.canvas.height;
    const under = ([left, top, width, height]) => x >= left && x <= left + width && y >= top && y <= top + height;
    return {distance, button: this.buttons.find((_, i) => under(this.sides(i)))};
  }
}
