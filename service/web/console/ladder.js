// The price ladder: each market's size at each price, and the selected order's ranges and fills.

import { draw, el, td } from "./dom.js";
import { AUCTIONS, STATES } from "./names.js";
import { link } from "./place.js";

const ROW_PX = 25;
const HEAD_PX = 42;
const MOST_EMPTY_RUNGS = 6; // between two prices of interest; more are folded into one

const cents = (price) => Math.round(price * 100);
const dollars = (amount) => (amount / 100).toFixed(2);

function increment(category, price) {
  if (category === "all_penny") return 1;
  if (category === "penny") return price < 300 ? 1 : 5;
  return price < 300 ? 5 : 10;
}

/** The range since the order was received or last replaced, and what routing made of it. */
function rangesOf(order) {
  let ranges = [];
  for (const { kind, code, reference, atr_limit } of order?.decisions ?? []) {
    if (!atr_limit) continue;
    const range = { reference: cents(reference), limit: cents(atr_limit) };
    const last = ranges.at(-1);
    if (last?.reference === range.reference && last.limit === range.limit) continue;
    ranges = kind === "range_reviewed" && code === "improved" ? [...ranges, range] : [range];
  }
  if (!ranges.length && order?.atr_limit) {
    ranges = [{ reference: cents(order.reference), limit: cents(order.atr_limit) }];
  }
  return ranges;
}

function marksOf(order) {
  const fills = new Map();
  const add = (price, size) => fills.set(cents(price), (fills.get(cents(price)) ?? 0) + size);
  for (const { kind, price, quantity, previous_price, previous_quantity } of order?.decisions ?? []) {
    if (kind === "fill_corrected") add(previous_price, -previous_quantity);
    if (kind === "filled" || kind === "fill_corrected") add(price, quantity);
  }
  const marks = [...fills].filter(([, size]) => size > 0).map(([price, size]) => ({ price, tone: "good", text: `filled ${size}` }));
  if (order?.price) {
    const text = `${order.side} ${order.quantity}`;
    marks.unshift({ price: cents(order.price), tone: order.side, text });
  }
  return marks;
}

function columnsOf(series, profile) {
  const sizes = (levels) => new Map(levels.map(({ price, size }) => [cents(price), size]));
  const side = (name, levels) => [
    { name: profile, side: name, classes: "ours", sizes: sizes(levels) },
    ...series.markets.map((quote) => ({
      name: quote.market,
      side: name,
      classes: quote.in_nbbo ? "" : "out",
      sizes: sizes(quote[name] ? [{ price: quote[name], size: quote[`${name}_size`] }] : []),
    })),
  ];
  return [side("bid", series.book.bids).reverse(), side("offer", series.book.offers)];
}

/** Highest first, padded to fill the panel. A null stands for prices that are left out. */
function rungsOf(prices, category, room) {
  const above = (price) => price + increment(category, price) - (price % increment(category, price));
  const below = (price) => price - 1 - ((price - 1) % increment(category, price - 1));
  const rungs = [];
  for (const price of [...new Set(prices)].sort((a, b) => b - a)) {
    const between = [];
    let next = below(rungs.at(-1) ?? price);
    for (; next > price && between.length <= MOST_EMPTY_RUNGS; next = below(next)) between.push(next);
    rungs.push(...(between.length > MOST_EMPTY_RUNGS ? [null] : between), price);
  }
  while (rungs.length < room) {
    rungs.unshift(above(rungs[0]));
    if (rungs.length < room && below(rungs.at(-1)) > 0) rungs.push(below(rungs.at(-1)));
  }
  return rungs;
}

function rangeCell(range, price, isFormer, at) {
  const edge = at ? "of-order range" : "of-order range edge";
  const ends = range ? [range.reference, range.limit] : [];
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  if (!(low <= price && price <= high)) return td(edge);
  const classes = [edge, "inside", price === high && "top", price === low && "bottom", isFormer && "former"];
  const text = price === range.limit ? "limit" : price === range.reference ? "ref" : "";
  return td(classes.filter(Boolean).join(" "), el("div", "", text));
}

function table({ series, order, profile, room }) {
  const [bids, offers] = columnsOf(series, profile);
  const [ranges, marks] = [rangesOf(order), marksOf(order)];
  const quoted = [...bids, ...offers].flatMap((column) => [...column.sizes.keys()]);
  const prices = [...quoted, ...ranges.flatMap(Object.values), ...marks.map((mark) => mark.price)];
  if (!prices.length) return el("p", "empty", "Nobody quotes this series, and our book is empty.");

  const heading = (column) => el("th", `size ${column.classes}`, column.name);
  const group = (className, colSpan, text) => el("th", { className, colSpan }, text);
  const head = el(
    "thead", "",
    el("tr", "", group("bid", bids.length, "Bids"), el("th"), group("offer", offers.length, "Offers"),
      group("of-order edge", 2, "Trade range"), el("th", "of-order", order && "Order")),
    el("tr", "", bids.map(heading), el("th", "", "Price"), offers.map(heading),
      el("th", "of-order edge", "Receipt"), el("th", "of-order", "Recalc."), el("th", "of-order", order?.order_id)),
  );
  const rungs = rungsOf(prices, series.category, room);
  const rows = rungs.map((price, row) => {
    const size = (column) => td(`size ${column.side} ${column.classes}`, column.sizes.get(price));
    const isBest = (side) => series.nbbo[side] && cents(series.nbbo[side]) === price;
    const classes = [quoted.includes(price) && "quoted", isBest("bid") && "best-bid", isBest("offer") && "best-offer"];
    const level = price ?? rungs[row - 1] - 0.5;
    return el(
      "tr", classes.filter(Boolean).join(" "),
      bids.map(size), td("price", price === null ? "⋮" : dollars(price)), offers.map(size),
      [0, 1].map((at) => rangeCell(ranges[at], level, at < ranges.length - 1, at)),
      td("of-order marks", marks.filter((mark) => mark.price === price).map((mark) => el("span", mark.tone, mark.text))),
    );
  });
  return el("table", "", head, el("tbody", "", rows));
}

function headline({ nbbo, halted, state, waiting, auctions }) {
  const side = (name) => [el("b", name, nbbo[name] ?? "–"), el("span", "figures dim", `× ${nbbo[`${name}_size`]}`)];
  const [auction] = auctions;
  return el(
    "div", "fact gap", el("span", "", "NBBO"), side("bid"), el("span", "dim", "/"), side("offer"), el("span", "gap"),
    auction && el("span", "state flash", `${AUCTIONS[auction.kind]}: ${auction.side} ${auction.quantity} at ${auction.price}`),
    halted && el("span", "state bad", "Halted"),
    !halted && state !== "open" && el("span", "state warn", STATES[state]),
    waiting > 0 && el("span", "state warn", `${waiting} waiting to open`),
  );
}

function legend(order) {
  if (!order) return "Select an order in this series to see its range.";
  const [first, second] = rangesOf(order).map((each) => `${dollars(each.reference)} to ${dollars(each.limit)}`);
  if (!first) return `Order ${order.order_id} has no range.`;
  const then = second ? `, recalculated at routing as ${second}` : "";
  return `Order ${order.order_id}: range ${first} on receipt${then}.`;
}

let centredOn = "";

const [contract, nbbo, rungs, foot] = [
  el("span", { id: "contract", className: "dim" }),
  el("div", { id: "nbbo" }),
  el("div", { id: "rungs", className: "scroll", tabIndex: 0 }),
  el("footer", { id: "legend" }),
];
export const ladderParts = { contract, body: [nbbo, rungs, foot] };

/** `series` is null where there is none to show. */
export function showLadder(series, selected, profile) {
  if (!series) {
    draw(rungs, [null], () => el("p", "empty", "Type a series, or ", link("chain", {}, "choose one from the chain"), "."));
    draw(nbbo, []);
    contract.textContent = foot.textContent = "";
    return;
  }
  const order = selected?.symbol === series.symbol ? selected : null;
  const room = Math.floor((rungs.clientHeight - HEAD_PX) / ROW_PX);
  contract.textContent = `${series.symbol} · ${series.category}`;
  foot.textContent = legend(order);
  rungs.classList.toggle("with-order", Boolean(order));
  draw(nbbo, [series], headline);
  const { scrollTop } = rungs;
  draw(rungs, [{ series, order, profile, room }], table);
  rungs.scrollTop = scrollTop;
  const best = rungs.querySelector(".best-offer, .best-bid");
  if (best && centredOn !== series.symbol) {
    rungs.scrollTop = best.offsetTop - rungs.clientHeight / 2;
    centredOn = series.symbol;
  }
}
