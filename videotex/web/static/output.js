// The file to be written: its format, sound, repeats, size and limit.

import { $, element } from "./dom.js";

const FORMATS = { moving: ["mp4", "webm", "mov", "gif", "webp", "avif"], still: ["png", "jpg", "webp", "avif", "tif"] };
const SILENT = ["gif", "webp", "avif"];
const [LEAST_SCALE, MOST_SCALE] = [0.01, 4];
const sides = { width: $("scaled-width"), height: $("scaled-height") };

let frame = null; // { width, height } before scaling, once it is known
let heard = false;

/** One side is typed, and the other follows. */
export function onOutput(changed) {
  for (const [side, other] of [["width", "height"], ["height", "width"]]) {
    sides[side].oninput = () => (sides[other].value = "");
  }
  $("output").onchange = $("format").onchange = ({ target }) => changed(Object.values(sides).includes(target));
  $("output").onsubmit = (event) => event.preventDefault();
}

export function showFormats(moving) {
  const formats = FORMATS[moving ? "moving" : "still"];
  if ($("format").options[0]?.value === formats[0]) return;
  $("format").replaceChildren(...formats.map((value) => element("option", { value }, value.toUpperCase())));
}

export function showOutput(task, files, size) {
  frame = size;
  heard = files.some((file) => file.sound);
  const grows = ["enlarge", "panorama"].includes(task);
  const label = grows ? "Source size" : "Output size";
  if ($("scaled-label").textContent !== label) sides.width.value = sides.height.value = ""; // it now means another thing
  $("scaled-label").textContent = label;
  $("scaled").title = grows ? "Resize the source before more picture is added" : "Type a width or a height";
  $("sound-field").hidden = !heard;
  $("sound").disabled = $("web").checked || SILENT.includes($("format").value);
  const factor = scale();
  for (const [side, field] of Object.entries(sides)) {
    field.placeholder = !frame ? "" : factor ? 2 * roundToEven((frame[side] * factor) / 2) : frame[side];
  }
}

/** As the engine rounds. */
const roundToEven = (number) => (number % 1 === 0.5 ? 2 * Math.round(number / 2) : Math.round(number));

const typedSide = () => frame && Object.keys(sides).find((side) => sides[side].value);

export function scale() {
  const side = typedSide();
  const factor = side && Number((sides[side].value / frame[side]).toFixed(6));
  return side && factor !== 1 ? factor : null;
}

/** The engine would speak of a factor, which the page never shows. */
export function scaleFault() {
  const [side, factor] = [typedSide(), scale()];
  if (factor === null || (factor >= LEAST_SCALE && factor <= MOST_SCALE)) return null;
  const range = `${Math.ceil(LEAST_SCALE * frame[side])} to ${MOST_SCALE * frame[side]}`;
  return `“${$("scaled-label").textContent}” is ${sides[side].value}. Give a ${side} from ${range}.`;
}

export function outputOptions(task) {
  return {
    scale: scale(),
    web: $("web").checked,
    bit_depth: $("bits").value || null,
    no_audio: heard && !$("sound").disabled && !$("sound").checked,
    max_size: $("limit").value ? `${$("limit").value}MB` : null,
    ...(["loop", "panorama"].includes(task) && { repeat: $("repeat").value || "1" }),
  };
}
