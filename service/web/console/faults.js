// The tester's faults: mistreat one member's session, or fill or cancel an order as the house.

import { attempt, done } from "./actions.js";
import { Refusal, call, get, part } from "./api.js";
import { button, draw, el, panel, state, td } from "./dom.js";
import { count, fields, form, group, input, option, price, select, showValues, submit, valuesOf, whole } from "./forms.js";
import { amend, here, link } from "./place.js";
import { instrument, listing, row } from "./tables.js";

const MODES = {
  normal: ["No fault", "The member is treated as usual."],
  reject: ["Reject orders", "Valid orders are rejected, with the text in Text (58) and the reason in OrdRejReason (103).", "text", "reason"],
  reject_cancel: ["Refuse cancels", "Valid cancels and replaces are refused, with the reason in CxlRejReason (102).", "text", "reason"],
  delay: ["Delay reports", "Every report is late, and other messages wait behind it.", "delay_ms"],
  pending: ["Send pending reports", "Pending New, Pending Cancel or Pending Replace comes before each answer."],
  duplicate: ["Duplicate reports", "Each report is sent again, with a new number and PossResend (97)."],
  lose: ["Lose reports", "No reports are sent. Any other message shows the gap, and a resend brings them."],
  garble: ["Garble reports", "Reports have a wrong CheckSum (10), which a resend mends."],
  silent: ["Send no Heartbeats", "No Heartbeat is sent, not even for a TestRequest."],
};

// A session

const whose = form("whose", () => {}, fields(select("Session", "session", {})));
whose.onchange = ({ target }) => amend("faults", { session: target.value });

function sessionPath(action) {
  const { session } = valuesOf(whose);
  if (!session) throw new Refusal("there is no session to choose");
  return `test/sessions/${part(session)}/${action}`;
}

let shownFor = null; // the session whose fault the form began from
let isUnapplied = false; // the user has chosen something since

function apply(typed) {
  [shownFor, isUnapplied] = [whose.elements.session.value, false];
  return done("PUT", sessionPath("behaviour"), typed);
}

const effect = el("p", "note");
const behaviour = form("behaviour", apply, fields(
  select("Fault", "mode", Object.fromEntries(Object.entries(MODES).map(([mode, [name]]) => [mode, name]))),
  input("Text", "text"), count("Reason", "reason"), count("Delay, ms", "delay_ms", { value: 1000, required: true, read: atLeastOne }),
  count("For requests", "orders", { placeholder: "all", read: atLeastOne }), submit("Apply"),
), effect);

function atLeastOne(text) {
  if (!/^0*[1-9]\d*$/.test(text)) throw new Refusal("must be a whole number above 0");
  return whole(text);
}

function arrange() {
  const { elements: controls } = behaviour;
  const [, words, ...own] = MODES[controls.mode.value];
  for (const name of ["text", "reason", "delay_ms"]) controls[name].parentNode.hidden = !own.includes(name);
  controls.orders.parentNode.hidden = controls.mode.value === "normal";
  effect.textContent = words;
}
behaviour.onchange = arrange;
behaviour.oninput = () => (isUnapplied = true);
arrange();

const skip = form("gap", (typed) => done("POST", sessionPath("gap"), typed), fields(
  count("Numbers to skip", "count", { value: 5, required: true }), submit("Open a gap", ""),
  button("Drop with no Logout", (control) => attempt(control, () => done("POST", sessionPath("drop"))), "danger"),
));

const sessionList = listing("faulted", ["Session", "State", "#In", "#Out", "Fault", ""]);
const sessionRow = ({ session, logged_on, next_in, next_out, behaviour: mode }) =>
  row(
    session, td("name", session), td("", logged_on ? state("good", "Logged on") : state("dim", "Off")),
    td("num dim", next_in), td("num dim", next_out), td(mode === "normal" ? "dim" : "warn", MODES[mode]?.[0] ?? mode),
    td("actions", link("messages", { session }, "Messages"), button("Choose", () => amend("faults", { session }))),
  );

// An order

const which = form("which", () => {}, fields(count("OrderID", "order")));
which.onchange = ({ target }) => amend("faults", { order: target.value.trim() });

async function asTheHouse(action, typed) {
  const { order } = which.elements;
  if (!/^[1-9]\d{0,14}$/.test(order.value.trim())) throw new Refusal("choose an order below, or type its OrderID above");
  return call("POST", `test/orders/${order.value.trim()}/${action}`, typed);
}

async function fillOrder(typed) {
  const { order_id, filled, quantity } = await asTheHouse("fill", typed);
  return `Order ${order_id}: ${filled} of ${quantity} filled.`;
}

const houseFill = form("house-fill", fillOrder, fields(
  count("Quantity", "quantity", { placeholder: "all" }), price("Price", "price", { placeholder: "its limit" }), submit("Fill", ""),
));
const houseCancel = form(
  "house-cancel", async (typed) => `Cancelled order ${(await asTheHouse("unsolicited-cancel", typed)).order_id}.`,
  fields(input("Text", "text", { placeholder: "by the exchange", classes: "long" }), submit("Cancel it", "danger")),
);

const orderList = listing("open-orders", ["#Order", "Session", "ClOrdID", "Side", "#Open", "Series", "#Price", ""]);
const orderRow = (order) =>
  row(
    order.order_id, td("num dim", order.order_id), td("name", order.session), td("name", order.cl_ord_id),
    td(order.side, order.side.toUpperCase()), td("num", order.leaves), td("instrument", instrument(order)), td("num", order.price ?? "MKT"),
    td("actions", button("Choose", () => amend("faults", { order: order.order_id }))),
  );

const marking = (build) => ({ item, isChosen }) => Object.assign(build(item), { className: isChosen ? "chosen" : "" });

export const faults = {
  title: "Faults",
  needsTesting: true,
  isEager: true,
  node: el(
    "div", { id: "faults" },
    panel("Mistreat a session", whose, group("Behaviour", behaviour), group("Connection", skip), sessionList.node),
    panel("Act on an order", which, group("Fill against the house", houseFill), group("Unsolicited cancel", houseCancel), orderList.node),
  ),

  enter(place) {
    showValues(which, place);
    if (place.session) whose.elements.session.value = place.session;
  },

  async look({ place, isStale }) {
    const sessions = (await get("sessions", { limit: 500 })).filter((each) => each.session !== "(console)");
    const { session } = whose.elements;
    draw(session, sessions.map((each) => [each.session, each.session]), option);
    const now = here(); // the user may have chosen again while the exchange was answering
    if (now.view !== "faults") return;
    if (now.place.session) session.value = now.place.session;
    else if (session.selectedIndex < 0) session.selectedIndex = 0;
    if (shownFor !== session.value && !isUnapplied) {
      behaviour.elements.mode.value = sessions[session.selectedIndex]?.behaviour ?? "normal";
      arrange();
    }
    shownFor = session.value;
    const chosen = sessions.map((item) => ({ item, isChosen: item.session === session.value }));
    sessionList.show(chosen, marking(sessionRow), "No session is configured, and none has logged on.");
    if (!isStale) return;
    const { orders } = await get("orders", { open: true, limit: 50 });
    const open = orders.map((item) => ({ item, isChosen: String(item.order_id) === place.order }));
    orderList.show(open, marking(orderRow), "No order is open. ", link("ticket", {}, "Send one from the ticket"), ".");
  },
};
