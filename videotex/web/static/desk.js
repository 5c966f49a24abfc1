// The tab's work, kept by the server, so that a reload or a reopened tab comes back to it.

import * as api from "./api.js";

const HANDOVER_MS = 2000; // for the page before a reload to let go

let desk = null; // { name, serial, work }
let describe = null;

/** Holds a desk until the tab closes, unless another tab has it. */
function claim(name, options) {
  return new Promise((resolve) => {
    const hold = (lock) => (resolve(Boolean(lock)), lock && new Promise(() => {}));
    navigator.locks.request(name, options, hold).catch(() => resolve(false));
  });
}

/** The work of this tab before a reload, or else the latest that no open tab has, or nothing. */
export async function recall() {
  const desks = await api.desks();
  const own = desks.find(({ name }) => name === history.state?.desk);
  if (own && (await claim(own.name, { signal: AbortSignal.timeout(HANDOVER_MS) }))) desk = own;
  for (const other of desks) {
    if (!desk && (await claim(other.name, { ifAvailable: true }))) desk = other;
  }
  if (!desk) {
    desk = { name: crypto.randomUUID() };
    await claim(desk.name, {});
  }
  history.replaceState({ desk: desk.name }, "");
  return desk.work;
}

/** From now on, `save` keeps what `work()` gives. */
export const keep = (work) => (describe = work);

export function save() {
  if (!describe) return;
  // By the clock, as the last save before a reload may arrive after the desk was read.
  desk.serial = Math.max((desk.serial ?? 0) + 1, Date.now());
  api.keepDesk(desk.name, desk.serial, describe());
}
