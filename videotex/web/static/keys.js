// The keyboard. Space and the arrows go to the pane that was last used.

import { $, toggle } from "./dom.js";

const TYPED = "input[type=number], input[type=text]";
const STEPS = { ArrowLeft: -1, ArrowRight: 1 };
const MARKS = { i: "start", o: "end" };

let pane = "source";
let tabbing = false; // whoever gets about by Tab needs Space to press what they reach

const showing = (element) => Boolean(element.offsetParent);
const playable = () => [pane, "source", "result"].map((name) => $(`${name}-video`)).find(showing);

/** `stepResult(frames)` steps the result, as `trim` does the source. */
export function listen(trim, stepResult) {
  for (const name of ["source", "result"]) {
    for (const type of ["pointerdown", "focusin"]) $(name).addEventListener(type, () => (pane = name));
  }
  document.addEventListener("pointerdown", () => (tabbing = false));
  const takesSpace = ({ target }) =>
    target.matches(TYPED) || (tabbing && target.matches("button, select, [type=checkbox], [type=radio]"));

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    const video = playable();
    if (key === "Tab") tabbing = true;
    if (target.matches(TYPED)) {
      if (key === "Enter") target.blur(); // which commits it, and frees Space
    } else if (event.ctrlKey || event.metaKey || event.altKey) {
      const undo = [$("board-undo"), $("mask-undo")].find(showing);
      if (key !== "z" || event.altKey || !undo) return;
      event.preventDefault();
      undo.click();
    } else if (key === " " && video && !takesSpace(event)) {
      event.preventDefault();
      if (!event.repeat) toggle(video);
    } else if (key in STEPS && video && !target.matches("#start, #end, label [type=range], select, [type=radio], #board")) {
      event.preventDefault();
      const frames = STEPS[key] * (event.shiftKey ? 10 : 1);
      if (video === $("source-video")) trim.step(frames);
      else stepResult(frames);
    } else if (key.toLowerCase() in MARKS && showing($("trim")) && !target.matches("select")) {
      trim.mark(MARKS[key.toLowerCase()]);
    }
  });
  // Firefox presses a button when Space comes up.
  document.addEventListener("keyup", (event) => {
    if (event.key === " " && playable() && !takesSpace(event)) event.preventDefault();
  });
}
