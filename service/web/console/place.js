// The URL's fragment holds the view and its place in it, as in #chain?class=XYZ.

import { el } from "./dom.js";
import { seriesOf } from "./names.js";

/** Fires "moved" when the place changes. */
export const moves = new EventTarget();
const moved = () => moves.dispatchEvent(new Event("moved"));
addEventListener("hashchange", moved);

export function here() {
  const [, view, query] = /^#?([^?]*)\??(.*)$/.exec(location.hash);
  if (seriesOf(view)) return { view: "market", place: { series: seriesOf(view) } }; // a bare symbol opens its ladder
  return { view: view || "market", place: Object.fromEntries(new URLSearchParams(query)) };
}

export function address(view, place = {}) {
  const given = Object.entries(place).filter(([, value]) => value != null && value !== "" && value !== false);
  return given.length ? `#${view}?${new URLSearchParams(given)}` : `#${view}`;
}

export const link = (view, place, ...text) => el("a", { href: address(view, place) }, ...text);

/** A step that the Back button undoes. */
export function go(view, place) {
  if (address(view, place) !== location.hash) history.pushState(null, "", address(view, place));
  moved();
}

/** A change within a view, unless the user has left it meanwhile. */
export function amend(view, changes) {
  if (here().view !== view) return;
  history.replaceState(null, "", address(view, { ...here().place, ...changes }));
  moved();
}

/** What views that are given no series start from. */
export const latest = { series: "" };
