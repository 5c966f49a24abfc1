// The source pane: the picture, and the tool in hand.

import { frameAddress } from "./api.js";
import { onDrag, showBrush } from "./brush.js";
import { Crop } from "./crop.js";
import { $, play, press, seconds } from "./dom.js";
import { Paint } from "./paint.js";
import { Trim } from "./trim.js";
import { Zoom } from "./zoom.js";

const video = $("source-video");
const sharp = $("source-sharp");
const canvas = $("mask");
const TOOLS = ["crop", "mask", "subjects", "once", "remove"];
const GRIP = 12; // pixels of the screen, round an edge of the crop
const SETTLE_MS = 150; // on one frame, before it is fetched at full size

export class SourcePane {
  file = null;
  #tool = null;
  #pixel = 1; // one of the screen's, in the source's
  #paint;
  #zoom;
  #sharpening;

  constructor(changed) {
    const draw = () => this.#draw();
    this.trim = new Trim(changed);
    this.crop = new Crop(() => this.#stretch, draw, changed);
    this.#paint = new Paint(draw, changed);
    this.#zoom = new Zoom(canvas, "source-zoom", draw, () => this.#tool);
    for (const tool of TOOLS) $(`${tool}-tool`).onclick = () => this.#take(tool === this.#tool ? null : tool);
    onDrag(canvas, this.#zoom, (point) => {
      if (!this.#tool) return this.#zoom.drag(point);
      video.pause();
      const place = ([x, y]) => [Math.round(x / this.#stretch), y];
      const drag =
        this.#tool === "crop"
          ? this.crop.drag(place(point), GRIP * this.#pixel)
          : this.#paint.drag(place(point), this.#radius, this.trim.frame);
      return { move: (next) => drag.move(place(next)), end: drag.end };
    });
    new ResizeObserver(draw).observe(canvas);
    for (const type of ["loadedmetadata", "play", "pause", "seeking"]) video.addEventListener(type, draw);
    sharp.onload = () => this.#sharpen();
  }

  open(file, { trim, crop, strokes } = {}) {
    this.file = file;
    $("source-name").textContent = $("source-name").title = file.name;
    const length = file.still ? "" : ` · ${seconds(file.frames / file.fps)}`;
    $("source-facts").textContent = `${file.width} × ${file.height}${length}`;
    video.hidden = file.still;
    $("source-still").hidden = !file.still;
    if (file.still) video.pause();
    (file.still ? $("source-still") : video).src = file.preview;
    this.trim.open(file, trim);
    this.#paint.open(strokes);
    this.crop.open(file, crop);
    this.#take(null);
    this.#zoom.reset();
    if (!file.still) play(video);
  }

  showFor(task) {
    this.#paint.showFor(task);
    if (this.#tool && ![...this.#paint.roles, "crop"].includes(this.#tool)) this.#take(null);
    this.#draw();
  }

  get state() {
    return { file: this.file, trim: this.trim.state, crop: this.crop.state, strokes: this.#paint.state };
  }

  get strokes() {
    return this.#paint.strokes;
  }

  get options() {
    return { ...this.trim.options, crop: this.crop.option };
  }

  /** The brush keeps its size on the screen, so zooming in makes it finer. */
  get #radius() {
    return (($("mask-brush").value / 100) * Math.min(this.file.width, this.file.height)) / this.#zoom.level;
  }

  /** How much wider than high a pixel is shown. */
  get #stretch() {
    const stretch = (video.videoWidth / video.videoHeight) * (this.file.height / this.file.width);
    return !this.file.still && Math.abs(stretch - 1) > 0.02 ? stretch : 1; // the copy's size is rounded
  }

  #take(tool) {
    this.#tool = tool;
    for (const name of TOOLS) press($(`${name}-tool`), name === tool);
    $("crop-tools").hidden = tool !== "crop";
    this.#paint.take(tool);
    if (tool) video.pause();
    this.#zoom.pan(false);
  }

  #draw() {
    if (!this.file) return;
    const { width, height } = this.file;
    const context = this.#zoom.fitted({ x: 0, y: 0, width: width * this.#stretch, height });
    const view = context.getTransform();
    const box = { left: view.e, top: view.f, width: view.a * width * this.#stretch, height: view.d * height };
    for (const [name, value] of Object.entries(box)) $("picture").style[name] = `${value / devicePixelRatio}px`;
    this.#pixel = devicePixelRatio / view.a;

    context.save();
    context.scale(this.#stretch, 1);
    this.#paint.draw(context, this.file);
    this.crop.draw(context, this.#pixel, this.#tool === "crop");
    context.restore();

    const zoomed = this.#zoom.level > 1;
    canvas.classList.toggle("held", zoomed || Boolean(this.#tool));
    if (this.#zoom.panning || !this.#tool) canvas.style.cursor = zoomed ? "grab" : "";
    else if (this.#tool === "crop") canvas.style.cursor = "crosshair";
    else showBrush(canvas, this.#radius);
    this.#sharpen();
  }

  /** The copy that plays is small, so a frame that is zoomed into comes from the original. */
  #sharpen() {
    const wanted = this.#zoom.level > 1 && video.paused && frameAddress(this.file, this.trim.frame);
    const asked = sharp.getAttribute("src") === wanted;
    sharp.hidden = !(asked && sharp.complete && sharp.naturalWidth);
    clearTimeout(this.#sharpening);
    if (wanted && !asked) this.#sharpening = setTimeout(() => (sharp.src = wanted), SETTLE_MS);
  }
}
