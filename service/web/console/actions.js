// Runs what the user asks for, and says what came of it.

import { Refusal, call, orElse } from "./api.js";
import { button, capital, notify } from "./dom.js";
import { complain, forget } from "./problems.js";

/** Fires "acted" after each action. */
export const actions = new EventTarget();

/** The forms that hold text which has not been applied. */
export const edited = new WeakSet();
addEventListener("input", ({ target }) => target.form && edited.add(target.form));

const busy = new WeakSet();

/** `action` may return words for the notice. A problem is put beside `control`, or its field. */
export async function attempt(control, action) {
  if (busy.has(control)) return; // a double click is one order
  busy.add(control);
  forget();
  try {
    const words = await action();
    if (words) notify(words);
  } catch (error) {
    if (!(error instanceof Refusal)) console.warn(error);
    notify("");
    complain(control, error).focus();
  }
  busy.delete(control);
  actions.dispatchEvent(new Event("acted"));
}

/** For a route that answers with what it has done. */
export const done = async (method, path, body) => `${capital((await call(method, path, body)).done)}.`;
export const act = (control, method, path, body) => attempt(control, () => done(method, path, body));

export const actionButton = (text, method, path) => button(text, (control) => act(control, method, path));
export const graveButton = (text, question, method, path, body) =>
  button(text, (control) => confirm(question) && act(control, method, path, body), "danger");

/** What a view reads for its filter: null, with the reason beside `control`, if that is refused. */
export async function filtered(control, reading) {
  let refusal = null;
  const found = await reading.catch(orElse((error) => void (refusal = error)));
  if (!refusal) forget((_, { about }) => about === control);
  // It is about what was last applied, and would mislead beside newer text.
  else if (control.isConnected && !edited.has(control.form)) complain(control, refusal, control);
  return found ?? null;
}
