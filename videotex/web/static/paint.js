// The strokes on the source: what moves, what is kept whole or once, and what is removed.

import { drawStroke } from "./brush.js";
import { $, press, pressed } from "./dom.js";

const COLOURS = { mask: "#5ce1ff", subjects: "#ffd84a", once: "#c6f55a", remove: "#ff5470" };
const ROLES = { loop: ["mask", "subjects", "remove"], extend: ["mask", "subjects", "remove"], enlarge: ["once", "remove"], panorama: ["remove"], merge: [] };
const scratch = document.createElement("canvas");

export class Paint {
  roles = []; // those that the job has
  #role = null; // of the brush in hand
  #history = [[]]; // each state of the strokes
  #draw;
  #changed;

  constructor(draw, changed) {
    [this.#draw, this.#changed] = [draw, changed];
    for (const [role, colour] of Object.entries(COLOURS)) $(`${role}-tool`).style.setProperty("--colour", colour);
    $("mask-erase").onclick = ({ target }) => press(target, !pressed(target));
    $("mask-brush").oninput = draw;
    $("mask-clear").onclick = () => {
      this.#history.push(this.state.filter(({ role }) => role !== this.#role));
      changed();
    };
    $("mask-undo").onclick = () => {
      this.#history.pop();
      changed();
    };
  }

  open(strokes = []) {
    this.#history = [[], ...strokes.map((_, index) => strokes.slice(0, index + 1))];
  }

  showFor(task) {
    this.roles = ROLES[task];
    for (const role of Object.keys(COLOURS)) $(`${role}-tool`).hidden = !this.roles.includes(role);
  }

  /** Any other tool puts the brush down. */
  take(tool) {
    this.#role = tool in COLOURS ? tool : null;
    press($("mask-erase"), false);
    $("brush-tools").hidden = !this.#role;
  }

  get state() {
    return this.#history.at(-1);
  }

  get strokes() {
    return this.state.filter(({ role }) => this.roles.includes(role));
  }

  /** On the `frame` that is on show, since the camera may move. */
  drag(point, radius, frame) {
    const stroke = { source: 0, frame, role: this.#role, radius, erases: pressed($("mask-erase")), points: [] };
    this.#history.push([...this.state, stroke]);
    const move = (next) => {
      stroke.points.push(next);
      this.#draw();
    };
    move(point);
    return { move, end: this.#changed };
  }

  /** Each role on a sheet of its own, so that erasing one leaves the others. */
  draw(context, { width, height }) {
    $("mask-undo").hidden = this.#history.length < 2;
    $("mask-clear").disabled = !this.state.some(({ role }) => role === this.#role);
    for (const role of this.roles) {
      Object.assign(scratch, { width: context.canvas.width, height: context.canvas.height });
      const sheet = scratch.getContext("2d");
      sheet.setTransform(context.getTransform());
      sheet.rect(0, 0, width, height);
      sheet.clip();
      for (const stroke of this.state) {
        if (stroke.role === role) drawStroke(sheet, stroke, stroke.erases ? null : COLOURS[role]);
      }
      context.save();
      context.resetTransform();
      context.globalAlpha = 0.45;
      context.drawImage(scratch, 0, 0);
      context.restore();
    }
  }
}
