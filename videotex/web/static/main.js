// From what is on screen to an order, and from its answer back to the screen.

import * as api from "./api.js";
import { Board } from "./board.js";
import { keep, recall, save } from "./desk.js";
import { $, chosen, element, radio } from "./dom.js";
import { digest, finished, renderOf, showDownloads } from "./downloads.js";
import { listen } from "./keys.js";
import { given, onFiles, opening, sourcesOf } from "./opening.js";
import { onOutput, outputOptions, scale, scaleFault, showFormats, showOutput } from "./output.js";
import * as player from "./player.js";
import { onSettings, optionsFor, restoreSettings, settingsState, showSettings, suggest } from "./settings.js";
import { SourcePane } from "./source.js";
import { busy, cancel, showError, showRemarks } from "./status.js";

const PAUSE_MS = 350; // after a change, in case another follows
const SOON = "A quick draft will show here.";
const TITLES = { draft: "Draft", final: "Full quality", export: "Export" };

const source = new SourcePane(changed);
const board = new Board(changed);
let jobs = {}; // the latest draft and export, whose files the server still has
let running = null; // { step, signature, key }
let shown = null; // the job in the result pane
let stale = true; // it was made before the latest change
let waiting;
let edits = 0;
let sketching = null;
let merged = null; // the frame of the latest sketch

const merging = () => chosen("task") === "merge";
const files = () => (merging() ? board.layers.map((layer) => layer.file) : [source.file]);
const ready = () => files().length > Number(merging());

/** Only a `whole` order says how the file is written, which no draft shows. */
function order(whole) {
  const task = chosen("task");
  const own = merging() ? { at: board.at } : source.options;
  const output = whole ? outputOptions(task) : task === "enlarge" ? { scale: scale() } : {};
  return {
    task,
    files: files().map((file) => file.key),
    options: { ...optionsFor(task, files()[0]), ...own, ...output },
    strokes: (merging() ? board : source).strokes,
    format: $("format").value,
    poster: whole && $("poster").checked && files().some((file) => !file.still),
  };
}

const signature = () => digest(JSON.stringify(order(true)));
const rendered = () => (ready() && finished.length ? renderOf(signature()) : undefined);

/** A motion photo is its photo to the jobs that take stills, and otherwise its video. */
function suited(file) {
  const wanted = file.both?.[["enlarge", "merge"].includes(chosen("task")) ? "photo" : "clip"];
  return wanted && wanted.still !== file.still ? { ...wanted, both: file.both } : file;
}

function choose(file) {
  source.open(suited(file));
  suggest(source.file);
}

/** Bring the controls into line with the work, and save it. */
function refresh() {
  if (!source.file) return save();
  const task = chosen("task");
  const moving = files().some((file) => !file.still);
  $("welcome").hidden = true;
  for (const id of ["tasks", "open", "panes", "options", "actions"]) $(id).hidden = false;
  $("source").hidden = merging();
  $("arrange").hidden = !merging();
  for (const name of ["loop", "extend", "panorama"]) radio("task", name).disabled = source.file.still && !source.file.both;
  source.showFor(task);
  showSettings(task, moving);
  showFormats(moving);
  showOutput(task, files(), merging() ? merged : source.crop.used);
  showDownloads(rendered(), deleted);
  $("draft").hidden = merging() ? !(moving && ready()) : !stale || Boolean(running || waiting);
  $("draft").textContent = merging() ? "Preview the motion" : "Make a draft";
  // Either would cancel a render that is under way.
  $("render").disabled = $("export").disabled = $("draft").disabled = !ready() || running?.step === "final";
  player.dim(stale);
  save();
}

function show(job) {
  [shown, stale] = [job, false];
  player.showJob(job, TITLES[job.step]);
  showRemarks(job);
}

function clear(message) {
  [shown, stale] = [null, true];
  player.clear(message);
  showRemarks();
}

function deleted(job) {
  if (job.key !== shown?.key) return refresh();
  clear(SOON);
  if (running) refresh();
  else changed();
}

function stop() {
  clearTimeout(waiting);
  waiting = running = null;
  cancel();
}

function changed() {
  edits += 1;
  stale = true;
  stop();
  showError(); // now, and not as the draft starts, by when there may be a newer error
  if (merging()) {
    // The other tabs go on with one of the merge's sources: a clip, if there is one.
    const moving = files().some((file) => !file.still);
    const choices = files().filter((file) => file.still !== moving);
    if (choices.length && !choices.includes(source.file)) choose(choices[0]);
  } else {
    waiting = setTimeout(draftOrRecall, PAUSE_MS);
  }
  refresh();
  if (!ready()) {
    board.showFrame();
    clear("Add a second picture or clip to merge with.");
  } else if (merging()) {
    sketching ??= sketch();
  }
}

function draftOrRecall() {
  if (!rendered()?.files.picture) return step("draft");
  waiting = null;
  show(rendered());
  refresh();
}

/** The picture stays as it is, so neither the draft nor a render that is under way is lost. */
function outputChanged(scaled) {
  if (scaled && chosen("task") === "enlarge") return changed();
  refresh();
  if (rendered()?.files.picture) show(rendered());
  else if (stale && !running && !waiting) changed(); // the format may have been what failed
  showError(scaleFault());
  refresh();
}

/** One request at a time. Strokes that come meanwhile are all in the next. */
async function sketch() {
  const asked = edits;
  const answer = await api.sketch(order(false)).catch((error) => ({ error: error.message }));
  if (asked !== edits && merging() && ready()) return sketch();
  sketching = null;
  if (asked !== edits) return;
  showError(answer.error);
  showRemarks(answer);
  board.showFrame(answer.frame);
  if (answer.error || (shown && !stale)) return; // a job has overtaken it
  merged = answer.frame;
  [shown, stale] = [null, false];
  player.show({ ...answer, moving: false }, "Draft", `${merged.width} × ${merged.height} · seam ${answer.verdict}`);
  refresh();
  if (rendered()?.files.picture) show(rendered());
}

async function step(name) {
  await sketching; // a merge's output size counts from its frame
  const whole = name !== "draft";
  const fault = (whole || chosen("task") === "enlarge") && scaleFault();
  stop();
  if (!fault) return finish({ step: name, signature: signature() }, order(whole));
  showError(fault);
  refresh();
}

/** See a step to its end. It starts from `asked`, unless it has a key from before a reload. */
async function finish(own, asked) {
  running = own;
  refresh();
  const done = await busy(TITLES[own.step], async (progress, signal) => {
    own.key ??= await api.start(own.step, asked);
    save();
    return api.follow(own.key, progress, signal);
  });
  if (running === own) running = null;
  if (done) {
    const job = { ...done, ...own };
    if (job.files.picture) show(job);
    else if (job.warnings) showRemarks(job);
    if (job.step === "final") finished.push(job);
    else {
      api.discard(jobs[job.step]);
      jobs[job.step] = job;
    }
    if (job.step === "export") element("a", { href: api.address(job, "download"), download: "" }).click();
  }
  refresh();
}

async function open(entries) {
  if (!entries.length) return;
  stop();
  showError();
  const opened = await sourcesOf(entries);
  if (!opened) return refresh();
  // A still chose Enlarge, and not the user.
  if (source.file?.still && !merging()) radio("task", "loop").checked = true;
  if (!merging()) board.clear();
  if (opened.length > 1) radio("task", "merge").checked = true;
  if (!board.layers.length) {
    choose(opened[0]);
    clear(SOON);
  }
  if (merging()) for (const file of opened) await board.add(file);
  else if (opened[0].still && !opened[0].both) radio("task", "enlarge").checked = true;
  changed();
}

function work() {
  if (!source.file) return { opening };
  const panes = { task: chosen("task"), source: source.state, board: board.state, settings: settingsState() };
  return { ...panes, opening, running, jobs, finished, shown, stale, merged };
}

async function restore(saved) {
  ({ jobs, merged } = saved);
  finished.push(...saved.finished);
  radio("task", saved.task).checked = true;
  await board.restore(saved.board);
  const { file } = saved.source;
  source.open(board.layers.find((layer) => layer.file.key === file.key && layer.file.still === file.still)?.file ?? file, saved.source);
  refresh();
  restoreSettings(saved.settings);
  if (saved.shown) show(saved.shown);
  else clear(SOON);
  stale = saved.stale || !shown;
  board.showFrame(merged);
  if (saved.running?.key) finish(saved.running);
  else if (saved.running) step(saved.running.step);
  else if (stale) changed();
  else refresh();
  if (merging() && ready() && stale) sketching ??= sketch();
}

async function begin() {
  const saved = await recall();
  if (saved?.source) await restore(saved);
  keep(work);
  if (saved?.opening.length) open(saved.opening);
  else if (!saved?.source) open((await given).files);
}

onSettings(changed);
onOutput(outputChanged);
listen(source.trim, player.step);
$("tasks").onchange = async () => {
  if (suited(source.file) !== source.file) choose(source.file);
  if (merging() && !board.layers.length) await board.add(source.file);
  clear(SOON);
  changed();
};
$("cancel").onclick = () => {
  stop();
  refresh();
};
for (const [id, name] of Object.entries({ draft: "draft", render: "final", export: "export" })) {
  $(id).onclick = () => {
    showError();
    step(name);
  };
}
const begun = begin().catch((error) => showError(error.message));
onFiles((entries) => begun.then(() => open(entries)));
