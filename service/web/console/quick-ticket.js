// The first screen's ticket for the ladder's series, and the filings' Example 1.

import { attempt, graveButton } from "./actions.js";
import { call } from "./api.js";
import { button, el, gap, panel } from "./dom.js";
import { SIDES, count, fields, form, input, price, select, submit } from "./forms.js";
import { EXAMPLE_SERIES } from "./names.js";
import { sendTicket } from "./sending.js";

const EXAMPLE_MARKETS = {
  BATS: ["0.90", 10, "1.00", 25],
  CBOE: ["0.90", 25, "1.05", 25],
  MIAX: ["0.85", 25, "1.15", 25],
};

function quote(route, market, [bid, bid_size, offer, offer_size]) {
  return call("POST", `test/${route}`, { market, series: EXAMPLE_SERIES, bid, bid_size, offer, offer_size });
}

async function stageExample(profile) {
  for (const [market, top] of Object.entries(EXAMPLE_MARKETS)) await quote("quotes", market, top);
  await quote("quotes", profile, ["0.85", 50, "1.20", 50]);
  await quote("flash-quotes", "CBOE", ["0.90", 25, "0.95", 25]);
  return { series: EXAMPLE_SERIES, side: "buy", quantity: 200, price: "1.20" };
}

/** `seriesField` is the ladder's, and `showOrder` is given each order that is sent. */
export function quickTicket(seriesField, showOrder) {
  let profile;
  const send = (body) => sendTicket(body, ([order]) => showOrder(order));
  const sendTyped = ({ instruction, ...typed }) =>
    send({ price: null, ...typed, series: seriesField.read(seriesField.value), instructions: instruction ? [instruction] : [] });
  const example = button("Play Example 1", (control) => attempt(control, async () => send(await stageExample(profile))), "accent");
  const reset = graveButton(
    "Reset market", "Cancel every order, undo every control, and go back to the configured quotes?",
    "POST", "test/reset", { quote_again: true },
  );
  const node = panel(
    "Ticket", [el("span", "dim", "for the ladder's series"), gap(), reset, example],
    form("order", sendTyped, fields(
      select("Side", "side", SIDES),
      count("Quantity", "quantity", { value: 10, required: true }),
      price("Price", "price", { placeholder: "market" }),
      select("TIF", "time_in_force", { day: "Day", ioc: "IOC", gtc: "GTC", fok: "FOK" }),
      select("Capacity", "capacity", {
        customer: "Customer", professional: "Professional", firm: "Firm", "broker-dealer": "Broker-Dealer",
      }),
      select("Instruction", "instruction", {
        "": "None", do_not_route: "Do-Not-Route", skip_flash: "No Flash", sweep: "Sweep", iso: "ISO", all_or_none: "All-or-None",
      }),
      input("ClOrdID", "cl_ord_id", { placeholder: "automatic", classes: "gap" }),
      submit("Send"),
    )),
  );

  function show(status, markets) {
    const simulated = markets.filter((each) => each.behaviour).map((each) => each.market);
    const playable =
      Object.keys(EXAMPLE_MARKETS).every((name) => simulated.includes(name)) &&
      status.classes.some((each) => each.symbol === "XYZ");
    profile = status.profile;
    node.hidden = !status.testing;
    example.disabled = !playable;
    example.title = playable
      ? "Buy 200 at 1.20; during the Flash CBOE offers 0.95"
      : "It needs class XYZ, and BATS, CBOE and MIAX simulated inside this service";
  }

  return { node: Object.assign(node, { id: "quick-ticket", hidden: true }), show };
}
