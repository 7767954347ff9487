// Time and sales, under the price chart. A trade opens to show its parties, and to be busted or corrected.

import { attempt, filtered } from "./actions.js";
import { call, get } from "./api.js";
import { button, el, gap, panel, state, td } from "./dom.js";
import { classOrSeries, count, fields, filter, form, price, session, showValues, submit } from "./forms.js";
import { amend, go, here } from "./place.js";
import { prices } from "./prices.js";
import { details, instrument, listing, openable, orderLink, pager, row, seriesLink } from "./tables.js";
import { timeOf } from "./time.js";

const PAGE = 50;
const HEADINGS = ["Time", "#Trade", "Series", "#Qty", "#Price", "Market", "Buyer", "Seller", "Status"];

const filters = filter(
  "filter-trades",
  (typed) => go("trades", { series: typed.symbol?.length > 6 ? typed.symbol : here().place.series, ...typed }),
  classOrSeries("symbol"), session("session"),
);
const list = listing("sales", HEADINGS);
const pages = pager("trades");

function statusOf({ status, price, busted_quantity, first_quantity, first_price }) {
  const [first, last] = [`${first_quantity} at ${first_price}`, `${busted_quantity} at ${price}`];
  if (status === "stands") return state("dim", "Stands");
  if (status === "corrected") return state("warn", `Corrected: was ${first}`);
  return state("bad", `Busted: was ${last}${last === first ? "" : `, corrected from ${first}`}`);
}

function tradeRow(trade, isOpen, profile) {
  const own = trade.fills.filter((each) => each.symbol === trade.symbol);
  const parties = (side) => [...new Set(own.filter((each) => each.side === side).map((each) => each.session))].join(", ");
  const charted = trade.legs.length ? {} : { series: trade.symbol };
  return openable(
    trade.trade_id, "trade", isOpen, () => amend("trades", isOpen ? { trade: null } : { trade: trade.trade_id, ...charted }),
    td("dim", timeOf(trade.time, "exact")),
    td("num dim", trade.trade_id),
    td("instrument", instrument(trade)),
    td("num", trade.quantity),
    td("num", trade.quantity ? trade.price : null),
    td("", trade.market ?? profile),
    td("name", parties("buy") || el("span", "dim", "–")),
    td("name", parties("sell") || el("span", "dim", "–")),
    td("status", statusOf(trade)),
  );
}

const fillRow = ({ exec_id, order_id, session, cl_ord_id, symbol, side, quantity, price, role }) =>
  row(
    exec_id, td("num dim", exec_id), td("num", orderLink(order_id)), td("name", session), td("name", cl_ord_id), td(side, side.toUpperCase()),
    td("num", quantity), td("wraps", symbol.length > 6 ? seriesLink(symbol) : symbol),
    td("num", price), td("dim", role),
  );

function amendments({ trade_id, quantity, price: was, legs }) {
  async function correct(typed) {
    const trade = await call("POST", `fills/${trade_id}/correct`, typed);
    return `Trade ${trade_id} is now ${trade.quantity} at ${trade.price}.`;
  }
  const bust = (control) =>
    confirm(`Bust trade ${trade_id} for every party? This cannot be undone.`) &&
    attempt(control, () => call("POST", `fills/${trade_id}/bust`).then(() => `Busted trade ${trade_id}.`));
  const correction = legs.length
    ? el("span", "dim", "A complex trade can only be busted whole.")
    : [count("New quantity", "quantity", { placeholder: quantity }), price("New price", "price", { placeholder: was }), submit("Correct", "")];
  return form("amend-trade", correct, fields(correction, button("Bust", bust, "danger")));
}

function partiesRow(trade) {
  const fills = listing("fills", ["#ExecID", "#Order", "Session", "ClOrdID", "Side", "#Qty", "Series", "#Price", "Role"]);
  fills.show(trade.fills, fillRow);
  return details(trade.trade_id, HEADINGS.length, fills.node, trade.status !== "busted" && amendments(trade));
}

function whyEmpty(place, page) {
  if (page?.next_before) return "None of the latest trades matches. Older looks further back.";
  return place.symbol || place.session ? "No trade of today matches." : "No trades yet today. Trades here and at away markets appear as they happen.";
}

let newest = null;

export const trades = {
  title: "Trades",
  node: el("div", { id: "trades" }, prices.node, panel("Time and sales", [filters, gap(), pages.node], list.node)),

  enter(place) {
    showValues(filters, place);
    prices.enter(place);
  },

  async look(now) {
    const { status, place, isStale } = now;
    if (isStale) {
      const { symbol, session, before } = place;
      const page = await filtered(filters.elements.symbol, get("trades", { limit: PAGE, symbol, session, before }));
      const found = page?.trades ?? [];
      const items = found.flatMap((trade) =>
        String(trade.trade_id) === place.trade ? [{ trade, isOpen: true }, { opened: trade }] : [{ trade, isOpen: false }]);
      list.show(items, (item) => (item.opened ? partiesRow(item.opened) : tradeRow(item.trade, item.isOpen, status.profile)), whyEmpty(place, page));
      pages.show(place, page);
      newest = found.find((each) => !each.legs.length)?.symbol;
    }
    await prices.look(now, newest);
  },
};
