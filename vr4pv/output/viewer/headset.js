// A WebXR session: where the user stands, what the controllers point at, and what they do.
//
// The room is WebXR's floor space, with y up. A pointer is {hand, source, start, way} in the
// scene's frame, and what it is on: `button`, or the `hit` of picking.js.

import { element } from "viewer/controls";
import { Panel, Tip } from "viewer/panels";
import { Picker } from "viewer/picking";
import { figuresOf } from "viewer/scene";
import { Stereo } from "viewer/stereo";
import { column, inverse, matrix, moved, plus, scaled, turned, unit } from "viewer/vectors";

const TABLE = {radius: 0.45, height: 0.85, ahead: 0.8}; // m
const WALK = 1.4; // m/s
const TURN = Math.PI / 6; // by steps, since smooth turning makes people sick
const SUN_RATE = 12; // of the day's times a second
const REST = 0.25; // how far a stick moves before it counts
const WALKABLE = 0.5; // the least upward component of a normal: roofs of up to 60°

export function offerHeadset(viewer) {
  for (const mode of ["immersive-vr", "immersive-ar"]) {
    const button = element(mode), trouble = element("trouble");
    const check = () => navigator.xr?.isSessionSupported(mode).then(
      offered => { button.hidden = !offered; }, () => null);
    navigator.xr?.addEventListener("devicechange", check);
    check();
    button.onclick = async () => {
      let session;
      try {
        session = await navigator.xr.requestSession(mode, {requiredFeatures: ["local-floor"]});
        await new Headset(viewer, session, mode === "immersive-ar").start();
        trouble.hidden = true;
      } catch (error) {
        session?.end();
        Object.assign(trouble, {hidden: false, textContent: `The headset did not start: ${error.message}`});
      }
    };
  }
}

class Headset {
  pointers = [];
  head = matrix([1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 1.6, 0]); // in the room
  // For another module to set:
  note = ""; // on the panel
  status = null; // {title, warning}, which make the panel taller
  outline = null; // {points, color}: a closed line in the scene

  constructor(viewer, session, seeThrough) {
    Object.assign(this, {viewer, session, seeThrough, sunOwed: 0, tip: new Tip()});
    this.panel = new Panel(this);
  }

  async start() {
    const {viewer, session} = this, over = new AbortController();
    const gl = document.createElement("canvas").getContext("webgl2", {xrCompatible: true});
    if (!gl) throw new Error("this browser has no WebGL 2.");
    this.stereo = new Stereo(gl, viewer);
    this.picker = new Picker(viewer);
    session.updateRenderState({baseLayer: new XRWebGLLayer(session, gl), depthNear: 0.04, depthFar: 3000});
    this.room = await session.requestReferenceSpace("local-floor");
    viewer.addEventListener("scene", ({detail}) => {
      this.origin = plus(this.origin, detail.shift);
      this.picker = new Picker(viewer);
    }, {signal: over.signal});
    for (const press of ["select", "squeeze"])
      for (const type of [press, `${press}start`, `${press}end`])
        session.addEventListener(type, event => this.pressed(event));
    session.addEventListener("end", () => {
      over.abort();
      gl.getExtension("WEBGL_lose_context")?.loseContext();
      viewer.headset = null;
      viewer.tell("xrend");
    });
    // A house does not fit into a room.
    this.place(this.seeThrough && viewer.scene.reach > 3);
    viewer.headset = this;
    viewer.tell("xrstart");
    session.requestAnimationFrame((time, frame) => this.frame(time, frame));
  }

  // `origin` is the point of the scene at the room's; `scale` the room's metres to one of its own.
  get sceneFromRoom() {
    const east = [Math.cos(this.yaw), Math.sin(this.yaw), 0], back = [east[1], -east[0], 0];
    return matrix(...[east, [0, 0, 1], back].map(axis => scaled(axis, 1 / this.scale)), this.origin);
  }

  // Moves the scene so that this point of it lies at that point of the room.
  pin(inScene, inRoom) {
    this.origin = plus(inScene, turned(this.sceneFromRoom, inRoom), -1);
  }

  get feet() { return [this.head[12], 0, this.head[14]]; }
  get ahead() { return unit([-this.head[8], 0, -this.head[10]]); }

  // Puts the product before the user, seen as in the page's first picture.
  place(onTable) {
    const {scene, first} = this.viewer, {ahead} = this;
    const lowest = scene.subject.reduce((low, z, i) => i % 3 === 2 ? Math.min(low, z) : low, 0);
    this.onTable = onTable;
    this.scale = onTable ? TABLE.radius / scene.reach : 1;
    this.yaw = Math.PI - first.camera.azimuth + Math.atan2(ahead[0], -ahead[2]);
    this.floor = onTable ? Math.max(scene.ground, lowest - scene.reach) : scene.ground;
    this.origin = [0, 0, 0];
    const spot = plus(this.feet, ahead, onTable ? TABLE.ahead : 1.3 * scene.reach + 0.6);
    this.pin([0, 0, this.floor], plus(spot, [0, onTable ? TABLE.height : 0, 0]));
    this.panel.summon();
  }

  // How far from the cells the scene is drawn [m]: a table has an edge.
  get edge() { return this.onTable ? 1.4 * this.viewer.scene.reach : Infinity; }

  pointerOf(source, frame) {
    const pose = frame.getPose(source.targetRaySpace, this.room)?.transform.matrix;
    if (!pose) return null;
    const from = column(pose, 3), along = scaled(column(pose, 2), -1), {sceneFromRoom} = this;
    const [start, way] = [moved(sceneFromRoom, from), unit(turned(sceneFromRoom, along))];
    const onPanel = this.panel.hit(from, along);
    const hit = onPanel ? null : this.picker.hit(start, way, this.floor, this.edge);
    const length = onPanel?.distance ?? (hit ? hit.distance * this.scale : 5);
    const stands = !this.onTable && !this.seeThrough && hit?.cell === null && hit.normal[2] > WALKABLE;
    const end = plus(from, along, length);
    return {hand: source.handedness, source, start, way, hit, button: onPanel?.button, stands, from, end};
  }

  pressed({type, inputSource, frame}) {
    const pointer = this.pointerOf(inputSource, frame);
    if (!pointer) return;
    if (pointer.button) return type === "select" && pointer.button.press();
    if (!this.viewer.tell(`xr${type}`, pointer)) return;
    if (type === "squeeze") this.panel.summon();
    if (type === "select" && pointer.stands) this.pin(pointer.hit.point, this.feet);
  }

  // The left stick walks. The right one turns, and moves the sun.
  steer({handedness, gamepad}, seconds) {
    const [, , x = 0, y = 0] = (gamepad?.axes ?? []).map(axis => Math.abs(axis) > REST ? axis : 0);
    const {ahead, feet, viewer} = this;
    if (handedness === "left") {
      const way = plus(scaled(ahead, -y), [-ahead[2], 0, ahead[0]], x);
      this.origin = plus(this.origin, turned(this.sceneFromRoom, way), WALK * seconds);
    } else if (handedness === "right") {
      const turning = Math.abs(x) > Math.max(0.6, Math.abs(y));
      if (turning && !this.turning) {
        // A table model turns on the spot; at full size the user does.
        const pivot = this.onTable ? moved(inverse(this.sceneFromRoom), [0, 0, 0]) : feet;
        const fixed = moved(this.sceneFromRoom, pivot);
        this.yaw -= Math.sign(x) * TURN;
        this.pin(fixed, pivot);
      }
      this.turning = turning;
      this.sunOwed = turning || viewer.sun === null ? 0 : this.sunOwed - y * SUN_RATE * seconds;
      const steps = Math.trunc(this.sunOwed);
      if (steps) this.sunOwed -= steps, viewer.look({sun: viewer.sun + steps});
    }
  }

  frame(time, frame) {
    const {session, viewer} = this, pose = frame.getViewerPose(this.room);
    session.requestAnimationFrame((...next) => this.frame(...next));
    if (!pose) return;
    this.head = [...pose.transform.matrix];
    if (this.time === undefined) this.place(this.onTable);
    const seconds = Math.min((time - (this.time ?? time)) / 1000, 0.1), sources = [...session.inputSources];
    this.time = time;
    for (const source of sources) this.steer(source, seconds);
    this.pointers = sources.map(source => this.pointerOf(source, frame)).filter(Boolean);
    const onCells = this.pointers.filter(({hit}) => hit && hit.cell !== null);
    const chosen = onCells.find(({hand}) => hand === "right") ?? onCells[0];
    this.pointed = chosen?.hit.cell ?? -1;
    this.tip.show(chosen && figuresOf(viewer.scene, this.pointed), chosen?.end, this.head);
    viewer.tell("xrframe", this.pointers);
    this.panel.update();
    this.stereo.draw(this, pose.views, session.renderState.baseLayer);
  }
}
