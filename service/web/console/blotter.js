// A list of orders, in which one opens into its timeline.

import { attempt } from "./actions.js";
import { Refusal, call, get, orElse, part } from "./api.js";
import { button, el, gap, state, td } from "./dom.js";
import { fields } from "./forms.js";
import { link } from "./place.js";
import { details, instrument, listing, openable } from "./tables.js";
import { timeOf } from "./time.js";
import { timeline } from "./timeline.js";

const HEADINGS = ["#Order", "Updated", "Session", "ClOrdID", "Side", "#Qty", "Series", "#Price", "#Filled", "#Average", "Status"];
const NAMES = { session: "Session", cl_ord_id: "ClOrdID" };
const LONGEST_IN_A_COLUMN = 24;
const STATUSES = {
  new: ["buy", "Open"],
  partially_filled: ["buy", "Part filled"],
  pending_cancel: ["warn", "Cancelling"],
  filled: ["good", "Filled"],
  cancelled: ["dim", "Cancelled"],
  rejected: ["bad", "Rejected"],
};

function statusOf(order) {
  if (order.in_flash) return state("flash", "In Flash");
  if (order.routed && order.status !== "pending_cancel") return state("warn", `${order.routed} away`);
  if (order.leaves && order.waits_for) return state("warn", order.waits_for === "stop" ? `Stop at ${order.stop_price}` : "Awaits opening");
  const [tone, text] = STATUSES[order.status];
  const isProtection = order.code === "ATR" || order.code === "PLP";
  return state(isProtection ? "warn" : tone, order.code ? `${text} ${order.code}` : text);
}

function orderRow({ order, isOpen, below }, select) {
  const name = (key) => (below.includes(key) ? td("dim below", "see below") : td("name", order[key]));
  return openable(
    order.order_id, "order", isOpen, () => select(isOpen ? null : order),
    td("num dim", order.order_id),
    td("dim", order.updated_at ? timeOf(order.updated_at) : "earlier"),
    name("session"),
    name("cl_ord_id"),
    td(order.side ?? "", order.side?.toUpperCase()),
    td("num", order.quantity),
    td("instrument", instrument(order)),
    td("num", order.side && (order.price ?? "MKT")),
    td("num", order.filled || null),
    td("num", order.average_price),
    el("td", { className: "status", title: order.reason ?? "" }, statusOf(order)),
  );
}

/** A long name gets a line under its order, where a narrow column would stack it up. */
function namesRow({ of: order, isOpen, below }) {
  const names = below.map((key) => el("div", "", el("span", "dim", NAMES[key]), el("span", "", order[key])));
  return el("tr", isOpen ? "names chosen" : "names", td(""), el("td", { className: "name", colSpan: HEADINGS.length - 1 }, names));
}

async function cancel(id) {
  const { status, decisions, leaves } = await call("POST", `test/orders/${id}/cancel`);
  if (leaves && status !== "pending_cancel") {
    const last = decisions.at(-1);
    throw new Refusal(last?.kind === "request_refused" ? last.text : "the cancel was refused, and the order is still open");
  }
  return `Order ${id}: ${STATUSES[status][1].toLowerCase()}.`;
}

function storyRow(story, testing) {
  const id = story.order_id;
  const tools = testing && [
    link("faults", { order: id }, "Fill or cancel as the house"),
    button("Cancel order", (control) => attempt(control, () => cancel(id)), "danger"),
  ];
  return details(
    id, HEADINGS.length, timeline(story),
    story.leaves > 0 && fields(el("span", "dim", `${story.leaves} open, of which ${story.resting} rest here.`), gap(), tools),
  );
}

export const storyOf = (id) => get(`orders/${part(id)}`).catch(orElse(() => null));

/** `select` is given the order that is to open, or null. */
export function blotter(id, select, { isNarrow } = {}) {
  const list = listing(id, HEADINGS);

  function itemsOf(listed, story) {
    const isOpen = listed.order_id === story?.order_id;
    const order = isOpen ? story : listed;
    const below = Object.keys(NAMES).filter((key) => isNarrow && order[key].length > LONGEST_IN_A_COLUMN);
    return [{ order, isOpen, below }, below.length && { of: order, isOpen, below }, isOpen && { story }].filter(Boolean);
  }

  return {
    node: list.node,
    story: null,
    async show(orders, openId, { testing }, ...ifEmpty) {
      const story = (this.story = openId ? await storyOf(openId) : null);
      const build = (item) => (item.story ? storyRow(item.story, testing) : item.of ? namesRow(item) : orderRow(item, select));
      list.show(orders.flatMap((order) => itemsOf(order, story)), build, ...ifEmpty);
    },
  };
}
