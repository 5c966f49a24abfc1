// The bar at the bottom: a job's few options, and the format.

import { $, element } from "./dom.js";

const FORMATS = { moving: ["mp4", "webm", "mov", "gif", "webp"], still: ["png", "jpg", "webp", "tif"] };
const WIDE = 16 / 9;

let seed = 0;

export function onSettings(changed) {
  $("settings").onchange = changed;
  $("settings").onsubmit = (event) => event.preventDefault();
  $("shuffle").onclick = () => {
    seed += 1;
    changed();
  };
}

/** Values that suit a newly opened file. */
export function suggest({ width, height, frames, fps, still }) {
  const upright = !still && height > width;
  $("period").value = "";
  $("duration").value = Math.max(30, Math.ceil(frames / fps / 5) * 10);
  $("width").value = upright ? 2 * Math.round((height * WIDE) / 2) : 2 * width;
  $("height").value = still ? 2 * height : height;
  seed = 0;
}

export function showSettings(task, moving) {
  for (const field of document.querySelectorAll("[data-for]")) {
    field.hidden = !field.dataset.for.includes(task) || ("moving" in field.dataset && !moving);
  }
  const formats = FORMATS[moving ? "moving" : "still"];
  if ($("format").options[0]?.value !== formats[0]) {
    $("format").replaceChildren(...formats.map((value) => element("option", { value }, value.toUpperCase())));
  }
}

/** `first` is the first source. */
export function optionsFor(task, first) {
  const loop = $("loop").checked && !first.still;
  switch (task) {
    case "loop":
      return { duration: $("period").value || null };
    case "extend":
      return { duration: $("duration").value || null, loop, seed };
    case "enlarge": {
      const size = `${$("width").value}x${$("height").value}`;
      return { size, loop, seed, tile: $("tile").checked, keep: $("keep").checked ? "center" : null };
    }
    default:
      return { size: $("frame").value ? `${first.width}x${first.height}` : null };
  }
}
