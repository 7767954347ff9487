// The message log: members' FIX messages both ways, newest first, each opening into its named fields.

import { filtered } from "./actions.js";
import { get, part } from "./api.js";
import { el, gap, panel, state, td } from "./dom.js";
import { count, filter, input, session, showValues, tick } from "./forms.js";
import { amend, go } from "./place.js";
import { details, listing, openable } from "./tables.js";
import { timeOf } from "./time.js";

const MOST_KEPT = 1000;
const MOST_SHOWN = 200;
const READ_AGAIN = 10; // a message is marked as refused only once its Reject has been sent
const HEADINGS = ["Time", "Session", "Way", "#Seq", "Type", "Message"];
const WAYS = { in: ["buy", "In"], out: ["dim", "Out"], note: ["dim", "Note"] };
const TIMESTAMP = /^\d{8}-\d\d:\d\d:\d\d(\.\d+)?$/;
const REF_SEQ_NUM = 45;
// BeginString, BodyLength, CheckSum, and what has a column of its own.
const ENVELOPE = new Set([8, 9, 10, 34, 35, 49, 52, 56]);
const SUMMARY_FIELDS = 8;
const TELLING = [58, 11, 41, 37, 150, 39, 55, 54, 38, 44, 32, 31];

const filters = filter(
  "filter-messages", (typed) => go("messages", typed),
  session("session"), input("Containing", "text", { placeholder: "such as 35=8" }), count("MsgSeqNum", "seq", { placeholder: "any" }),
  tick("Problems only", "problems"), tick("Heartbeats", "heartbeats"), tick("Pause", "paused"),
);
const tally = el("span", "dim");
const list = listing("log", HEADINGS);

let kept = []; // oldest first
let keptFor = null;

async function readOn(name, isNew) {
  const path = name ? `sessions/${part(name)}/messages` : "messages";
  const after = !isNew && keptFor === path ? kept.at(-READ_AGAIN - 1)?.id : undefined;
  let read = after && (await get(path, { after, limit: MOST_SHOWN }));
  // A full page means that we have fallen behind, and the latest matter most.
  if (read && read.length < MOST_SHOWN) read = [...kept.filter((each) => each.id <= after), ...read];
  else read = await get(path, { limit: after ? MOST_SHOWN : MOST_KEPT });
  [kept, keptFor] = [read.slice(-MOST_KEPT), path];
  return kept;
}

const isReject = ({ direction, type }) => direction === "out" && (type === "3" || type === "j");
const refersTo = (message, seq) => message.fields.some(({ tag, value }) => tag === REF_SEQ_NUM && value === seq);

function isWanted(message, { text, seq, problems, heartbeats }) {
  if (seq && String(message.seq) !== seq && !refersTo(message, seq)) return false;
  if (problems && !message.problem && !isReject(message)) return false;
  if (text && !`${message.name ?? ""} ${message.text}`.toLowerCase().includes(text.toLowerCase())) return false;
  return Boolean(message.type !== "0" || heartbeats || seq || message.problem);
}

function problemOf({ problem }) {
  const [, kind, why = problem] = /^(garbled|refused): (.*)$/s.exec(problem) ?? [];
  const name = { garbled: "Garbled", refused: "Refused" }[kind] ?? "Failed logon";
  return el("div", "", state(kind === "garbled" ? "warn" : "bad", name), " ", why.replace(/^Logon refused: /, ""));
}

const withZone = (value) => [value, TIMESTAMP.test(value) && el("span", "dim", " UTC")];

function summary({ fields, text }) {
  const rank = ({ tag }) => (TELLING.includes(tag) ? TELLING.indexOf(tag) : TELLING.length);
  const own = fields.filter(({ tag }) => !ENVELOPE.has(tag)).sort((a, b) => rank(a) - rank(b));
  if (!fields.length) return el("span", "dim", text.length > 200 ? `${text.slice(0, 200)}…` : text);
  return [
    ...own.slice(0, SUMMARY_FIELDS).map(({ tag, name, value }) => el("span", "pair", el("span", "dim", name ?? tag), " ", withZone(value))),
    own.length > SUMMARY_FIELDS && el("span", "pair dim", `and ${own.length - SUMMARY_FIELDS} more`),
  ];
}

const messageRow = (message, isOpen) =>
  openable(
    message.id, message.problem ? "message marked" : "message", isOpen, () => amend("messages", { message: isOpen ? null : message.id }),
    td("dim", timeOf(message.time, "exact")),
    td("name", message.session ?? el("span", "dim", "unknown")),
    td(...WAYS[message.direction]),
    td("num dim", message.seq),
    td(isReject(message) ? "kind bad" : "kind", message.name ?? (message.type && `35=${message.type}`)),
    td("words", message.problem && problemOf(message), summary(message)),
  );

const fieldsRow = ({ id, fields, text }) =>
  details(
    id, HEADINGS.length,
    el("dl", "", fields.map(({ tag, name, value }) => el("div", "", el("dt", "", el("span", "figures", tag), name ?? "unknown"), el("dd", "", withZone(value))))),
    el("pre", "", text),
  );

export const messages = {
  title: "Messages",
  node: Object.assign(panel("Message log", [gap(), tally], filters, list.node), { id: "messages" }),

  enter(place) {
    showValues(filters, place);
  },

  async look({ place, isNew }) {
    const isHeld = place.paused && !isNew && this.session === place.session;
    const read = isHeld ? kept : await filtered(filters.elements.session, readOn(place.session, isNew));
    if (!read) [kept, keptFor] = [[], null];
    this.session = place.session;
    const wanted = kept.filter((each) => isWanted(each, place)).slice(-MOST_SHOWN).reverse();
    const items = wanted.flatMap((message) =>
      String(message.id) === place.message ? [{ message, isOpen: true }, { opened: message }] : [{ message, isOpen: false }]);
    const none = kept.length
      ? "None of the latest messages matches. Older ones leave the log."
      : "No messages. They appear once a member connects, and the log starts afresh at each restart.";
    list.show(items, (item) => (item.opened ? fieldsRow(item.opened) : messageRow(item.message, item.isOpen)), none);
    tally.textContent = kept.length ? `${wanted.length} of the latest ${kept.length}` : "";
  },
};
