// Sessions, away markets, children in doubt and controls, each with its actions.

import { act, part } from "./api.js";
import { STATES, button, byId, contractName, draw, el, state, td } from "./dom.js";

const BEHAVIOURS = {
  fill: ["Fills", {}],
  short_fill: ["Fills 5 at most", { quantity: 5 }],
  reject: ["Rejects", {}],
  delay: ["Delays 1 s", { delay_ms: 1000 }],
  silent: ["Silent", {}],
  disconnect: ["Disconnects", {}],
};

const row = (...cells) => el("tr", "", ...cells);
const link = (isUp) => td("", isUp ? state("good", "Up") : state("bad", "Down"));
const grave = (text, question, action) => button(text, () => confirm(question) && action(), "danger");
const field = (ariaLabel, properties) => el("input", { ariaLabel, title: ariaLabel, ...properties });

function sessionRow({ session, firm, version, dialect, roles, logged_on, address, next_in, next_out, killed }) {
  const [path, kill] = [`sessions/${part(session)}`, `kill-switches/${part(firm)}`];
  return row(
    el("td", { className: "clip", title: [`firm ${firm}`, ...roles].join(", ") }, session),
    td("dim", version.slice(4), dialect === "ise" && " ise"),
    el("td", { title: address ?? "" },
      logged_on ? state("good", "Logged on") : state("dim", "Off"), killed && el("span", "bad", " Killed")),
    td("num dim", next_in),
    td("num dim", next_out),
    td("actions",
      logged_on
        ? grave("Disconnect", `Log ${session} out?`, () => act("POST", `${path}/disconnect`))
        : grave("Reset", `Start ${session} from 1? Earlier reports can then not be resent.`, () => act("POST", `${path}/reset`)),
      killed
        ? button("Lift kill", () => act("DELETE", kill))
        : grave("Kill", `Cancel all of ${firm}'s orders and quotes, and refuse new ones?`, () => act("PUT", kill))),
  );
}

function behaviourOf(market, behaviour) {
  const options = Object.entries(BEHAVIOURS).map(([value, [text]]) =>
    el("option", { value, selected: value === behaviour }, text));
  const onchange = async ({ target }) => {
    await act("PUT", `test/markets/${part(market)}/behaviour`, { mode: target.value, ...BEHAVIOURS[target.value][1] });
    target.value = behaviour; // a row that did change is drawn afresh
  };
  return el("select", { ariaLabel: `${market}'s behaviour`, onchange }, options);
}

function marketRow({ market, quotes_up, orders_up, excluded, in_nbbo, reachable, behaviour }, testing) {
  const whyNot = excluded ? "Excluded" : !in_nbbo ? "Out" : orders_up ? "In doubt" : "Unreachable";
  return row(
    td("", market), link(quotes_up), link(orders_up),
    in_nbbo && reachable ? td("", "Counts") : td("warn", whyNot),
    td("dim", behaviour && testing ? behaviourOf(market, behaviour) : behaviour ? "yes" : "no"),
    td("actions", button(excluded ? "Include" : "Exclude", () => act(excluded ? "DELETE" : "PUT", `exclusions/${part(market)}`))),
  );
}

function childRow({ child_id, market, side, quantity, filled, price }) {
  const more = field("Filled beyond what is known", { type: "number", min: 0, max: quantity - filled, value: 0 });
  const at = field("Fill price", { value: price });
  const resolve = () =>
    confirm(`Did ${market} fill ${Number(more.value)} more of child ${child_id}? This cannot be undone.`) &&
    act("POST", `children/${part(child_id)}/resolve`, { quantity: Number(more.value), price: at.value });
  return row(
    td("figures bad", child_id),
    td("", `${market} ${side} ${quantity - filled} at ${price}`),
    td("actions dim", "filled ", more, " at ", at, button("Resolve", resolve, "danger")),
  );
}

function classRow({ symbol, category, price_levels, bands, halted }) {
  const setting = (label, value, change) =>
    field(`${label}: type a value and press Enter`, {
      value,
      onkeydown: ({ key, target }) => key === "Enter" && change(target.value),
      onblur: ({ target }) => (target.value = value),
    });
  const banded = bands.map((band) => `${band.amount} from ${band.from}`).join(", ");
  const amount = bands.length > 1
    ? el("span", { title: banded }, `${bands.length} bands`)
    : setting(`ATR amount of ${category}`, bands[0].amount, (text) => act("PUT", `atr/${category}`, { amount: text }));
  const levels = setting(`Price levels of ${symbol}`, price_levels, (text) =>
    act("PUT", `classes/${symbol}/price-levels`, { price_levels: Number(text) }));
  return row(
    td("", symbol), td("dim", category), td("", amount), td("", levels),
    td("actions", halted ? state("bad", "Halted") : grave("Halt", `Halt all of ${symbol}?`, () => act("PUT", `halts/${symbol}`))),
  );
}

function haltRow(symbol) {
  return row(td("bad", contractName(symbol)), td("actions", button("Resume", () => act("DELETE", `halts/${symbol}`))));
}

function showCount(id, count) {
  Object.assign(byId(id), { textContent: count || "none", className: count ? "bad" : "" });
}

function showFacts(status) {
  const trading = status.not_serving ? ["bad", status.not_serving] : [status.is_open ? "good" : "warn", STATES[status.state]];
  const facts = [
    ["Profile", "", status.profile],
    ["Trading date", "", status.trading_date],
    ["Market", `state ${trading[0]}`, trading[1]],
    ["Flash", "", `${status.flash_ms} ms`],
    ["Open orders and quotes", "", status.open_orders.toLocaleString("en-US")],
    ...(status.testing ? [["Testing", "warn", "on"]] : []),
  ];
  draw(byId("facts"), facts, ([name, tone, text]) => el("div", "fact", el("span", "", name), el("span", tone, text)));
}

export function showVenue({ status, sessions, markets, children }) {
  const classes = status.classes.map((each) => ({
    ...each, bands: status.atr[each.category], halted: status.halted.includes(each.symbol),
  }));
  showFacts(status);
  // The ticket's own session has no connection to act on.
  draw(byId("sessions"), sessions.filter((each) => each.session !== "(console)" || each.killed), sessionRow);
  draw(byId("markets"), markets, (market) => marketRow(market, status.testing));
  draw(byId("children"), children, childRow);
  draw(byId("classes"), classes, classRow);
  draw(byId("halts"), status.halted, haltRow);
  showCount("doubts", children.length);
  showCount("halt-count", status.halted.length);
}
