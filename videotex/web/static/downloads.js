// Finished renders. Each stays until it is deleted, whatever is changed afterwards.

import { address, discard } from "./api.js";
import { $, element, seconds } from "./dom.js";

export const finished = []; // jobs, each with the `signature` of its order

const weight = ({ bytes }) => (bytes < 1e5 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`);

/** A signature is saved with every render, and an order with its strokes is too long for that. */
export function digest(text) {
  let hash = 0n;
  for (const letter of text) hash = BigInt.asUintN(64, hash * 1099511628211n + BigInt(letter.codePointAt(0)));
  return hash.toString(36);
}

export const renderOf = (signature) => finished.find((job) => job.signature === signature);

/** `current` takes the place of the Render button, and the others are listed. */
export function showDownloads(current, deleted) {
  $("download").hidden = !current;
  $("render").hidden = Boolean(current);
  $("download-poster").hidden = !current?.files.poster;
  if (current) {
    $("download").title = current.files.download;
    if (current.files.poster) $("download-poster").href = address(current, "poster");
    $("download").href = address(current, "download");
    $("download").textContent = `Download (${weight(current)})`;
  }
  const chip = (job) => {
    const name = job.files.download;
    const facts = [name, `${job.width} × ${job.height}`, job.fps && seconds(job.duration), weight(job)];
    const remove = () => {
      finished.splice(finished.indexOf(job), 1);
      discard(job);
      deleted(job);
    };
    return element(
      "span",
      { className: "chip" },
      element("a", { href: address(job, "download"), download: "", title: `Download ${name}` }, `↓ ${facts.filter(Boolean).join(" · ")}`),
      element("button", { onclick: remove, ariaLabel: `Delete ${name}` }, "×"),
    );
  };
  $("downloads").replaceChildren(...finished.filter((job) => job !== current).reverse().map(chip));
}
