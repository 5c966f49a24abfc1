// The thumbnails under the source.

import { $, element } from "./dom.js";

const canvas = $("strip");
let file = null;
let reader = null; // a video of its own, so that the one on show is left to play

export function showStrip(opened) {
  file = opened;
  canvas.width = 0;
  draw();
}

async function draw() {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
  if (!file || file.still || !width || width === canvas.width) return;
  Object.assign(canvas, { width, height });
  const video = (reader = element("video", { muted: true, preload: "auto", src: file.preview }));
  const ready = () => new Promise((resolve) => (video.onloadeddata = video.onseeked = video.onerror = resolve));
  await ready();
  const count = Math.ceil(width / ((height * video.videoWidth) / video.videoHeight));
  for (let index = 0; index < count && video === reader; index += 1) {
    video.currentTime = (video.duration * (index + 0.5)) / count;
    await ready();
    if (video !== reader || video.error) break;
    const cell = width / count;
    const seen = (cell * video.videoHeight) / height;
    const from = [(video.videoWidth - seen) / 2, 0, seen, video.videoHeight];
    canvas.getContext("2d").drawImage(video, ...from, index * cell, 0, cell - 1, height);
  }
  video.removeAttribute("src"); // a browser has only so many decoders
  video.load();
}

new ResizeObserver(draw).observe(canvas);
