// A job's few options.

import { $ } from "./dom.js";

const WIDE = 16 / 9;

const fields = [...document.querySelectorAll("#options input, #options select, #format")];
const property = (field) => (field.type === "checkbox" ? "checked" : "value");

let seed = 0;

/** With those of the output. */
export const settingsState = () => ({ seed, ...Object.fromEntries(fields.map((field) => [field.id, field[property(field)]])) });

export function restoreSettings(state) {
  seed = state.seed;
  for (const field of fields) field[property(field)] = state[field.id];
}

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
  for (const id of ["period", "speed", "scaled-width", "scaled-height"]) $(id).value = "";
  $("bounce").checked = false;
  $("duration").value = Math.max(30, Math.ceil(frames / fps / 5) * 10);
  $("width").value = upright ? 2 * Math.round((height * WIDE) / 2) : 2 * width;
  $("height").value = still ? 2 * height : height;
  seed = 0;
}

export function showSettings(task, moving) {
  for (const field of document.querySelectorAll("[data-for]")) {
    field.hidden = !field.dataset.for.includes(task) || ("moving" in field.dataset && !moving);
  }
}

/** `first` is the first source. */
export function optionsFor(task, first) {
  if (task === "merge" || first.still) return ownOptions(task, first);
  const steady = task !== "panorama" && { stabilize: $("stabilize").value || null };
  return { ...ownOptions(task, first), ...steady, speed: $("speed").value || null, flicker: $("flicker").checked ? "keep" : null };
}

function ownOptions(task, first) {
  const loop = $("loop").checked && !first.still;
  switch (task) {
    case "loop":
      return { duration: $("period").value || null, method: $("bounce").checked ? "bounce" : null };
    case "extend":
      return { duration: $("duration").value || null, loop, seed };
    case "panorama":
      return { duration: $("period").value || null, projection: $("projection").value || null };
    case "enlarge": {
      const size = $("width").value && $("height").value ? `${$("width").value}x${$("height").value}` : null;
      return { size, loop, seed, tile: $("tile").checked, keep: $("keep").checked ? "center" : null };
    }
    default:
      return { size: $("frame").value ? `${first.width}x${first.height}` : null };
  }
}
