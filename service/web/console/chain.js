// A class's option chain, one expiry at a time. Each quote opens its ladder.

import { filtered } from "./actions.js";
import { call, get, orElse, part } from "./api.js";
import { button, draw, el, fact, gap, panel, state, td } from "./dom.js";
import { fields, filter, form, input, option, price, select, showValues, submit } from "./forms.js";
import { STATES, contractName, expiryName, partsOf } from "./names.js";
import { address, amend, go, latest, link } from "./place.js";
import { row } from "./tables.js";

const STRIKES = 25;
const COLUMNS = [["Last", "extra"], ["Size", "extra"], ["Bid", ""], ["Offer", ""], ["Size", "extra"]];

let shown = null;

const classes = select("Class", "class", {}).control;
const picker = filter("pick-class", (typed) => go("chain", typed), classes.parentNode);
const finder = filter("find-strike", ({ around }) => amend("chain", { around }), input("Near strike", "around", { classes: "short", inputMode: "decimal" }));
const underlying = el("div", { id: "underlying" });
const expiries = el("nav", { id: "expiries", ariaLabel: "Expiries" });
const body = el("tbody", { id: "strikes" });
const empty = el("p", { className: "empty", hidden: true });

const turn = (step) => () => amend("chain", { around: shown.strikes.at(step).strike });
const [lower, higher] = [button("Lower strikes", turn(0)), button("Higher strikes", turn(-1))];

async function moveUnderlying(typed) {
  const moved = await call("POST", `test/underlyings/${shown.symbol}`, typed);
  mover.reset();
  return `Moved ${moved.underlying} to ${moved.price}.`;
}
const mover = form("move-underlying", moveUnderlying, fields(price("Move it to", "price", { required: true }), submit("Move", "")));

const headings = () => COLUMNS.map(([name, extra]) => el("th", extra, name));
const group = (name) => COLUMNS.map(([text, extra]) => el("th", `group ${extra}`, text === "Bid" && name));
const table = el(
  "table", { hidden: true },
  el("thead", "", el("tr", "", group("Calls"), el("th"), group("Puts")), el("tr", "", headings(), el("th", "strike", "Strike"), headings())),
  body,
);

function sideCells(series, isInTheMoney) {
  const shade = isInTheMoney ? "in-the-money" : "";
  if (!series) return COLUMNS.map(([, extra]) => td(`${shade} ${extra}`));
  const { symbol, nbbo, last } = series;
  const quote = (side) => {
    const name = `${contractName(symbol)}, ${side} ${nbbo[side] ?? "none"}`;
    const opener = el("a", { href: address("market", { series: symbol }), className: side, ariaLabel: name, title: name }, nbbo[side] ?? "–");
    if (side === "offer") opener.tabIndex = -1; // one stop a series is enough
    return td(`quote ${shade}`, opener, side === "bid" && series.state !== "open" && state(series.halted ? "bad" : "warn", STATES[series.state]));
  };
  const extra = (figure) => td(`extra dim ${shade}`, figure || null);
  return [extra(last), extra(nbbo.bid_size), quote("bid"), quote("offer"), extra(nbbo.offer_size)];
}

function strikeRow({ strike, call, put, moneyness, isFirstAbove }) {
  const node = row(strike, sideCells(call, moneyness > 0), td("strike", strike), sideCells(put, moneyness < 0));
  node.classList.toggle("at-the-money", isFirstAbove);
  return node;
}

function underlyingFacts(found) {
  if (!found) return el("span", "dim", "No underlying price: the class has no underlying_price, or is not simulated here.");
  return el("div", "facts", fact(found.symbol, el("b", "", found.price)), fact("Volatility", `${found.volatility}%`));
}

function show(found, root, testing) {
  const strikes = found?.strikes ?? [];
  const moneyness = (each) => (found.underlying && each ? Math.sign(found.underlying.price - each.strike) : 0);
  const rows = strikes.map((each, at) => ({
    ...each, moneyness: moneyness(each), isFirstAbove: moneyness(strikes[at - 1]) > 0 && moneyness(each) <= 0,
  }));
  shown = found;
  draw(underlying, found ? [found.underlying] : [], underlyingFacts);
  draw(expiries, (found?.expiries ?? []).map((expiry) => [root, expiry, expiry === found.expiry]), ([, expiry, isShown]) =>
    Object.assign(link("chain", { class: root, expiry }, expiryName(expiry)), { key: expiry, ariaCurrent: isShown ? "true" : null }));
  draw(body, rows, strikeRow);
  table.hidden = !(empty.hidden = rows.length > 0);
  empty.textContent = found
    ? `${root} has no series yet. One is listed when a market quotes it or a member sends an order in it.`
    : "Choose a class to see its chain.";
  [lower.disabled, higher.disabled] = [!found?.lower, !found?.higher];
  mover.hidden = !(testing && found?.underlying);
}

function classOf(place, { classes: listed }) {
  const ladders = listed.find((each) => each.symbol === partsOf(latest.series)?.root);
  return place.class?.toUpperCase() ?? (ladders ?? listed[0])?.symbol;
}

export const chain = {
  title: "Chain",
  node: Object.assign(
    panel("Option chain", [picker, finder, el("div", "buttons", lower, higher)], el("div", "strip", underlying, gap(), mover), expiries, el("div", "scroll", table, empty)),
    { id: "chain" },
  ),

  enter(place, status) {
    draw(classes, status.classes.map(({ symbol }) => [symbol, symbol]), option);
    showValues(picker, { class: classOf(place, status) });
    showValues(finder, place);
  },

  async look({ status, place }) {
    const root = classOf(place, status);
    if (!root) return show(null);
    const read = (window) => get(`chains/${part(root)}`, { strikes: STRIKES, ...window });
    const isListed = status.classes.some((each) => each.symbol === root);
    const reading = read({ expiry: place.expiry, around: place.around });
    const found = await filtered(isListed ? finder.elements.around : classes, reading);
    // An expiry that has passed, or a mistyped strike, still leaves the rest of the chain to choose from.
    show(found ?? (isListed ? await read({}).catch(orElse(() => null)) : null), root, status.testing);
  },
};
