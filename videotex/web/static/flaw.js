// Marks the place and the moment at which a seam may show.

import { $, seconds } from "./dom.js";

const video = $("result-video");
const still = $("result-still");
const NEAR = 0.3; // seconds either side of the moment, for which the ring is bright
const RADIUS = 0.14; // of the shorter side

let worst = null; // { time, x, y }

export function mark(given, moving) {
  worst = given;
  $("flaw").hidden = true;
  $("to-flaw").hidden = $("flaw-tick").hidden = !(worst && moving);
  if (worst && moving) $("to-flaw").textContent = `Go to the flaw at ${seconds(worst.time)}`;
}

/** Called for each frame of the screen. */
export function follow() {
  const [width, height] = video.hidden ? [still.naturalWidth, still.naturalHeight] : [video.videoWidth, video.videoHeight];
  if (!worst || !width) return;
  const { clientWidth, clientHeight } = video.parentNode;
  const scale = Math.min(clientWidth / width, clientHeight / height);
  Object.assign($("flaw").style, {
    left: `${clientWidth / 2 + (worst.x - 0.5) * width * scale}px`,
    top: `${clientHeight / 2 + (worst.y - 0.5) * height * scale}px`,
    width: `${2 * RADIUS * Math.min(width, height) * scale}px`,
  });
  $("flaw").hidden = false;
  $("flaw").classList.toggle("now", video.hidden || Math.abs(video.currentTime - worst.time) < NEAR);
  $("flaw-tick").style.setProperty("--share", worst.time / video.duration);
}

$("to-flaw").onclick = () => {
  video.pause();
  video.currentTime = worst.time + 1e-3; // within the frame, however its time was rounded
};
