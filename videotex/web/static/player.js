// The result pane.

import { $, play, press, pressed } from "./dom.js";

const video = $("result-video");
const still = $("result-still");
const [BEFORE_WRAP, AFTER_WRAP] = [1.5, 0.75]; // seconds; the seam lies before it

let shown = null; // { picture, seams, moving, loops }

export function show(view, badge, facts) {
  shown = view;
  $("result").classList.remove("stale");
  $("badge").textContent = badge;
  $("result-facts").textContent = $("result-facts").title = facts;
  $("empty").textContent = "";
  $("badge").hidden = $("seams").hidden = false;
  video.hidden = $("timeline").hidden = !view.moving;
  still.hidden = view.moving;
  $("wrap").hidden = !view.loops;
  if (!view.loops) press($("wrap"), false);
  if (!view.moving) video.pause();
  load(0, true);
}

export function clear(message) {
  shown = null;
  video.pause();
  for (const id of ["result-video", "result-still", "timeline", "badge", "seams", "wrap"]) {
    $(id).hidden = true;
  }
  $("result-facts").textContent = "";
  $("empty").textContent = message;
}

/** What is on show no longer matches the settings. */
export const dim = () => $("result").classList.add("stale");

function load(time, playing) {
  const address = pressed($("seams")) ? shown.seams : shown.picture;
  (shown.moving ? video : still).src = address;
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
  requestAnimationFrame(tick);
}

$("seams").onclick = ({ target }) => {
  press(target, !pressed(target));
  load(video.currentTime, !video.paused);
};
$("wrap").onclick = ({ target }) => {
  press(target, !pressed(target));
  play(video);
};
$("pause").onclick = () => (video.paused ? play(video) : video.pause());
video.onplay = video.onpause = () => ($("pause").textContent = video.paused ? "Play" : "Pause");
$("seek").oninput = ({ target }) => {
  video.pause();
  video.currentTime = target.value * video.duration || 0;
};
tick();
