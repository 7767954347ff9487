// The line of facts under every view.

import { byId, draw, el, fact } from "./dom.js";
import { STATES } from "./names.js";
import { local } from "./time.js";

export function showFacts(status) {
  const trading = status.not_serving ? ["bad", status.not_serving] : [status.is_open ? "good" : "warn", STATES[status.state]];
  const now = local(status.time);
  const facts = [
    ["Profile", "", status.profile],
    ["Market", `state ${trading[0]}`, trading[1]],
    ["Trading date", "", status.trading_date],
    ["Clock", "", now.date === status.trading_date ? now.clock : `${now.date} ${now.clock}`],
    ["Flash", "", `${status.flash_ms} ms`],
    ["Open orders and quotes", "", status.open_orders.toLocaleString("en-US")],
    ...(status.testing ? [["Testing", "warn", "on"]] : []),
  ];
  draw(byId("facts"), facts, ([name, tone, text]) => fact(name, el("span", tone, text)));
}
