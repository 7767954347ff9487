// Builds the page from nodes, never from markup, so that members' text can only be text.

export const byId = (id) => document.getElementById(id);

// Controls, and marks that would reverse or hide the text around them.
const UNSEEN = /(?![\t\n])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
const escaped = (mark) => `\\u{${mark.codePointAt(0).toString(16)}}`;
const shown = (text) => (typeof text === "string" ? text.replace(UNSEEN, escaped) : text);

export function el(tag, properties, ...children) {
  const node = document.createElement(tag);
  Object.assign(node, typeof properties === "string" ? { className: properties } : properties);
  if (node.title) node.title = shown(node.title);
  node.append(...children.flat().filter((child) => child != null && child !== false).map(shown));
  return node;
}

export const td = (classes, ...children) => el("td", classes, ...children);
export const state = (tone, text) => el("span", `state ${tone}`, text);
export const button = (text, onclick, className = "") => el("button", { onclick, className }, text);

// A node that is replaced between press and release would lose the click.
let pressed = false;
addEventListener("pointerdown", (event) => (pressed = !event.target.closest("select")), true);
for (const ending of ["pointerup", "pointercancel", "contextmenu", "blur"]) {
  addEventListener(ending, () => (pressed = false));
}

const drawn = new WeakMap();

/** Gives `parent` a child for each item. An unchanged item keeps its node, and what was typed in it. */
export function draw(parent, items, build) {
  if (pressed) return;
  const before = drawn.get(parent) ?? new Map();
  const after = new Map();
  for (const item of items) {
    const key = JSON.stringify(item);
    after.set(key, before.get(key) ?? build(item));
  }
  for (const [key, node] of before) if (!after.has(key)) node.remove();
  [...after.values()].forEach((node, at) => {
    if (parent.children[at] !== node) parent.insertBefore(node, parent.children[at] ?? null);
  });
  drawn.set(parent, after);
}

const NOTICE_MS = 8000;
let fading;

export function notify(text, failed = false) {
  const notice = byId("notice");
  notice.textContent = shown(text);
  notice.className = failed ? "bad" : "";
  clearTimeout(fading);
  fading = setTimeout(() => (notice.textContent = ""), NOTICE_MS);
}

/** Such as "XYZ 20 Dec 30 50 C". */
export function contractName(symbol) {
  const parts = /^(.+)(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/.exec(symbol ?? "");
  if (!parts) return symbol ?? "";
  const [, root, year, month, day, right, strike] = parts;
  const name = "JanFebMarAprMayJunJulAugSepOctNovDec".slice(month * 3 - 3, month * 3);
  return `${root} ${day}${name}${year} ${strike / 1000} ${right}`;
}

export const STATES = {
  "pre-open": "Pre-open", opening: "Opening", open: "Open", halted: "Halted", "post-close": "Post-close", closed: "Closed",
};
