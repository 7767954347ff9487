// Each decision on an order, with its NBBO and rule.

import { capital, el, td } from "./dom.js";
import { inFull } from "./time.js";

const STEPS = {
  accepted: ["Receipt", ""],
  rejected: ["Rejected", "bad"],
  rested: ["Rested", "buy"],
  filled: ["Fill", "good"],
  cancelled: ["Cancel", "sell"],
  cancel_pending: ["Cancel asked", "warn"],
  replaced: ["Replace", ""],
  request_refused: ["Refused", "bad"],
  flash_started: ["Flash", "flash"],
  flash_ended: ["Flash end", "flash"],
  auction_started: ["Auction", "flash"],
  auction_ended: ["Auction end", "flash"],
  range_reviewed: ["Range kept", "warn"],
  routed: ["Child", "buy"],
  balance_held: ["Held", "dim"],
  child_ended: ["Child end", "dim"],
  child_in_doubt: ["In doubt", "bad"],
  stray_fill: ["Stray fill", "bad"],
  left_book: ["Off the book", "warn"],
  fill_corrected: ["Correction", "bad"],
  correction_refused: ["Not passed on", "bad"],
};

// A Date keeps only milliseconds.
const microseconds = (time) =>
  Date.parse(`${time.slice(0, 19)}Z`) * 1000 + Math.round(Number(`0${time.slice(19, -1)}`) * 1e6);

function stepRow({ time, kind, code, text, rule, nbbo }, began) {
  const isRecalculation = kind === "range_reviewed" && code === "improved";
  const [name, tone] = STEPS[kind] ?? [capital(kind.replaceAll("_", " ")), ""];
  const ms = (microseconds(time) - began) / 1000;
  return el(
    "tr", isRecalculation ? "marked" : "",
    el("td", { className: "num dim", title: inFull(time) }, ms < 10_000 ? `${ms.toFixed(1)} ms` : `${(ms / 1000).toFixed(0)} s`),
    td(`step ${tone}`, isRecalculation ? "Recalculated" : name),
    td("words", text),
    td("figures dim", `${nbbo.bid ?? "–"} / ${nbbo.offer ?? "–"}`),
    td("dim", rule && `${rule.number} ${rule.origin}`),
  );
}

export function timeline({ decisions, truncated }) {
  if (!decisions.length) return el("p", "note", "It was carried over from an earlier day, and nothing has been decided on it today.");
  const headings = ["After", "", "Decision", "NBBO", "Rule"].map((text, at) => el("th", at ? "" : "num", text));
  const steps = decisions.map((each) => stepRow(each, microseconds(decisions[0].time)));
  return [
    truncated && el("p", "note", "Older decisions are left out: atrx explain has them all."),
    el("table", "timeline", el("thead", "", el("tr", "", headings)), el("tbody", "", steps)),
  ];
}
