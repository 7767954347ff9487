// The ticket for every order type, beside what became of the orders that it sent.

import { done } from "./actions.js";
import { get } from "./api.js";
import { blotter, storyOf } from "./blotter.js";
import { draw, el, panel } from "./dom.js";
import { SIDES, classOrSeries, count, fields, form, group, input, option, price, select, series, submit, tick } from "./forms.js";
import { legs } from "./legs.js";
import { contractName } from "./names.js";
import { TYPES, ticketOf } from "./order-types.js";
import { amend, here, latest } from "./place.js";
import { CAPACITIES, sendTicket } from "./sending.js";

const MOST_SENT = 10;
const TIMES_IN_FORCE = { "": "The usual", day: "Day", gtc: "GTC", gtd: "GTD", opg: "Opening only", ioc: "IOC", fok: "FOK" };

const sentIds = (place) => place.sent?.split(",").slice(0, MOST_SENT) ?? [];

function showSent(orders) {
  const ids = [...orders.map((each) => each.order_id), ...sentIds(here().place)];
  amend("ticket", { sent: ids.slice(0, MOST_SENT).join(), order: ids[0] });
}

function send({ type, ...typed }) {
  return type === "armed" ? done("POST", "test/responses", typed) : sendTicket(ticketOf({ type, ...typed }), showSent);
}

function typeField() {
  const field = select("Type", "type", {});
  for (const [label, types] of Map.groupBy(Object.entries(TYPES), ([, type]) => type.group)) {
    field.control.append(el("optgroup", { label }, types.map(([value, { name }]) => option([value, name]))));
  }
  return field;
}

const about = el("p", "note");
const sender = submit("Send");
const terms = form(
  "terms", send,
  fields(typeField(), select("For", "instrument", { series: "One series", legs: "A strategy" })),
  about,
  group("Terms",
    fields(series("Series", "series", { required: true }), classOrSeries("symbol"), input("Auction", "auction_id", { required: true, classes: "short" })),
    legs.node,
    fields(
      select("Side", "side", SIDES), count("Quantity", "quantity", { value: 10, required: true }), price("Price", "price"),
      price("Stop price", "stop_price"),
    ),
    fields(
      count("Show", "show", { required: true }), count("Vary by", "vary"),
      select("Time in force", "time_in_force", TIMES_IN_FORCE), input("Last day", "expire", { type: "date", required: true }),
    )),
  group("Contra side", fields(
    select("Its capacity", "cross.contra", { "": "The usual", ...CAPACITIES }),
    price("Step up to", "cross.step_up", { placeholder: "or any" }), count("Share, %", "cross.share", { placeholder: 40 }),
    tick("Stopped", "cross.stopped"),
  )),
  group("Instructions",
    fields(
      tick("All-or-None", "all_or_none"), tick("ISO", "iso"), tick("Do-Not-Route", "do_not_route"), tick("No Flash", "skip_flash"),
      tick("Sweep", "sweep"), tick("Add liquidity", "add_liquidity"), tick("Reprice", "reprice"),
      tick("Refill after each trade", "refill_each_trade"), tick("Hide side", "hide_side"), tick("Hide price", "hide_price"),
      tick("Hide size", "hide_size"), tick("Close a position", "close"),
    ),
    fields(input("Prefer maker", "prefer", { classes: "short" }), input("Direct to maker", "direct", { classes: "short" }))),
  group("Sender", fields(
    select("Session", "session", {}), select("Capacity", "capacity", { "": "The usual", ...CAPACITIES }),
    input("ClOrdID", "cl_ord_id", { placeholder: "automatic" }), input("Account", "account"), input("Firm", "firm", { classes: "short" }),
  )),
  fields(sender),
);
const { elements: controls } = terms;
const sent = blotter("sent", (order) => amend("ticket", { order: order?.order_id }), { isNarrow: true });

/** Shows the fields of the chosen type. A hidden field is not sent. */
function arrange() {
  const type = TYPES[controls.type.value];
  const isComplex = (type.only ?? controls.instrument.value) === "legs";
  const shown = new Set(["type", ...type.fields]);
  if (shown.has("instrument") && !isComplex) shown.add("series");
  if (type.only) shown.delete("instrument");
  if (shown.has("time_in_force") && controls.time_in_force.value === "gtd") shown.add("expire");
  for (const control of controls) {
    if (control.name && !legs.node.contains(control)) control.closest("label").hidden = !shown.has(control.name);
  }
  legs.node.hidden = !isComplex;
  for (const holder of terms.querySelectorAll(".fields:has(label), fieldset")) {
    holder.hidden = !holder.querySelector("label:not([hidden])");
  }
  for (const name of ["price", "stop_price"]) controls[name].required = !type.may?.includes(name);
  controls.price.previousSibling.textContent = controls.price.caption = isComplex ? "Net price" : "Price";
  about.textContent = [type.about, isComplex && "A negative net price is a credit."].filter(Boolean).join(" ");
  sender.textContent = controls.type.value === "armed" ? "Arm" : "Send";
}

terms.onchange = ({ target }) => {
  arrange();
  if (target.name === "type" || target.name === "instrument") amend("ticket", { [target.name]: target.value });
};

let given = {};

export const ticket = {
  title: "Ticket",
  needsTesting: true,
  isEager: true,
  node: el("div", { id: "ticket" }, panel("Order ticket", el("span", "dim", "through the gateway's checks"), el("div", "scroll", terms)), panel("Sent", [], sent.node)),

  enter(place) {
    const wanted = { series: place.series ?? latest.series, legs: place.legs ?? `buy 1 ${latest.series}` };
    controls.type.value = Object.hasOwn(TYPES, place.type ?? "") ? place.type : "limit";
    controls.instrument.value = (place.instrument ?? (place.legs && "legs")) === "legs" ? "legs" : "series";
    if (wanted.series !== given.series) controls.series.value = contractName(wanted.series);
    if (wanted.legs !== given.legs) legs.set(wanted.legs);
    given = wanted;
    arrange();
  },

  async look({ status, place, isStale }) {
    if (!isStale) return;
    const [sessions, ...orders] = await Promise.all([get("sessions", { limit: 500 }), ...sentIds(place).map(storyOf)]);
    const senders = sessions.filter((each) => each.session !== "(console)" && !each.roles.includes("drop_copy"));
    draw(controls.session, [["", "(console)"], ...senders.map(({ session }) => [session, session])], option);
    await sent.show(orders.filter(Boolean), place.order, status, "Orders that you send appear here, with each decision on them.");
  },
};
