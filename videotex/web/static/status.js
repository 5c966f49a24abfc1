// Progress, errors and remarks. One thing runs at a time: starting another cancels it.

import { $, element } from "./dom.js";

let running = null;

export function cancel() {
  running?.abort();
  running = null;
  $("busy").hidden = true;
}

export function showError(message) {
  const footer = () => $("error").parentNode.getBoundingClientRect().top;
  const before = footer();
  $("error").textContent = message ?? "";
  $("error").hidden = !message;
  // The footer grows, and must not cover the setting that is to be put right.
  const { top, bottom } = $("options").getBoundingClientRect();
  if (top < before && bottom > footer()) window.scrollBy(0, Math.max(before - footer(), 0));
}

export function showRemarks({ warnings = [], notes = [], html } = {}) {
  $("remarks").replaceChildren(
    ...warnings.map((text) => element("li", { className: "warning" }, text)),
    ...notes.map((text) => element("li", {}, text)),
    ...(html ? [element("li", {}, element("code", {}, html))] : []),
  );
}

/** Gives what `work(progress, signal)` gives, or nothing if it failed or was cancelled. */
export async function busy(title, work) {
  cancel();
  const own = (running = new AbortController());
  const progress = (stage, share) => {
    if (running !== own) return;
    $("stage").textContent = `${title}: ${stage.toLowerCase()}`;
    if (Number.isFinite(share)) $("progress").value = share;
    else $("progress").removeAttribute("value");
  };
  progress("Starting");
  $("busy").hidden = false;
  try {
    return await work(progress, own.signal);
  } catch (error) {
    if (!own.signal.aborted) showError(error.message);
  } finally {
    if (running === own) cancel();
  }
}
