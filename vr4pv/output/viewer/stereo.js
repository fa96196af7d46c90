// Draws a headset's views in WebGL 2, with a shadow map for the sun.

import { CLEAR, GLOWS, isShown } from "viewer/scene";
import shaders from "viewer/shaders";
import { withinBudget } from "viewer/thinning";
import { column, cross, inverse, matrix, moved, normalsOf, plus, product, row, scaled, unit } from "viewer/vectors";

const SHADOW_MAP = 2048, SKY = [0.78, 0.86, 0.95, 1];
const MODEL = 0, CELL = 1, GLASS = 2, GROUND = 3; // as in solid.frag
const SHEET = 0, RAY = 1, RING = 2, DISC = 3; // as in sheet.frag
const MOST_SIDES = 16; // of an outline: each is a draw call for each eye
const NO_SUN = unit([0.36, -0.48, 0.8]);

export class Stereo {
  constructor(gl, viewer) {
    Object.assign(this, {gl, viewer, batches: [], textures: new Map()});
    this.solid = this.program("solid", "solid");
    this.caster = this.program("solid", "caster");
    this.sheet = this.program("sheet", "sheet");
    this.shadows = this.texture(gl.LINEAR);
    gl.texStorage2D(gl.TEXTURE_2D, 1, gl.DEPTH_COMPONENT24, SHADOW_MAP, SHADOW_MAP);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_COMPARE_MODE, gl.COMPARE_REF_TO_TEXTURE);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.sunView = gl.createFramebuffer());
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.TEXTURE_2D, this.shadows, 0);
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    this.blank = this.texture(gl.LINEAR);
    gl.texStorage2D(gl.TEXTURE_2D, 1, gl.RGBA8, 1, 1);
    gl.pixelStorei(gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, true);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.enable(gl.BLEND);
    this.update();
  }

  // A function that makes the program current, and sets some of its uniforms.
  program(vertex, fragment) {
    const {gl} = this, program = gl.createProgram(), places = {};
    for (const [type, name] of [[gl.VERTEX_SHADER, `${vertex}.vert`], [gl.FRAGMENT_SHADER, `${fragment}.frag`]]) {
      const shader = gl.createShader(type);
      gl.shaderSource(shader, shaders[name]), gl.compileShader(shader), gl.attachShader(program, shader);
      if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) throw new Error(gl.getShaderInfoLog(shader));
    }
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program));
    return uniforms => {
      gl.useProgram(program);
      for (const [name, value] of Object.entries(uniforms)) {
        const place = places[name] ??= gl.getUniformLocation(program, name);
        if (value.length === 16) gl.uniformMatrix4fv(place, false, value);
        else if (value.length) gl.uniform3fv(place, value);
        else gl.uniform1f(place, +value);
      }
    };
  }

  texture(shrinking) {
    const {gl} = this, texture = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, shrinking);
    for (const side of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, side, gl.CLAMP_TO_EDGE);
    return texture;
  }

  // `look(face)` gives r, g, b, whether it casts a shadow, and its cell; or nothing, to leave it out.
  batch(kind, {triangles, faces}, look) {
    const {gl} = this, normals = normalsOf(triangles), data = new Float32Array(33 * faces.length);
    let count = 0;
    faces.forEach((face, i) => {
      const shared = look(face);
      for (let corner = 3 * i; shared && corner < 3 * i + 3; corner++, count++) {
        for (let k = 0; k < 3; k++)
          data[11 * count + k] = triangles[3 * corner + k], data[11 * count + 3 + k] = normals[3 * i + k];
        data.set(shared, 11 * count + 6);
      }
    });
    const array = gl.createVertexArray(), buffer = gl.createBuffer();
    gl.bindVertexArray(array), gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.bufferData(gl.ARRAY_BUFFER, data.subarray(0, 11 * count), gl.STATIC_DRAW);
    [[3, 0], [3, 3], [4, 6], [1, 10]].forEach(([size, first], place) => {
      gl.enableVertexAttribArray(place), gl.vertexAttribPointer(place, size, gl.FLOAT, false, 44, 4 * first);
    });
    if (this.batches[kind]) gl.deleteBuffer(this.batches[kind].buffer), gl.deleteVertexArray(this.batches[kind].array);
    this.batches[kind] = {array, buffer, count};
  }

  fill(use, kind) {
    const {gl} = this, {array, count} = this.batches[kind];
    use({kind}), gl.bindVertexArray(array), gl.drawArrays(gl.TRIANGLES, 0, count);
  }

  // Redoes what the viewer has changed since the last frame.
  update() {
    const {scene, layer, colors, toSun} = this.viewer, before = this.drawn ?? {};
    const fresh = scene !== before.scene;
    this.drawn = {scene, layer, colors, toSun};
    if (fresh) {
      this.thin = withinBudget(scene);
      this.depth = scene.vertices.reduce((far, x) => Math.max(far, 2 * Math.abs(x)), 4 * scene.reach);
      const square = Float32Array.of(-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, -1, 0, 1, 1, 0, -1, 1, 0);
      this.batch(GROUND, {triangles: square, faces: [0, 1]}, () => [182, 192, 186, 0, -2]);
    }
    if (fresh || colors !== before.colors)
      this.batch(CELL, this.thin.cells, face => {
        const cell = scene.cellOf[face];
        return [...row(colors, cell), !scene.cells[cell].run.sensors, cell];
      });
    if (fresh || layer !== before.layer)
      for (const kind of [MODEL, GLASS])
        this.batch(kind, this.thin.models, face => {
          const [r, g, b, flags] = scene.looks.subarray(4 * face, 4 * face + 4);
          const wanted = isShown(flags, layer) && (kind === GLASS) === (flags & CLEAR) > 0;
          return wanted && [r, g, b, !(flags & GLOWS), -2];
        });
    if (fresh || layer !== before.layer || toSun !== before.toSun) this.castShadows(toSun ?? NO_SUN);
  }

  castShadows(toSun) {
    const {gl} = this, half = 2 * this.viewer.scene.reach;
    const right = unit(cross(toSun[2] > 0.999 ? [0, 1, 0] : [0, 0, 1], toSun));
    const axes = [scaled(right, half), scaled(cross(toSun, right), half), scaled(toSun, -this.depth)];
    this.sunFromScene = inverse(matrix(...axes, [0, 0, 0]));
    this.toSun = toSun;
    gl.bindTexture(gl.TEXTURE_2D, this.blank), gl.bindFramebuffer(gl.FRAMEBUFFER, this.sunView);
    gl.viewport(0, 0, SHADOW_MAP, SHADOW_MAP), gl.enable(gl.DEPTH_TEST), gl.clear(gl.DEPTH_BUFFER_BIT);
    this.caster({clipFromScene: this.sunFromScene, bias: 0});
    if (this.viewer.toSun) for (const kind of [MODEL, CELL]) this.fill(this.caster, kind);
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
  }

  draw(headset, views, layer) {
    const {gl} = this, {scene} = this.viewer, {sceneFromRoom, seeThrough} = headset;
    this.update();
    const grain = scene.grain + this.thin.models.grain;
    gl.bindFramebuffer(gl.FRAMEBUFFER, layer.framebuffer);
    gl.clearColor(...seeThrough ? [0, 0, 0, 0] : SKY), gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    for (const view of views) {
      const {x, y, width, height} = layer.getViewport(view), eye = column(view.transform.matrix, 3);
      const clipFromRoom = product(view.projectionMatrix, view.transform.inverse.matrix);
      gl.viewport(x, y, width, height), gl.enable(gl.DEPTH_TEST), gl.bindTexture(gl.TEXTURE_2D, this.shadows);
      this.solid({
        clipFromScene: product(clipFromRoom, inverse(sceneFromRoom)), eye: moved(sceneFromRoom, eye),
        sunFromScene: this.sunFromScene, toSun: this.toSun, offset: 10 * scene.reach / SHADOW_MAP + grain / 2,
        bias: 1e-6 + grain, ground: headset.floor - 0.002 / headset.scale, edge: Math.min(headset.edge, 2000 + this.depth),
        onTable: headset.onTable, seeThrough, pointed: headset.pointed, scale: headset.scale,
      });
      for (const kind of [MODEL, CELL, GROUND]) this.fill(this.solid, kind);
      gl.depthMask(false);
      this.fill(this.solid, GLASS);
      this.drawSheets(headset, clipFromRoom, eye);
      gl.depthMask(true);
    }
  }

  // The sun, the rays and their marks, and over all else an outline and the panels.
  drawSheets(headset, clipFromRoom, eye) {
    const {gl} = this;
    const square = (kind, pose, color = [1, 1, 1]) => {
      this.sheet({kind, color, clipFromSheet: product(clipFromRoom, pose)}), gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
    };
    const disc = (middle, angle, color) => {
      const out = plus(eye, middle, -1), right = scaled(unit(cross([1e-4, 1, 0], out)), angle * Math.hypot(...out));
      square(DISC, matrix(right, cross(unit(out), right), out, plus(middle, out, 0.02)), color);
    };
    gl.bindVertexArray(null), gl.bindTexture(gl.TEXTURE_2D, this.blank);
    if (this.viewer.toSun && !headset.seeThrough) {
      const roomFromScene = inverse(headset.sceneFromRoom), far = headset.onTable ? 1.2 * headset.edge : 1500;
      disc(moved(roomFromScene, scaled(this.toSun, far)), 0.025, [1, 0.8, 0.2]);
    }
    const line = (from, end, width, color) => {
      const half = scaled(plus(end, from, -1), 0.5), across = unit(cross(half, plus(eye, from, -1)));
      square(RAY, matrix(scaled(across, width / 2), half, [0, 0, 0], plus(from, half)), color);
    };
    for (const {from, end, stands} of headset.pointers) {
      line(from, end, 0.003, [0.29, 0.56, 0.85]);
      if (stands) square(RING, matrix([0.25, 0, 0], [0, 0, 0.25], [0, 0, 0], plus(end, [0, 0.02, 0])), [0.29, 0.56, 0.85]);
      else disc(end, 0.005, [0.29, 0.56, 0.85]);
    }
    gl.disable(gl.DEPTH_TEST);
    if (headset.outline) {
      const {points, color} = headset.outline, roomFromScene = inverse(headset.sceneFromRoom);
      const stride = Math.ceil(points.length / MOST_SIDES);
      const corners = points.filter((_, i) => i % stride === 0).map(point => moved(roomFromScene, point));
      const width = 0.006 * Math.hypot(...plus(corners[0], eye, -1));
      corners.forEach((corner, i) => line(corners.at(i - 1), corner, width, color));
    }
    for (const sheet of [headset.panel, headset.tip].filter(({pose}) => pose)) {
      if (!this.textures.has(sheet)) this.textures.set(sheet, this.texture(gl.LINEAR_MIPMAP_LINEAR));
      gl.bindTexture(gl.TEXTURE_2D, this.textures.get(sheet));
      if (sheet.fresh) {
        gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, sheet.canvas), gl.generateMipmap(gl.TEXTURE_2D);
        sheet.fresh = false;
      }
      square(SHEET, sheet.pose);
    }
  }
}
