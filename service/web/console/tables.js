// Lists of rows, with their empty states and pages. On a narrow screen each row becomes a card.

import { button, draw, el, fill } from "./dom.js";
import { contractName, legName } from "./names.js";
import { amend, link } from "./place.js";

/** A heading that starts with "#" is over figures. */
export function listing(id, headings) {
  const names = headings.map((each) => each.replace(/^#/, ""));
  const body = el("tbody", { id });
  const head = el("thead", "", el("tr", "", names.map((name, at) => el("th", name === headings[at] ? "" : "num", name))));
  const table = el("table", { className: "cards", hidden: true }, head, body);
  const empty = el("p", { className: "empty", hidden: true });

  function labelled(row) {
    if (row.cells.length === names.length) names.forEach((name, at) => (row.cells[at].dataset.label = name));
    return row;
  }

  return {
    node: el("div", "scroll", table, empty),
    show(items, build, ...ifEmpty) {
      draw(body, items, (item) => labelled(build(item)));
      table.hidden = !(empty.hidden = items.length > 0);
      const words = ifEmpty.map((each) => each?.textContent ?? each).join();
      if (empty.words !== words) fill(Object.assign(empty, { words }), ifEmpty);
    },
  };
}

/** `key` names the row, so that the focus stays in it as it changes. */
export const row = (key, ...cells) => el("tr", { key }, ...cells);

/** A row that opens to show more, by a click, Enter or Space. */
export function openable(key, className, isOpen, toggle, ...cells) {
  const node = el("tr", { key, className: `openable ${className}`, tabIndex: 0, ariaExpanded: String(isOpen) }, ...cells);
  node.onclick = ({ target }) => void (target.closest("a") || toggle());
  node.onkeydown = (event) => {
    if (event.target !== node || !["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    toggle();
  };
  return node;
}

export const details = (key, colSpan, ...children) =>
  el("tr", { key: `${key} opened`, className: "details" }, el("td", { colSpan }, el("div", "", ...children)));

export const seriesLink = (series) => link("market", { series }, contractName(series));
export const orderLink = (id) => link("orders", { order_id: id, order: id }, id);

/** Of an order, trade or auction: its series, or each of its legs. */
export const instrument = ({ symbol, legs }, name = contractName) =>
  legs.length ? legs.map((leg) => el("div", "", legName(leg))) : name(symbol);

/** Buttons that walk a route's `next_before`. */
export function pager(view) {
  let next = null;
  const newest = button("Newest", () => amend(view, { before: null }));
  const older = button("Older", () => amend(view, { before: next }));
  return {
    node: el("div", "buttons", newest, older),
    show(place, page) {
      next = page?.next_before;
      [newest.disabled, older.disabled] = [!place.before, !next];
    },
  };
}
