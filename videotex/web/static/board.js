// The merge pane: sources to drag into place, and strokes that say what to keep of each.

import { frameAddress } from "./api.js";
import { drawStroke, onDrag, showBrush } from "./brush.js";
import { $, chosen, element, press } from "./dom.js";
import { Zoom } from "./zoom.js";

const canvas = $("board");
const scratch = document.createElement("canvas");
const COLOURS = ["#5ce1ff", "#ff6fb5", "#c6f55a", "#b79bff", "#ffd84d", "#ff8a5c"];
const MARGIN = 0.05; // of the view, round the sources
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const HINTS = {
  move: "Drag them until they overlap",
  keep: "Paint what to keep of each",
  erase: "Rub out the chosen one's paint",
};

async function pictureOf(file) {
  const picture = file.still ? new Image() : element("video", { muted: true, preload: "auto" });
  await new Promise((resolve) => {
    picture.onload = picture.onloadeddata = picture.onerror = resolve;
    picture.src = file.preview;
  });
  return picture;
}

export class Board {
  layers = []; // { file, picture, colour, x, y }
  #strokes = []; // { layer, radius, erases, points }, in the layer's own pixels
  #history = [];
  #active = null;
  #named = false; // the active layer was chosen by name, so a drag takes it even if it is covered
  #frame = null;
  #view = null;
  #zoom;
  #changed;

  constructor(changed) {
    this.#changed = changed;
    this.#zoom = new Zoom(canvas, "board-zoom", () => this.#draw(), () => chosen("tool") !== "move");
    onDrag(canvas, this.#zoom, (point) => (chosen("tool") === "move" ? this.#drag(point) : this.#paint(point)));
    canvas.onkeydown = (event) => {
      if (!(event.key in ARROWS && this.#active)) return;
      event.preventDefault();
      const [x, y] = ARROWS[event.key].map((step) => step * (event.shiftKey ? 10 : 1));
      this.#remember();
      this.#active.x += x;
      this.#active.y += y;
      this.#settle();
    };
    $("tools").onchange = () => this.#zoom.pan(false);
    $("board-brush").oninput = () => this.#draw();
    $("board-undo").onclick = () => this.#undo();
    new ResizeObserver(() => this.#draw()).observe(canvas);
  }

  /** A smaller source starts in the middle of the first, and any other half over the last. */
  async add(file) {
    const picture = await pictureOf(file);
    const [first, last] = [this.layers[0], this.layers.at(-1)];
    let [x, y] = [0, 0];
    if (first) {
      const inside = file.width < 0.8 * first.file.width;
      x = inside ? first.x + (first.file.width - file.width) / 2 : last.x + last.file.width / 2;
      y = first.y + (first.file.height - file.height) / 2;
      this.#remember();
    }
    const free = COLOURS.find((colour) => this.layers.every((layer) => layer.colour !== colour));
    const colour = free ?? COLOURS[this.layers.length % COLOURS.length];
    this.#active = { file, picture, colour, x: Math.round(x), y: Math.round(y) };
    this.layers = [...this.layers, this.#active];
    this.#refresh();
  }

  clear() {
    [this.layers, this.#strokes, this.#history] = [[], [], []];
    this.#refresh();
    this.#zoom.reset();
  }

  get state() {
    return { layers: this.layers.map(({ file, colour, x, y }) => ({ file, colour, x, y })), strokes: this.strokes };
  }

  async restore({ layers, strokes }) {
    this.layers = await Promise.all(layers.map(async (layer) => ({ ...layer, picture: await pictureOf(layer.file) })));
    this.#strokes = strokes.map(({ source, ...rest }) => ({ layer: this.layers[source], ...rest }));
    this.#refresh();
  }

  /** Positions count from the first source. */
  get at() {
    return this.layers.map(({ x, y }) => [x - this.layers[0].x, y - this.layers[0].y]);
  }

  get strokes() {
    return this.#strokes.map(({ layer, ...rest }) => ({ source: this.layers.indexOf(layer), ...rest }));
  }

  showFrame(frame) {
    const [first] = this.layers;
    this.#frame = frame && first && { ...frame, x: frame.x + first.x, y: frame.y + first.y };
    this.#draw();
  }

  #remember() {
    const places = this.layers.map(({ x, y }) => ({ x, y }));
    this.#history.push({ layers: this.layers, places, strokes: this.#strokes });
  }

  #undo() {
    const { layers, places, strokes } = this.#history.pop();
    this.layers = layers.map((layer, index) => Object.assign(layer, places[index]));
    this.#strokes = strokes;
    this.#settle();
  }

  #remove(layer) {
    this.#remember();
    this.layers = this.layers.filter((other) => other !== layer);
    this.#strokes = this.#strokes.filter((stroke) => stroke.layer !== layer);
    this.#settle();
  }

  #drag([fromX, fromY]) {
    const hit = ({ x, y, file }) =>
      fromX >= x && fromY >= y && fromX < x + file.width && fromY < y + file.height;
    const layer = this.#named && hit(this.#active) ? this.#active : this.layers.findLast(hit);
    if (!layer) return null;
    const { x, y } = (this.#active = layer);
    this.#refresh();
    let moved = false;
    const move = ([toX, toY]) => {
      if (!moved) this.#remember();
      moved = true;
      Object.assign(layer, { x: x + toX - fromX, y: y + toY - fromY });
      this.#frame = null;
      this.#draw();
    };
    return { move, end: () => moved && this.#settle() };
  }

  #paint(point) {
    const layer = this.#active;
    if (!layer) return null;
    const stroke = { layer, radius: this.#radius, erases: chosen("tool") === "erase", points: [] };
    const move = ([x, y]) => {
      stroke.points.push([x - layer.x, y - layer.y]);
      this.#draw();
    };
    this.#remember();
    this.#strokes = [...this.#strokes, stroke];
    move(point);
    return { move, end: () => this.#settle() };
  }

  get #radius() {
    return (($("board-brush").value / 100) * Math.min(this.#view.width, this.#view.height)) / this.#zoom.level;
  }

  #settle() {
    this.#named = false;
    this.#refresh();
    this.#changed();
  }

  #refresh() {
    if (!this.layers.includes(this.#active)) this.#active = this.layers.at(-1);
    const chips = this.layers.map((layer) => {
      const { name } = layer.file;
      const choose = () => {
        this.#active = layer;
        this.#named = true;
        canvas.focus({ preventScroll: true });
        chips.forEach((chip, index) => press(chip.firstChild, this.layers[index] === layer));
        this.#draw();
      };
      const chip = element(
        "span",
        { className: "layer" },
        element("button", { onclick: choose, title: name }, name),
        element("button", { onclick: () => this.#remove(layer), ariaLabel: `Remove ${name}` }, "×"),
      );
      chip.style.setProperty("--colour", layer.colour);
      press(chip.firstChild, layer === this.#active);
      return chip;
    });
    $("layers").replaceChildren(...chips, element("button", { className: "pick" }, "Add…"));
    $("board-undo").disabled = !this.#history.length;

    const span = (from, size) => {
      const low = Math.min(...this.layers.map((layer) => layer[from]));
      const high = Math.max(...this.layers.map((layer) => layer[from] + layer.file[size]));
      return { [from]: low - MARGIN * (high - low), [size]: (1 + 2 * MARGIN) * (high - low) };
    };
    this.#view = this.layers.length ? { ...span("x", "width"), ...span("y", "height") } : null;
    this.#draw();
  }

  #draw() {
    const tool = chosen("tool");
    $("board-hint").textContent = HINTS[tool];
    const context = this.#zoom.fitted(this.#view ?? { x: 0, y: 0, width: 1, height: 1 });
    if (!this.#view) return;
    const view = context.getTransform();
    const pixel = window.devicePixelRatio / view.a;
    const box = ({ x, y, file }) => [x, y, file.width, file.height];

    // What is being painted comes to the front, and the others show through it.
    const others = this.layers.filter((layer) => layer !== this.#active);
    const order = tool === "move" ? this.layers : [...others, this.#active];
    for (const layer of order) {
      context.globalAlpha = layer === order[0] ? 1 : 0.8;
      context.drawImage(this.#sharpest(layer), ...box(layer));
    }
    context.save();
    context.resetTransform();
    context.globalAlpha = 0.6;
    for (const layer of this.layers) context.drawImage(this.#paintOf(layer, view), 0, 0);
    context.restore();

    if (this.#frame) {
      const { x, y, width, height } = this.#frame;
      context.globalAlpha = 0.6;
      context.fillStyle = "#0a0a0c";
      context.rect(-1e6, -1e6, 2e6, 2e6);
      context.rect(x, y, width, height);
      context.fill("evenodd");
    }
    context.globalAlpha = 1;
    for (const layer of order) {
      context.strokeStyle = layer.colour;
      context.lineWidth = pixel * (layer === this.#active ? 2.5 : 1);
      context.strokeRect(...box(layer));
    }
    if (this.#zoom.panning) canvas.style.cursor = "grab";
    else if (tool === "move") canvas.style.cursor = "move";
    else showBrush(canvas, this.#radius);
  }

  /** The small copy, until zooming in has fetched the original's first frame. */
  #sharpest(layer) {
    if (this.#zoom.level > 1) layer.sharp ??= element("img", { src: frameAddress(layer.file, 0), onload: () => this.#draw() });
    return layer.sharp?.complete && layer.sharp.naturalWidth ? layer.sharp : layer.picture;
  }

  /** As on the server, a stroke wipes out what other sources had painted under it. */
  #paintOf(layer, view) {
    Object.assign(scratch, { width: canvas.width, height: canvas.height });
    const context = scratch.getContext("2d");
    context.setTransform(view);
    context.rect(layer.x, layer.y, layer.file.width, layer.file.height);
    context.clip();
    for (const stroke of this.#strokes) {
      const own = stroke.layer === layer;
      if (stroke.erases && !own) continue;
      context.setTransform(view.translate(stroke.layer.x, stroke.layer.y));
      drawStroke(context, stroke, own && !stroke.erases ? layer.colour : null);
    }
    return scratch;
  }
}
