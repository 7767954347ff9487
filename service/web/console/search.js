// Order search. A ClOrdID that never became an order leads to the Reject that answered it.

import { filtered } from "./actions.js";
import { get } from "./api.js";
import { blotter } from "./blotter.js";
import { button, draw, el, gap, panel, state } from "./dom.js";
import { classOrSeries, count, fields, form, input, select, session, showValues, submit } from "./forms.js";
import { amend, go, link } from "./place.js";
import { pager } from "./tables.js";
import { timeOf } from "./time.js";

const PAGE = 50;
const CRITERIA = ["cl_ord_id", "order_id", "session", "symbol", "state"];

function clear() {
  criteria.reset();
  go("orders", {});
}

const search = submit("Search");
const criteria = form("search", (typed) => go("orders", typed), fields(
  input("ClOrdID", "cl_ord_id", { placeholder: "any", classes: "long", exact: true }),
  count("OrderID", "order_id", { placeholder: "any" }),
  session("session"),
  classOrSeries("symbol"),
  select("State", "state", { "": "Any", open: "Open", filled: "Filled", cancelled: "Cancelled", rejected: "Rejected" }),
  search,
  button("Clear", clear),
));
const rejects = el("div", { id: "rejects" });
const list = blotter("found", (order) => amend("orders", { order: order?.order_id }));
const pages = pager("orders");
list.node.prepend(rejects);

const reject = ({ time, session, msg_type, seq, answer, text }) =>
  el(
    "article", "",
    el("p", "", state("bad", answer === "3" ? "Reject (35=3)" : "BusinessMessageReject (35=j)"), " ", text),
    el("p", "dim", `It answered message ${seq} (35=${msg_type}) of ${session} at `, timeOf(time, "exact"), ". ",
      link("messages", { session, seq }, "Show it in the message log")),
  );

function whyEmpty(asked, page) {
  if (!page) return "Mend the search to see orders.";
  if (page.rejects.length) return "The request never became an order.";
  if (page.next_before) return "None of the latest orders matches. Older looks further back.";
  if (asked.cl_ord_id || asked.order_id) return "No order of today matches. A ClOrdID must be whole, and atrx explain searches earlier days too.";
  return Object.values(asked).some(Boolean) ? "No order of today matches." : "No orders yet today.";
}

// The exchange's words for an unknown name do not say which field had it.
function blame(error) {
  if (error.status === 404) error.message = `${error.message.includes("no session") ? "session" : "symbol"}: ${error.message}`;
  throw error;
}

export const orders = {
  title: "Orders",
  node: Object.assign(panel("Order search", [gap(), pages.node], criteria, list.node), { id: "order-search" }),

  enter(place) {
    showValues(criteria, place);
  },

  async look({ status, place, isStale }) {
    if (!isStale) return;
    const asked = Object.fromEntries(CRITERIA.map((name) => [name, place[name]]));
    const page = await filtered(search, get("search", { ...asked, before: place.before, limit: PAGE }).catch(blame));
    draw(rejects, page?.rejects ?? [], reject);
    await list.show(page?.orders ?? [], place.order, status, whyEmpty(asked, page));
    pages.show(place, page);
  },
};
