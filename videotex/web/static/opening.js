// From files that are dropped, chosen or named to sources that the page can show.

import * as api from "./api.js";
import { save } from "./desk.js";
import { $ } from "./dom.js";
import { busy } from "./status.js";

export const given = api.given();

/** Those that the server has and is still opening, as `{ key, name, job }`. */
export let opening = [];

export function onFiles(open) {
  document.addEventListener("click", ({ target }) => target.matches(".pick") && $("picker").click());
  $("picker").onchange = ({ target }) => {
    open([...target.files]);
    target.value = "";
  };
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") open([...event.dataTransfer.files]);
    });
  }
}

/** `entries` are files to upload, or as in `opening`. Gives nothing if one fails. */
export async function sourcesOf(entries) {
  const held = (opening = []);
  const sources = await busy("Opening", async (progress, signal) => {
    const { most_bytes: most } = await given;
    for (const entry of entries) {
      if (entry.size > most) {
        throw new Error(
          `${entry.name} is past the limit of ${most / 1e6} MB. ` +
            "Give it to videotex ui by name, which takes a file of any size.",
        );
      }
      held.push({ key: entry.key ?? (await api.upload(entry, progress, signal)), name: entry.name, job: entry.job });
      save();
    }
    const found = [];
    for (const entry of held) {
      entry.job ??= await api.start("open", { files: [entry.key] });
      save();
      const job = await api.follow(entry.job, progress, signal);
      const photo = { ...job, key: entry.key, name: entry.name, preview: api.address(job, "preview") };
      const clip = job.video && { ...photo, ...job.video, preview: api.address(job, "video") };
      found.push(clip ? { ...photo, both: { photo, clip } } : photo);
    }
    return found;
  });
  if (opening === held) opening = [];
  return sources;
}
