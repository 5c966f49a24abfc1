// Calls to the server. Every address is relative, so each carries the token.

const POLL_MS = 150;
const GONE = "videotex has stopped. Run videotex ui again, and open the address that it prints.";

async function call(method, path, body) {
  let response;
  try {
    response = await fetch(path, { method, body: body && JSON.stringify(body) });
  } catch {
    throw new Error(GONE);
  }
  const answer = await response.json().catch(() => ({ error: GONE }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

export const given = () => call("GET", "files");
export const sketch = (order) => call("POST", "sketch", order);
export const discard = (job) => job && call("DELETE", `jobs/${job.key}`).catch(() => {});
export const address = (job, role) => `jobs/${job.key}/${encodeURIComponent(job.files[role])}`;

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

/** Runs one step to its end. A job that fails or is cancelled leaves nothing behind. */
export async function run(step, order, progress, signal) {
  const { key } = await call("POST", `steps/${step}`, order);
  try {
    for (;;) {
      const state = await call("GET", `jobs/${key}`);
      signal.throwIfAborted();
      if (state.status === "failed") throw new Error(state.error);
      if (state.status === "done") return { ...state, key };
      progress(state.stage, state.share);
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  } catch (error) {
    discard({ key });
    throw error;
  }
}
