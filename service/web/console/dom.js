// Builds the page from nodes, never from markup, so that members' text can only be text.

export const byId = (id) => document.getElementById(id);

// Controls, and marks that would reverse or hide the text around them.
const UNSEEN = /(?![\t\n])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
const escaped = (mark) => `\\u{${mark.codePointAt(0).toString(16)}}`;
const shown = (text) => (typeof text === "string" ? text.replace(UNSEEN, escaped) : text);
const nodes = (children) => children.flat(2).filter((child) => child != null && child !== false).map(shown);

export function el(tag, properties, ...children) {
  const node = document.createElement(tag);
  Object.assign(node, typeof properties === "string" ? { className: properties } : properties);
  if (node.title) node.title = shown(node.title);
  node.append(...nodes(children));
  return node;
}

export const fill = (parent, ...children) => parent.replaceChildren(...nodes(children));
export const td = (classes, ...children) => el("td", classes, ...children);
export const state = (tone, text) => el("span", `state ${tone}`, text);
export const gap = () => el("span", "gap");
export const fact = (name, ...value) => el("div", "fact", el("span", "", name), value);
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** `action` is given the button, so that it can put a problem beside it. */
export const button = (text, action, className = "") =>
  el("button", { type: "button", className, onclick: ({ currentTarget }) => action(currentTarget) }, text);

export const panel = (title, tools, ...body) =>
  el("section", { ariaLabel: title }, el("header", "", el("h2", "", title), tools), body);

// A node that is replaced between press and release would lose the click.
let pressed = false;
const postponed = new Map();
addEventListener("pointerdown", (event) => (pressed = !event.target.closest("select")), true);
for (const ending of ["pointerup", "pointercancel", "contextmenu", "blur"]) {
  addEventListener(ending, () => {
    pressed = false;
    setTimeout(() => [...postponed.values()].forEach((drawing) => drawing()));
  });
}

const drawn = new WeakMap();
const stops = (node) => [node, ...node.querySelectorAll("a, button, input, select")];

/** Returns a function that puts the focus back, in the child that then has the same `key`. */
function holdFocus(parent) {
  const focused = document.activeElement;
  const holder = [...parent.children].find((child) => child.contains(focused));
  const at = holder && stops(holder).indexOf(focused);
  return () => {
    if (holder?.key === undefined || focused === document.activeElement) return;
    const heir = [...parent.children].find((child) => child.key === holder.key);
    if (heir) stops(heir)[at]?.focus({ preventScroll: true });
  };
}

/** Gives `parent` a child for each item. An unchanged item keeps its node, and what was typed in it. */
export function draw(parent, items, build) {
  if (pressed) return void postponed.set(parent, () => draw(parent, items, build));
  postponed.delete(parent);
  const restoreFocus = holdFocus(parent);
  const before = drawn.get(parent) ?? new Map();
  const after = new Map();
  for (const item of items) {
    const key = JSON.stringify(item);
    after.set(key, before.get(key) ?? build(item));
  }
  for (const [key, node] of before) if (!after.has(key)) node.remove();
  let next = parent.firstElementChild;
  for (const node of after.values()) {
    if (node !== next) parent.insertBefore(node, next);
    next = node.nextElementSibling;
    while (next?.classList.contains("problem")) next = next.nextElementSibling; // it stays under its row
  }
  drawn.set(parent, after);
  restoreFocus();
}

const NOTICE_MS = 8000;
let fading;

export function notify(text) {
  fill(byId("notice"), text);
  clearTimeout(fading);
  fading = setTimeout(() => fill(byId("notice")), NOTICE_MS);
}
