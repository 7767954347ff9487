// Puts what went wrong beside the control that it is about, in plain words.

import { Refusal } from "./api.js";
import { capital, el } from "./dom.js";

const NO_ANSWER = "The exchange gave no answer: the action may or may not have been taken.";
export const NO_SUCH_DAY = "The expiry is not a day of the calendar. Write it like 20Dec30.";

// The API's wording, which is for programs, and ours.
const PLAINER = [
  [/^Input should be a valid integer.*/, "must be a whole number"],
  [/^Input should be a valid (number|date).*/, "must be a $1"],
  [/^Input should be greater than or equal to/, "must be at least"],
  [/^Input should be less than or equal to/, "must be at most"],
  [/^Input should be greater than/, "must be above"],
  [/^Input should be/, "must be"],
  [/^String should have at most/, "may have at most"],
  [/^String should match pattern.*/, "must be printable text"],
  [/^'?\d{8}'? is not a date.*/, NO_SUCH_DAY],
  [/^Field required/, "must be filled in"],
];

const showing = new Map(); // by control

function plainly(error, control) {
  if (!(error instanceof Refusal)) return { control, text: NO_ANSWER };
  const [, name, rest = error.message] = /^(the body|[a-z_][a-z0-9_.]*): (.*)$/s.exec(error.message) ?? [];
  const field = name && control.form?.elements.namedItem(name);
  const culprit = field instanceof HTMLElement && field.checkVisibility() ? field : control;
  const plain = PLAINER.reduce((text, [theirs, ours]) => text.replace(theirs, ours), rest);
  const subject = culprit.caption ?? capital(name?.replaceAll("_", " ") ?? "it");
  const text = /^(must|may) /.test(plain) ? `${subject} ${plain}` : capital(plain);
  return { control: culprit, text: text.replace(/\.?$/, ".") };
}

function put(message, control) {
  const [row, holder] = [control.closest("tr"), control.closest(".fields > *, header")];
  if (holder && (!row || row.contains(holder))) {
    message.className = "problem";
    holder.matches("header") ? holder.append(message) : holder.after(message);
    return message;
  }
  const below = el("tr", "problem", el("td", { colSpan: row.cells.length }, message));
  row.after(below);
  return below;
}

export function forget(isOver = () => true) {
  for (const [control, problem] of showing) {
    if (!isOver(control, problem)) continue;
    problem.node.remove();
    control.ariaInvalid = control.ariaDescribedByElements = null;
    showing.delete(control);
  }
}

/** Returns the control at fault: the field that the error names, if `near`'s form has it. */
export function complain(near, error, about = null) {
  const { control, text } = plainly(error, near);
  if (showing.get(control)?.text === text) return control;
  forget((each) => each === control);
  const message = el("p", { role: "alert" }, text);
  // Its row may have been drawn afresh while the exchange was answering.
  const node = put(message, control.isConnected ? control : document.getElementById("top"));
  showing.set(control, { node, text, about });
  control.ariaInvalid = String(!control.matches("button"));
  control.ariaDescribedByElements = [message];
  return control;
}

addEventListener("input", ({ target }) =>
  forget((control) => control === target || (target.form && control.form === target.form)));
addEventListener("keydown", ({ key }) => key === "Escape" && forget());
