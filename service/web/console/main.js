// Shows the view that the URL names, and keeps only that one in step with the exchange.
//
// A view has a `node`, `enter(place)` to show a place in its controls, and `look(now)` to read and
// draw. `now.isStale` says that an event or an action may have changed orders or trades, and
// `now.isNew` that nothing read earlier can be relied on. It looks every `pauseMs`, and also after
// each event if it `isEager`.

import { actions, attempt } from "./actions.js";
import { call, get } from "./api.js";
import { chain } from "./chain.js";
import { complex } from "./complex.js";
import { byId, el, fill } from "./dom.js";
import { changes, listen } from "./events.js";
import { showFacts } from "./facts.js";
import { faults } from "./faults.js";
import { market } from "./market.js";
import { messages } from "./messages.js";
import { address, here, link, moves } from "./place.js";
import { forget } from "./problems.js";
import { orders } from "./search.js";
import { ticket } from "./ticket.js";
import { useZone } from "./time.js";
import { trades } from "./trades.js";

const LEAST_PAUSE_MS = 150;
const MOST_PAUSE_MS = 5000;
const USUAL_PAUSE_MS = 1000;

const VIEWS = new Map(Object.entries({ market, chain, trades, complex, orders, messages, ticket, faults }));
const tabs = new Map([...VIEWS].map(([name, view]) => [name, link(name, {}, view.title)]));
const main = document.querySelector("main");

const notice = (...words) => ({ node: el("section", "", el("p", "empty", ...words)), enter() {}, look() {} });
const UNKNOWN = notice("The console has no such view. ", link("market", {}, "Go to the market"), ".");
const NOT_TESTING = notice("This view is for testers, and needs http.testing = true in the configuration.");

let status = null;
let showing = null;
let isStale = true;
let isNew = true;
let isUrgent = false;
let wake = () => {};

function lookNow() {
  isStale = isUrgent = true;
  wake();
}

function enter() {
  const { view: name, place } = here();
  const named = VIEWS.get(name) ?? UNKNOWN;
  const view = named.needsTesting && !status.testing ? NOT_TESTING : named;
  if (view !== showing) {
    forget();
    fill(main, view.node);
    [showing, isNew] = [view, true];
  }
  for (const [each, tab] of tabs) {
    tab.hidden = Boolean(VIEWS.get(each).needsTesting) && !status.testing;
    tab.ariaCurrent = each === name ? "page" : null;
    if (each === name) tab.href = address(name, place); // to come back to
  }
  document.title = [named.title, "atr-exchange"].filter(Boolean).join(" · ");
  view.enter(place, status);
}

async function look() {
  const wasTesting = status?.testing;
  status = await get("status");
  useZone(status.time_zone);
  showFacts(status);
  if (status.testing !== wasTesting) {
    fill(byId("views"), [...tabs.values()]);
    enter();
  }
  const now = { status, place: here().place, isStale, isNew };
  isStale = isNew = isUrgent = false;
  await showing.look(now);
}

function showLink(isLive) {
  Object.assign(byId("link"), { className: `state ${isLive ? "good" : "bad"}`, textContent: isLive ? "Live" : "No answer" });
  document.body.classList.toggle("stale", !isLive);
}

function pause(ms, isOver) {
  return new Promise((resolve) => {
    wake = () => isOver() && resolve();
    wake();
    setTimeout(resolve, ms);
  });
}

async function keepLooking() {
  for (;;) {
    const began = performance.now();
    try {
      if (!document.hidden) await look();
      showLink(true);
    } catch (error) {
      console.warn(error);
      isStale = isNew = true;
      showLink(false);
    }
    isUrgent &&= !document.hidden && !document.body.classList.contains("stale");
    // The longer an answer takes, the busier the exchange, and the less often we ask.
    await pause(Math.min(Math.max(LEAST_PAUSE_MS, 3 * (performance.now() - began)), MOST_PAUSE_MS), () => isUrgent);
    await pause((showing?.pauseMs ?? USUAL_PAUSE_MS) - LEAST_PAUSE_MS, () => isUrgent || (isStale && showing?.isEager));
  }
}

changes.addEventListener("changed", () => {
  isStale = true;
  wake();
});
actions.addEventListener("acted", lookNow);
moves.addEventListener("moved", () => {
  if (status) enter();
  lookNow();
});
byId("end-day").onclick = ({ target }) =>
  confirm("End the trading day? Day orders expire, and every session is logged out.") &&
  attempt(target, async () => `The trading date is now ${(await call("POST", "end-of-day")).trading_date}.`);

listen();
keepLooking();
