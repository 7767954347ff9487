// The first screen: the ladder, the orders, and the venue's sessions, markets and controls.

import { filtered } from "./actions.js";
import { get, part } from "./api.js";
import { blotter } from "./blotter.js";
import { el, gap, panel } from "./dom.js";
import { filter, listedSeries, series, showValues, tick } from "./forms.js";
import { ladderParts, showLadder } from "./ladder.js";
import { EXAMPLE_SERIES } from "./names.js";
import { amend, latest } from "./place.js";
import { quickTicket } from "./quick-ticket.js";
import { pager } from "./tables.js";
import { showVenue, venuePanels } from "./venue.js";

const PAGE = 40;

function select(order, changes = {}) {
  const symbol = order?.code !== "UNKNOWN_SERIES" && (order?.legs[0]?.symbol ?? order?.symbol);
  amend("market", { order: order?.order_id, ...(symbol && { series: symbol }), ...changes });
}

const picker = filter("pick-series", (typed) => amend("market", { series: typed.series }), series("Series", "series", { required: true }));
const onlyOpen = filter("only-open", ({ open }) => amend("market", { open, before: null }), tick("Open only", "open"));
const orders = blotter("orders", select, { isNarrow: true });
const pages = pager("market");
const ticket = quickTicket(picker.elements.series, (order) => select(order, { before: null }));

async function firstSeries() {
  const symbols = await listedSeries();
  return symbols.includes(EXAMPLE_SERIES) ? EXAMPLE_SERIES : symbols[0];
}

export const market = {
  title: "Market",
  pauseMs: 500,
  isEager: true,
  node: el(
    "div", { id: "market" },
    Object.assign(panel("Ladder", [picker, ladderParts.contract], ladderParts.body), { id: "ladder" }),
    el("div", { id: "middle" }, ticket.node,
      Object.assign(panel("Orders", [gap(), onlyOpen, pages.node], orders.node), { id: "blotter" })),
    el("div", { id: "bottom" }, venuePanels),
  ),

  enter(place) {
    latest.series = place.series ?? latest.series;
    showValues(picker, { series: latest.series });
    showValues(onlyOpen, place);
  },

  async look({ status, place, isStale }) {
    if (isStale) {
      const reading = get("orders", { limit: PAGE, open: place.open, before: place.before });
      const page = await filtered(onlyOpen.elements.open, reading);
      const none = place.open ? "No order is open." : "No orders yet. Members' orders appear here as they arrive.";
      await orders.show(page?.orders ?? [], place.order, status, none);
      pages.show(place, page);
      if (!place.series && (latest.series ||= (await firstSeries()) ?? "")) amend("market", { series: latest.series });
    }
    const [sessions, markets, children, book] = await Promise.all([
      get("sessions", { limit: 500 }),
      get("markets"),
      get("children", { in_doubt: true }),
      latest.series ? filtered(picker.elements.series, get(`series/${part(latest.series)}`)) : null,
    ]);
    showVenue({ status, sessions, markets, children, book });
    ticket.show(status, markets);
    showLadder(book, orders.story, status.profile);
  },
};
