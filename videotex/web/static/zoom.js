// Zoom and pan for a canvas: by buttons, by the wheel or a pinch, and by dragging.

import { fitted, pointOf } from "./brush.js";
import { $, clamp, press, pressed } from "./dom.js";

const CLOSEST = 16;
const STEP = 2;
const WHEEL = 400; // pixels of scrolling that zoom by a factor of e

export class Zoom {
  level = 1;
  #centre = [0.5, 0.5]; // as shares of the area
  #area = null;
  #canvas;
  #draw;
  #button;

  /** The buttons' ids start with `name`. The plain wheel zooms only while `working()`. */
  constructor(canvas, name, draw, working) {
    this.#canvas = canvas;
    this.#draw = draw;
    this.#button = (role) => $(`${name}-${role}`);
    this.#button("in").onclick = () => this.#zoom(STEP);
    this.#button("out").onclick = () => this.#zoom(1 / STEP);
    this.#button("fit").onclick = () => this.reset();
    this.#button("pan").onclick = () => this.pan(!this.panning);
    const wheel = (event) => {
      if (!this.#area || !(event.ctrlKey || this.level > 1 || working())) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.#zoom(Math.exp(-pixels / WHEEL), pointOf(canvas, event));
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
    canvas.addEventListener("contextmenu", (event) => this.level > 1 && event.preventDefault());
  }

  get panning() {
    return pressed(this.#button("pan"));
  }

  pan(on) {
    press(this.#button("pan"), on);
    this.#draw();
  }

  reset() {
    this.#zoom(1 / CLOSEST);
  }

  /** As `fitted`, for the part of `area` that is in view. */
  fitted(area) {
    this.#area = area;
    const { clientWidth, clientHeight } = this.#canvas;
    const scale = this.level * Math.min(clientWidth / area.width, clientHeight / area.height);
    const seen = [clientWidth / area.width / scale, clientHeight / area.height / scale];
    this.#centre = this.#centre.map((share, axis) => {
      const half = Math.min(seen[axis] || 1, 1) / 2;
      return clamp(share, half, 1 - half);
    });
    const [width, height] = [area.width / this.level, area.height / this.level];
    const x = area.x + this.#centre[0] * area.width - width / 2;
    const y = area.y + this.#centre[1] * area.height - height / 2;
    return fitted(this.#canvas, { x, y, width, height });
  }

  /** For `onDrag`: keeps the point that was grabbed under the pointer. */
  drag(from) {
    const move = (to) => {
      const [grabbed, under] = [from, to].map((point) => this.#shares(point));
      this.#centre = this.#centre.map((share, axis) => share + grabbed[axis] - under[axis]);
      this.#draw();
    };
    return { move, end() {} };
  }

  #shares([x, y]) {
    return [(x - this.#area.x) / this.#area.width, (y - this.#area.y) / this.#area.height];
  }

  #zoom(factor, about) {
    const level = clamp(this.level * factor, 1, CLOSEST);
    const fixed = about ? this.#shares(about) : this.#centre;
    this.#centre = fixed.map((share, axis) => share + ((this.#centre[axis] - share) * this.level) / level);
    this.level = level;
    this.#button("fit").hidden = this.#button("pan").hidden = this.#button("out").disabled = level === 1;
    this.#button("in").disabled = level === CLOSEST;
    this.pan(this.panning && level > 1);
  }
}
