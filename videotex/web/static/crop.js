// The rectangle of the source that is used: dragged on the picture, or typed.

import { $, clamp } from "./dom.js";

const FIELDS = ["width", "height", "x", "y"];
const SMALLEST = 16; // pixels a side
const even = (number) => 2 * Math.floor(number / 2); // as colour is stored, and encoders ask

export class Crop {
  box = null; // { x, y, width, height }, or null for the whole frame
  #file = null;
  #stretch;
  #draw;
  #changed;

  /** `stretch()` is how much wider than high a pixel is shown. */
  constructor(stretch, draw, changed) {
    [this.#stretch, this.#draw, this.#changed] = [stretch, draw, changed];
    for (const name of FIELDS) $(`crop-${name}`).onchange = ({ target }) => this.#type(name, target.valueAsNumber);
    $("crop-shape").onchange = () => {
      if (!this.#ratio) return;
      const { width, height } = this.#file;
      const [wide, high] = [Math.min(width, height * this.#ratio), Math.min(height, width / this.#ratio)];
      const now = this.used;
      this.#settle({ width: wide, height: high, x: now.x + (now.width - wide) / 2, y: now.y + (now.height - high) / 2 });
    };
    $("crop-clear").onclick = () => {
      $("crop-shape").value = "";
      this.#settle(this.#whole);
    };
  }

  open(file, { box = null, shape = "" } = {}) {
    this.#file = file;
    $("crop-shape").value = shape;
    this.#set(box ?? this.#whole);
  }

  get state() {
    return { box: this.box, shape: $("crop-shape").value };
  }

  get used() {
    return this.box ?? this.#whole;
  }

  get option() {
    return this.box && `${this.box.width}x${this.box.height}+${this.box.x}+${this.box.y}`;
  }

  /** Within `reach` of an edge a drag moves that edge; inside, the box; elsewhere it draws anew. */
  drag(from, reach) {
    const old = this.used;
    const spans = [[old.x, old.x + old.width], [old.y, old.y + old.height]];
    const limits = [this.#file.width, this.#file.height];
    const on = this.box && spans.every(([low, high], axis) => from[axis] > low - reach && from[axis] < high + reach);
    const edges = spans.map((span, axis) => span.findIndex((edge) => Math.abs(from[axis] - edge) < reach));
    const resized = (to) => {
      const [[anchorX, toX], [anchorY, toY]] = spans.map((span, axis) => {
        const ends = !on ? [from[axis], to[axis]] : edges[axis] < 0 ? span : [span[1 - edges[axis]], to[axis]];
        return ends.map((end) => clamp(end, 0, limits[axis]));
      });
      const size = { width: Math.abs(toX - anchorX), height: Math.abs(toY - anchorY) };
      const { width, height } = this.#shaped(size, on && edges[0] < 0 ? "height" : "width");
      return { width, height, x: anchorX - (toX < anchorX) * width, y: anchorY - (toY < anchorY) * height };
    };
    const moved = (to) => ({ ...old, x: old.x + to[0] - from[0], y: old.y + to[1] - from[1] });
    let dragged = false;
    const move = (to) => {
      dragged ||= Math.hypot(to[0] - from[0], to[1] - from[1]) > reach / 3;
      if (dragged) this.#set(on && Math.max(...edges) < 0 ? moved(to) : resized(to));
    };
    return { move, end: () => dragged && this.#changed() };
  }

  /** Shades what is cropped away. `pixel` is the size of one of the screen's. */
  draw(context, pixel, editing) {
    if (!this.box) return;
    const { x, y, width, height } = this.box;
    context.beginPath();
    context.rect(0, 0, this.#file.width, this.#file.height);
    context.rect(x, y, width, height);
    context.fillStyle = "#0a0a0cb8";
    context.fill("evenodd");
    context.fillStyle = context.strokeStyle = "#fff";
    context.lineWidth = pixel;
    context.strokeRect(x, y, width, height);
    if (!editing) return;
    for (const across of [x, x + width]) {
      for (const down of [y, y + height]) context.fillRect(across - 4 * pixel, down - 4 * pixel, 8 * pixel, 8 * pixel);
    }
  }

  get #whole() {
    return { x: 0, y: 0, width: this.#file.width, height: this.#file.height };
  }

  get #ratio() {
    const [across, down] = $("crop-shape").value.split(":");
    return across / down / this.#stretch();
  }

  /** In the chosen shape and no larger than the frame. `leading` is the side to go by. */
  #shaped(size, leading) {
    const ratio = this.#ratio;
    if (!ratio) return size;
    const wanted = leading === "width" ? size.width : size.height * ratio;
    const width = Math.min(wanted, this.#file.width, this.#file.height * ratio);
    return { width, height: width / ratio };
  }

  #type(name, value) {
    const box = { ...this.used, [name]: Number.isNaN(value) ? this.#whole[name] : value };
    if (name === "width" || name === "height") Object.assign(box, this.#shaped(box, name));
    else {
      // A side that fills the frame has no room to move, so it gives way.
      const side = name === "x" ? "width" : "height";
      if (box[side] === this.#file[side] && !this.#ratio) box[side] -= box[name];
    }
    this.#settle(box);
  }

  #settle(box) {
    this.#set(box);
    this.#changed();
  }

  #set(asked) {
    const box = {};
    for (const [side, corner] of [["width", "x"], ["height", "y"]]) {
      const most = this.#file[side];
      const wanted = Math.max(Math.round(asked[side]), SMALLEST);
      box[side] = wanted >= most ? most : even(wanted);
      box[corner] = even(clamp(asked[corner], 0, most - box[side]));
    }
    this.box = box.width < this.#file.width || box.height < this.#file.height ? box : null;
    for (const name of FIELDS) $(`crop-${name}`).value = box[name];
    $("crop-clear").disabled = !this.box;
    this.#draw();
  }
}
