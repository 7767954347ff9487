// The ticket's list of a complex order's legs.

import { button, el, fill } from "./dom.js";
import { SIDES, count, fields, select, series } from "./forms.js";
import { contractName } from "./names.js";

const LEAST_LEGS = 2;

const rows = el("div");
const add = button("Add a leg", () => addLeg().querySelector("select").focus());

/** The fields' names are the API's, so that its errors find them. */
function renumber() {
  [...rows.children].forEach((row, at) => {
    for (const control of row.querySelectorAll("[name]")) {
      control.name = `legs.${at}.${control.name.split(".").at(-1)}`;
      control.ariaLabel = `Leg ${at + 1} ${control.caption.toLowerCase()}`;
    }
    row.querySelector("button").hidden = rows.children.length <= LEAST_LEGS;
  });
}

function addLeg([side = "buy", ratio = 1, symbol = ""] = []) {
  const sides = select("Side", "side", SIDES);
  const remove = button("×", () => {
    row.remove();
    renumber();
    add.focus();
  });
  remove.ariaLabel = remove.title = "Remove this leg";
  const row = fields(
    sides, count("Ratio", "ratio", { value: ratio, required: true, classes: "tiny" }),
    series("Series", "series", { value: contractName(symbol), required: true }), remove,
  );
  sides.control.value = side === "sell" ? "sell" : "buy";
  rows.append(row);
  renumber();
  return row;
}

export const legs = {
  node: el("div", { id: "legs" }, rows, fields(add)),

  /** From a place's text, such as "buy 1 XYZ301220C00050000,sell 1 XYZ301220C00055000". */
  set(text) {
    fill(rows);
    for (const leg of text.split(",", 20)) addLeg(leg.split(" "));
    if (rows.children.length < LEAST_LEGS) addLeg(["sell"]);
  },
};
