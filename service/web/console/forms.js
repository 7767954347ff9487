// Labelled fields, and what was typed in them as the API wants it.

import { attempt, edited } from "./actions.js";
import { Refusal, get } from "./api.js";
import { byId, draw, el } from "./dom.js";
import { classOrSeriesOf, contractName, hasTrueExpiry, seriesOf } from "./names.js";
import { NO_SUCH_DAY } from "./problems.js";

const SERIES_HINT = "such as XYZ 20Dec30 50 C or XYZ301220C00050000";

export const SIDES = { buy: "Buy", sell: "Sell" };

const labelled = (caption, control, classes = "") =>
  el("label", `field ${classes}`, el("span", "", caption), Object.assign(control, { caption }));

/** `read` turns the typed text into a value, or throws the words for why it cannot. */
export function input(caption, name, { classes, list, ...properties } = {}) {
  const control = el("input", { name, autocomplete: "off", spellcheck: false, autocapitalize: "off", ...properties });
  if (list) control.setAttribute("list", list);
  return labelled(caption, control, classes);
}

export const option = ([value, text]) => el("option", { value }, text);
export const select = (caption, name, choices, properties = {}) =>
  labelled(caption, el("select", { name, ...properties }, Object.entries(choices).map(option)));

export const tick = (caption, name, properties = {}) =>
  el("label", "tick", el("input", { type: "checkbox", name, caption, ...properties }), caption);

/** Anything but a whole number goes as it was typed, for the exchange to refuse. */
export function whole(text) {
  if (!/^-?\d+$/.test(text.trim())) return text;
  return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
}

export const count = (caption, name, properties) =>
  input(caption, name, { inputMode: "numeric", classes: "short", read: whole, ...properties });
export const price = (caption, name, properties) => input(caption, name, { classes: "short", ...properties });

function symbolField(caption, name, parse, what, properties) {
  function read(text) {
    const symbol = parse(text);
    if (!symbol) throw new Refusal(`“${text.slice(0, 60)}” is not ${what}, ${SERIES_HINT}`);
    if (!hasTrueExpiry(symbol)) throw new Refusal(NO_SUCH_DAY);
    return symbol;
  }
  return input(caption, name, { classes: "series", list: "listed", read, write: contractName, onfocus: suggestSeries, ...properties });
}

export const series = (caption, name, properties) =>
  symbolField(caption, name, seriesOf, "a series", { placeholder: "XYZ 20Dec30 50 C", ...properties });
export const classOrSeries = (name) =>
  symbolField("Class or series", name, classOrSeriesOf, "a class, or a series", { placeholder: "any" });

export const session = (name) =>
  input("Session", name, { list: "members", placeholder: "any", onfocus: suggestSessions });

export async function listedSeries() {
  const symbols = (await get("series", { limit: 500 })).series.map((each) => each.symbol).sort();
  draw(byId("listed"), symbols.map(contractName), (value) => el("option", { value }));
  return symbols;
}

function suggestSeries({ target }) {
  target.select();
  listedSeries().catch(console.warn);
}

function suggestSessions() {
  const suggest = (all) => draw(byId("members"), all.map((each) => each.session), (value) => el("option", { value }));
  get("sessions", { limit: 500 }).then(suggest, console.warn);
}

export const fields = (...children) => el("div", "fields", ...children);
export const group = (legend, ...children) => el("fieldset", "", el("legend", "", legend), children);
export const submit = (text, className = "accent") => el("button", { className }, text);

/** By name, leaving out the fields that are hidden, blank or not ticked. */
export function valuesOf(form) {
  const values = {};
  for (const control of form.elements) {
    if (!control.name || control.closest("[hidden]")) continue;
    const text = control.exact ? control.value : control.value.trim();
    if (!text && control.required) throw new Refusal(`${control.name}: must be filled in`);
    if (control.type === "checkbox" ? !control.checked : !text) continue;
    try {
      values[control.name] = control.type === "checkbox" || (control.read ? control.read(text) : text);
    } catch (error) {
      throw new Refusal(`${control.name}: ${error.message}`);
    }
  }
  return values;
}

/** Shows a place's values. One that has not changed leaves alone what is being typed over it. */
export function showValues(form, values) {
  for (const control of form.elements) {
    const value = values[control.name] ?? "";
    if (!control.name || control.given === value) continue;
    control.given = value;
    edited.delete(form);
    if (control.type === "checkbox") control.checked = Boolean(value);
    else control.value = control.write?.(value) ?? value;
  }
}

/** `action` is given the form's values, as an attempt of its submit button or else its first field. */
export function form(id, action, ...children) {
  const node = el("form", { id, noValidate: true }, ...children);
  node.onsubmit = (event) => {
    event.preventDefault();
    attempt(node.querySelector("button:not([type])") ?? node.elements[0], () => {
      const values = valuesOf(node);
      edited.delete(node);
      return action(values);
    });
  };
  return node;
}

/** A form that applies itself as soon as a field changes. */
export function filter(id, action, ...children) {
  const node = form(id, action, fields(...children));
  node.onchange = () => node.requestSubmit();
  return node;
}
