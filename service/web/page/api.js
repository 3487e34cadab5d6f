// The client of the HTTP API.
import { byId, field } from "./dom.js";

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** @type {Promise<void> | undefined} */
let signingIn;

function askForToken() {
  const dialog = /** @type {HTMLDialogElement} */ (byId("sign-in"));
  return (signingIn ??= new Promise((resolve) => {
    dialog.onclose = () => {
      // A header cannot hold other characters, and no token has them.
      sessionStorage.setItem("token", field("token").value.replace(/[^!-~]/g, ""));
      field("token").value = "";
      signingIn = undefined;
      resolve();
    };
    dialog.showModal();
  }));
}

/**
 * @param {string} path
 * @param {Query} query
 */
async function request(path, query) {
  const given = Object.entries(query).filter(([, value]) => String(value ?? "") !== "");
  const url = `api/v1/${path}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`;
  for (;;) {
    const token = sessionStorage.getItem("token");
    const reply = await fetch(url, { headers: token ? { Authorization: `Bearer ${token}` } : {} }).catch(() => {
      throw new Error("weir does not answer");
    });
    if (reply.ok) return reply;
    if (reply.status !== 401) throw new Error((await reply.json()).error);
    if (token === sessionStorage.getItem("token")) await askForToken();
  }
}

/**
 * @param {string} path
 * @param {Query} query
 * @returns {Promise<{body: any, warning: string | null, note: string | null}>}
 */
export async function get(path, query = {}) {
  const reply = await request(path, query);
  return { body: await reply.json(), warning: reply.headers.get("Weir-Warning"), note: reply.headers.get("Weir-Note") };
}

/**
 * Follows the event stream for ever. EventSource cannot send a token, so this reads the stream itself.
 * @param {() => void} changed Called after events, and on connecting, since some may have been missed.
 * @param {(open: boolean) => void} connected
 */
export async function follow(changed, connected) {
  for (; ; await pause(2000)) {
    try {
      const reply = await request("events", { type: "shutdown,drain,restore,adjacency" });
      const reader = /** @type {ReadableStream} */ (reply.body).getReader();
      connected(true);
      while (!(await reader.read()).done) changed();
    } catch {
      // Whatever ended the stream, the client connects again.
    }
    connected(false);
  }
}

/** Returns a function that starts a turn. A turn is current until the next starts, so that a late reply is dropped. */
export function turns() {
  let latest = 0;
  return () => {
    const turn = ++latest;
    return () => turn === latest;
  };
}
