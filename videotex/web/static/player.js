// The result pane.

import { address } from "./api.js";
import { $, clamp, play, press, pressed, seconds, showPlaying, toggle } from "./dom.js";
import * as flaw from "./flaw.js";
import { showError } from "./status.js";

const video = $("result-video");
const still = $("result-still");
const [BEFORE_WRAP, AFTER_WRAP] = [1.5, 0.75]; // seconds; the seam lies before it

let shown = null; // { picture, seams, heard, moving, loops, fps, worst }

export function showJob(job, badge) {
  const final = job.step === "final";
  const repeats = job.period ? job.frame_count / job.period : 1;
  const facts = [
    final && `${job.files.download.split(".").pop().toUpperCase()} · ${job.width} × ${job.height}`,
    job.fps && `${seconds(job.duration / repeats)}${job.period ? " loop" : ""}${repeats > 1 ? ` × ${repeats}` : ""}`,
    `seam ${job.verdict}`,
  ];
  const [picture, seams] = ["picture", "seams"].map((role) => address(job, role));
  const heard = job.sound && address(job, "download"); // the previews are silent
  const view = { picture, seams, heard, moving: Boolean(job.fps), loops: Boolean(job.period), fps: job.fps, worst: job.worst };
  show(view, badge, facts.filter(Boolean).join(" · "));
}

export function show(view, badge, facts) {
  shown = view;
  dim(false);
  $("badge").textContent = badge;
  $("result-facts").textContent = $("result-facts").title = facts;
  $("empty").textContent = "";
  $("badge").hidden = $("seams").hidden = false;
  video.hidden = $("timeline").hidden = !view.moving;
  still.hidden = view.moving;
  $("wrap").hidden = !view.loops;
  if (!view.loops) press($("wrap"), false);
  $("listen").hidden = !view.heard;
  press($("listen"), false);
  flaw.mark(view.worst, view.moving);
  if (!view.moving) video.pause();
  load(0, true);
}

export function clear(message) {
  shown = null;
  video.pause();
  for (const id of ["result-video", "result-still", "timeline", "badge", "seams", "wrap", "listen"]) {
    $(id).hidden = true;
  }
  flaw.mark(null);
  $("result-facts").textContent = "";
  $("empty").textContent = message;
}

/** Whether what is on show no longer matches the settings. */
export const dim = (stale) => $("result").classList.toggle("stale", stale);

export function step(frames) {
  video.pause();
  const frame = Math.floor(video.currentTime * shown.fps + 1e-3) + frames;
  video.currentTime = clamp((frame + 0.5) / shown.fps, 0, video.duration || 0);
}

function load(time, playing) {
  video.muted = !pressed($("listen"));
  const silent = pressed($("seams")) ? shown.seams : shown.picture;
  (shown.moving ? video : still).src = video.muted ? silent : shown.heard;
  if (!shown.moving) return;
  video.currentTime = time;
  if (playing) play(video);
}

function tick() {
  if (shown?.moving && video.duration && !video.seeking) {
    const before = Math.min(BEFORE_WRAP, video.duration / 3);
    const after = Math.min(AFTER_WRAP, video.duration / 6);
    const away = video.currentTime > after && video.currentTime < video.duration - before - 0.1;
    if (pressed($("wrap")) && away && !video.paused) video.currentTime = video.duration - before;
    $("seek").value = video.currentTime / video.duration;
  }
  flaw.follow();
  requestAnimationFrame(tick);
}

for (const [id, other] of [["seams", "listen"], ["listen", "seams"]]) {
  $(id).onclick = ({ target }) => {
    press(target, !pressed(target));
    press($(other), false);
    load(video.currentTime, !video.paused || pressed($("listen")));
  };
}
video.onerror = () => {
  if (!pressed($("listen"))) return;
  $("listen").click();
  showError("This browser cannot play that file. Download it to listen.");
};
$("wrap").onclick = ({ target }) => {
  press(target, !pressed(target));
  play(video);
};
$("pause").onclick = () => toggle(video);
showPlaying(video, $("pause"));
$("seek").oninput = ({ target }) => {
  video.pause();
  video.currentTime = target.value * video.duration || 0;
};
tick();
