// From what is on screen to an order, and from its answer back to the screen.

import * as api from "./api.js";
import { Board } from "./board.js";
import { $, chosen, element, radio, seconds } from "./dom.js";
import * as player from "./player.js";
import { onSettings, optionsFor, showSettings, suggest } from "./settings.js";
import { SourcePane } from "./source.js";
import { busy, cancel, showError, showRemarks } from "./status.js";

const PAUSE_MS = 350; // after a change, in case another follows
const SOON = "A quick draft will show here.";

const source = new SourcePane(changed);
const board = new Board(changed);
const jobs = {}; // the latest of each step, whose files the server still has
const given = api.given();
let waiting;
let edits = 0;
let sketching = false;

const merging = () => chosen("task") === "merge";
const files = () => (merging() ? board.layers.map((layer) => layer.file) : [source.file]);

function order() {
  const task = chosen("task");
  const own = merging() ? { at: board.at } : source.options;
  return {
    task,
    files: files().map((file) => file.key),
    options: { ...optionsFor(task, files()[0]), ...own },
    strokes: (merging() ? board : source).strokes,
    format: $("format").value,
  };
}

function offerDownload(job) {
  $("download").hidden = !job;
  $("render").hidden = Boolean(job);
  if (!job) return;
  $("download").href = api.address(job, "download");
  $("download").textContent = `Download (${Math.max(job.bytes / 1e6, 0.1).toFixed(1)} MB)`;
}

function choose(file) {
  source.open(file);
  suggest(file);
}

function changed() {
  const task = chosen("task");
  const moving = files().some((file) => !file.still);
  const ready = files().length > Number(merging());
  edits += 1;
  if (merging()) {
    // The other tabs go on with one of the merge's sources: a clip, if there is one.
    const choices = files().filter((file) => file.still !== moving);
    if (choices.length && !choices.includes(source.file)) choose(choices[0]);
  }
  clearTimeout(waiting);
  cancel();
  offerDownload();
  showSettings(task, moving);
  $("source").hidden = merging();
  $("arrange").hidden = !merging();
  $("draft").hidden = !(merging() && moving && ready);
  $("draft").textContent = merging() ? "Preview the motion" : "Make a draft";
  $("render").disabled = $("export").disabled = !ready;
  source.allowMask(task === "loop" || task === "extend");
  for (const name of ["loop", "extend"]) radio("task", name).disabled = source.file.still;
  player.dim();
  if (!ready) {
    showRemarks();
    board.showFrame();
    player.clear("Add a second picture or clip to merge with.");
  } else if (merging()) {
    sketch();
  } else {
    waiting = setTimeout(() => step("draft", "Draft"), PAUSE_MS);
  }
}

/** One request at a time. Strokes that come meanwhile are all in the next. */
async function sketch() {
  if (sketching) return;
  sketching = true;
  const asked = edits;
  const answer = await api.sketch(order()).catch((error) => ({ error: error.message }));
  sketching = false;
  if (asked !== edits) return merging() && files().length > 1 && sketch();
  showError(answer.error);
  showRemarks(answer);
  board.showFrame(answer.frame);
  if (answer.error || !$("download").hidden) return;
  const { width, height } = answer.frame;
  player.show({ ...answer, moving: false }, "Draft", `${width} × ${height} · seam ${answer.verdict}`);
}

async function step(name, title) {
  clearTimeout(waiting);
  const job = await busy(title, (progress, signal) => api.run(name, order(), progress, signal));
  if (!job) return null;
  if (job.files.picture) {
    const [picture, seams] = ["picture", "seams"].map((role) => api.address(job, role));
    const facts = [
      name === "final" && `${job.width} × ${job.height}`,
      job.fps && `${seconds(job.duration)}${job.period ? " loop" : ""}`,
      `seam ${job.verdict}`,
    ];
    const view = { picture, seams, moving: Boolean(job.fps), loops: Boolean(job.period) };
    player.show(view, title, facts.filter(Boolean).join(" · "));
  }
  if (job.warnings) showRemarks(job);
  api.discard(jobs[name]);
  return (jobs[name] = job);
}

/** `entries` are files to upload, or `{ key, name }` for those that the server has. */
async function open(entries) {
  if (!entries.length) return;
  clearTimeout(waiting);
  const opened = await busy("Opening", async (progress, signal) => {
    const { most_bytes: most } = await given;
    const found = [];
    for (const entry of entries) {
      if (entry.size > most) {
        throw new Error(
          `${entry.name} is past the limit of ${most / 1e6} MB. ` +
            "Give it to videotex ui by name, or raise --max-upload.",
        );
      }
      const key = entry.key ?? (await api.upload(entry, progress, signal));
      const job = await api.run("open", { files: [key] }, progress, signal);
      found.push({ ...job, key, name: entry.name, preview: api.address(job, "preview") });
    }
    return found;
  });
  if (!opened) return;

  if (!merging()) board.clear();
  if (opened.length > 1) radio("task", "merge").checked = true;
  if (!board.layers.length) {
    choose(opened[0]);
    player.clear(SOON);
    showRemarks();
  }
  if (merging()) for (const file of opened) await board.add(file);
  else if (opened[0].still) radio("task", "enlarge").checked = true;
  $("welcome").hidden = true;
  for (const id of ["tasks", "open", "panes", "bar"]) $(id).hidden = false;
  changed();
}

onSettings(changed);
$("tasks").onchange = async () => {
  if (merging() && !board.layers.length) await board.add(source.file);
  player.clear(SOON);
  showError();
  showRemarks();
  changed();
};
$("format").onchange = () => {
  if (!$("busy").hidden) changed();
  offerDownload();
};
$("cancel").onclick = () => {
  cancel();
  if (source.file && !merging()) $("draft").hidden = false;
};
$("draft").onclick = () => {
  $("draft").hidden = !merging();
  offerDownload();
  step("draft", "Draft");
};
$("render").onclick = async () => offerDownload(await step("final", "Full quality"));
$("export").onclick = async () => {
  const job = await step("export", "Export");
  if (job) element("a", { href: api.address(job, "download"), download: "" }).click();
};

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
document.addEventListener("keydown", (event) => {
  const undo = $(merging() ? "board-undo" : "mask-undo");
  const typing = event.target.matches("input[type=number]");
  if ((event.ctrlKey || event.metaKey) && event.key === "z" && !typing && undo.offsetParent) {
    event.preventDefault();
    undo.click();
  }
});
given.then((answer) => open(answer.files), (error) => showError(error.message));
