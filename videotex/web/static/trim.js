// The source's transport: its playhead, and where it starts and ends.

import { $, clamp, showPlaying, toggle } from "./dom.js";
import { showError } from "./status.js";
import { showStrip } from "./strip.js";
import { clock, frameOf } from "./times.js";

const video = $("source-video");

export class Trim {
  #file = null;
  #start = 0;
  #end = 0; // the frame after the last
  #changed;

  constructor(changed) {
    this.#changed = changed;
    for (const name of ["start", "end"]) {
      $(name).oninput = ({ target }) => this.#move(name, target.valueAsNumber);
      $(name).onchange = changed;
      $(`${name}-time`).onchange = ({ target }) => this.#type(name, target);
    }
    $("playhead").oninput = ({ target }) => this.#seek(target.valueAsNumber);
    $("source-play").onclick = () => toggle(video);
    showPlaying(video, $("source-play"));
    this.#follow();
  }

  open(file, [start, end] = [0, file.frames]) {
    this.#file = file.still ? null : file;
    [this.#start, this.#end] = [start, end];
    $("trim").hidden = file.still;
    showStrip(file);
    if (file.still) return;
    $("start").max = $("end").max = $("playhead").max = file.frames;
    this.#show();
  }

  get state() {
    return [this.#start, this.#end];
  }

  get options() {
    if (!this.#file) return {};
    return {
      start: this.#start > 0 ? `${this.#start}f` : null,
      end: this.#end < this.#file.frames ? `${this.#end}f` : null,
    };
  }

  /** The one on show. */
  get frame() {
    return this.#file ? Math.min(Math.floor(video.currentTime * this.#file.fps + 1e-3), this.#file.frames - 1) : 0;
  }

  step(frames) {
    this.#seek(this.frame + frames);
  }

  /** Makes the frame on show the first or the last. Past the other mark, that one is let go. */
  mark(name) {
    const { frame } = this;
    if (name === "start" && frame >= this.#end) this.#end = this.#file.frames;
    if (name === "end" && frame < this.#start) this.#start = 0;
    this.#move(name, frame + (name === "end"));
    this.#changed();
  }

  #type(name, field) {
    const { fps, frames } = this.#file;
    const whole = name === "start" ? 0 : frames;
    const frame = field.value.trim() ? frameOf(field.value, fps) : whole;
    const said = `“${name === "start" ? "Start" : "End"}” is ${field.value}`;
    let fault;
    if (Number.isNaN(frame)) fault = `${said}. Type a time such as 4.5, 0:04.5, 120f or 00:00:04:12.`;
    else if (name === "start" && frame >= this.#end) fault = `${said}, but “End” is ${clock(this.#end / fps)}. Type an earlier time.`;
    else if (name === "end" && frame <= this.#start) fault = `${said}, but “Start” is ${clock(this.#start / fps)}. Type a later time.`;
    showError(fault);
    if (fault) return this.#show();
    this.#move(name, frame);
    this.#changed();
  }

  #move(name, frame) {
    if (name === "start") this.#start = clamp(frame, 0, this.#end - 1);
    else this.#end = clamp(frame, this.#start + 1, this.#file.frames);
    this.#seek(name === "start" ? this.#start : this.#end - 1);
    this.#show();
  }

  #seek(frame) {
    video.pause();
    video.currentTime = (clamp(frame, 0, this.#file.frames - 1) + 0.5) / this.#file.fps;
  }

  #show() {
    const { fps, frames } = this.#file;
    for (const [name, frame] of [["start", this.#start], ["end", this.#end]]) {
      $(name).value = frame;
      $(`${name}-time`).value = clock(frame / fps);
      $(`${name}-time`).title = `Frame ${frame}`;
      $("trim").style.setProperty(`--${name}`, `${(100 * frame) / frames}%`);
    }
  }

  #follow() {
    requestAnimationFrame(() => this.#follow());
    if (!this.#file) return;
    const { frame } = this;
    if (!video.paused && !video.seeking && (frame < this.#start || frame >= this.#end)) {
      video.currentTime = (this.#start + 0.5) / this.#file.fps;
    }
    const time = clock(frame / this.#file.fps);
    $("playhead").value = frame;
    if ($("source-time").textContent !== time) $("source-time").textContent = time;
  }
}
