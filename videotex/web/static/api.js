// Calls to the server. Every address is relative, so each carries the token.

const POLL_MS = 150;
const GONE = "videotex has stopped. Run videotex ui again, and open the address that it prints.";
const KEPT_ALIVE = 16_000; // characters; a browser finishes only small requests for a page that has gone

// A reload also breaks off calls. What the page makes of that must not be saved.
let cutOff = false;

async function call(method, path, value) {
  const body = value && JSON.stringify(value);
  const response = await fetch(path, { method, body }).catch(() => null);
  const answer = await response?.json().catch(() => null);
  cutOff = !answer && response?.status !== 404;
  if (!answer) throw new Error(GONE);
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

export const given = () => call("GET", "files");
export const desks = () => call("GET", "desks");
export const sketch = (order) => call("POST", "sketch", order);
export const discard = (job) => job && call("DELETE", `jobs/${job.key}`).catch(() => {});
export const address = (job, role) => `jobs/${job.key}/${encodeURIComponent(job.files[role])}`;
export const frameAddress = (file, number) => `files/${file.key}/frames/${number}${file.still ? "" : "?video"}`;

export function keepDesk(name, serial, work) {
  if (cutOff) return;
  const body = JSON.stringify(work);
  const put = (keepalive) => fetch(`desks/${name}/${serial}`, { method: "PUT", body, keepalive });
  put(body.length < KEPT_ALIVE).catch(() => put(false)).catch(() => {});
}

/** Gives the file's key. Only XMLHttpRequest reports how much has been sent. */
export function upload(file, progress, signal) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", `files?name=${encodeURIComponent(file.name)}`);
    request.responseType = "json";
    request.upload.onprogress = (event) => progress("Copying", event.loaded / event.total);
    request.onload = () =>
      request.status === 200
        ? resolve(request.response.key)
        : reject(new Error(request.response?.error ?? GONE));
    request.onerror = () =>
      reject(new Error(`${file.name} could not be sent. Give one file, with videotex running.`));
    request.onabort = () => reject(signal.reason);
    signal.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}

/** Gives the job's key. */
export const start = async (step, order) => (await call("POST", `steps/${step}`, order)).key;

/** Waits for a job to end. One that fails or is cancelled leaves nothing behind. */
export async function follow(key, progress, signal) {
  const drop = () => discard({ key });
  signal.addEventListener("abort", drop); // at once, as a reload may follow
  try {
    for (;;) {
      signal.throwIfAborted();
      const state = await call("GET", `jobs/${key}`);
      signal.throwIfAborted();
      if (state.status === "failed") throw new Error(state.error);
      if (state.status === "done") return { ...state, key };
      progress(state.stage, state.share);
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  } catch (error) {
    if (!cutOff) drop();
    throw error;
  } finally {
    signal.removeEventListener("abort", drop);
  }
}
