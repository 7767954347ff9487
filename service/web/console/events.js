// Listens to the exchange's event stream. Any event is a reason to look again.

import { send } from "./api.js";

const RETRY_MS = 1000;

/** Fires "changed" when there may be something new to show, and "heard" with the stream's lines. */
export const changes = new EventTarget();
const changed = () => changes.dispatchEvent(new Event("changed"));

async function read(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let piece; !(piece = await reader.read()).done; ) {
    const lines = (unfinished + piece.value).split("\n");
    unfinished = lines.pop();
    changes.dispatchEvent(new CustomEvent("heard", { detail: lines }));
    changed();
  }
}

/** A hidden tab lets go of its stream. */
export async function listen() {
  let listening;
  document.addEventListener("visibilitychange", () => listening?.abort());
  for (;;) {
    if (!document.hidden) {
      listening = new AbortController();
      try {
        await read(await send("GET", "events", undefined, listening.signal));
      } catch {
        // The next look says whether the exchange is there.
      }
      changed();
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
