// The source pane: the clip, its trim, and the mask of what moves.

import { drawStroke, fitted, onDrag, showBrush } from "./brush.js";
import { $, play, press, pressed, seconds } from "./dom.js";

const video = $("source-video");
const canvas = $("mask");
const [start, end] = [$("start"), $("end")];

export class SourcePane {
  file = null;
  #history = [[]]; // each state of the strokes
  #masks = false;

  constructor(changed) {
    for (const slider of [start, end]) {
      slider.oninput = () => this.#slide(slider);
      slider.onchange = () => {
        play(video);
        changed();
      };
    }
    const remember = (strokes) => {
      this.#history.push(strokes);
      this.#draw();
    };
    for (const [tool, other] of [["paint", "erase"], ["erase", "paint"]]) {
      $(`mask-${tool}`).onclick = ({ target }) => {
        press(target, !pressed(target));
        press($(`mask-${other}`), false);
        this.#draw();
      };
    }
    $("mask-brush").oninput = () => this.#draw();
    $("mask-clear").onclick = () => {
      remember([]);
      changed();
    };
    $("mask-undo").onclick = () => {
      this.#history.pop();
      this.#draw();
      changed();
    };
    onDrag(canvas, (point) => {
      const place = ([x, y]) => [Math.round(x / this.#stretch), y];
      const erases = pressed($("mask-erase"));
      const stroke = { source: 0, radius: this.#radius, erases, points: [place(point)] };
      remember([...this.strokes, stroke]);
      const move = (next) => {
        stroke.points.push(place(next));
        this.#draw();
      };
      return { move, end: changed };
    });
    new ResizeObserver(() => this.#draw()).observe(canvas);
    video.onloadedmetadata = () => this.#draw();
    this.#stayInTrim();
  }

  open(file) {
    this.file = file;
    this.#history = [[]];
    for (const tool of ["paint", "erase"]) press($(`mask-${tool}`), false);
    $("source-name").textContent = $("source-name").title = file.name;
    const length = file.still ? "" : ` · ${seconds(file.frames / file.fps)}`;
    $("source-facts").textContent = `${file.width} × ${file.height}${length}`;
    video.hidden = $("trim").hidden = file.still;
    $("source-still").hidden = !file.still;
    (file.still ? $("source-still") : video).src = file.preview;
    start.max = end.max = file.frames;
    [start.value, end.value] = [0, file.frames];
    this.#showTrim();
    if (!file.still) play(video);
  }

  allowMask(allowed) {
    this.#masks = allowed;
    $("mask-tools").hidden = canvas.hidden = !allowed;
    this.#draw();
  }

  get strokes() {
    return this.#masks ? this.#history.at(-1) : [];
  }

  get options() {
    if (this.file.still) return {};
    return {
      start: start.value > 0 ? `${start.value}f` : null,
      end: end.value < this.file.frames ? `${end.value}f` : null,
    };
  }

  get #radius() {
    return ($("mask-brush").value / 100) * Math.min(this.file.width, this.file.height);
  }

  /** How much wider than high a pixel is shown. */
  get #stretch() {
    return (video.videoWidth / video.videoHeight) * (this.file.height / this.file.width) || 1;
  }

  #slide(slider) {
    if (slider === start) start.value = Math.min(start.value, end.value - 1);
    else end.value = Math.max(end.value, start.valueAsNumber + 1);
    video.pause();
    video.currentTime = (slider.valueAsNumber + (slider === end ? -0.5 : 0.5)) / this.file.fps;
    this.#showTrim();
  }

  #showTrim() {
    for (const [slider, name] of [[start, "--from"], [end, "--to"]]) {
      $(`${slider.id}-time`).value = seconds(slider.value / this.file.fps);
      slider.parentNode.style.setProperty(name, `${(100 * slider.value) / slider.max}%`);
    }
  }

  #stayInTrim() {
    if (this.file && !video.paused && !video.seeking) {
      const frame = video.currentTime * this.file.fps;
      if (frame < start.value - 1 || frame > end.value) video.currentTime = start.value / this.file.fps;
    }
    requestAnimationFrame(() => this.#stayInTrim());
  }

  #draw() {
    if (!this.file) return;
    const { width, height } = this.file;
    const painting = pressed($("mask-paint")) || pressed($("mask-erase"));
    canvas.classList.toggle("painting", painting);
    $("mask-erase").hidden = $("mask-brush-field").hidden = !painting;
    $("mask-undo").hidden = this.#history.length < 2;
    $("mask-clear").hidden = !this.strokes.length;

    const context = fitted(canvas, { x: 0, y: 0, width: width * this.#stretch, height });
    context.save();
    context.scale(this.#stretch, 1);
    context.rect(0, 0, width, height);
    context.clip();
    for (const stroke of this.strokes) drawStroke(context, stroke, stroke.erases ? null : "#5ce1ff");
    context.globalCompositeOperation = "destination-in";
    context.globalAlpha = 0.4;
    context.fillRect(0, 0, width, height);
    context.restore();
    showBrush(canvas, this.#radius);
  }
}
