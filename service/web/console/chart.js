// Draws a series' trades and NBBO against time.

import { el } from "./dom.js";
import { local } from "./time.js";

const MARGIN = { top: 12, right: 14, bottom: 24 };
const FIGURE_PX = 7;
const TIME_LABEL_PX = 150;
const LEAST_SPAN_MS = 10_000;
const MOST_LEVELS = 6;

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat());
  return node;
}

/** Round prices in cents, from below the lowest to above the highest. */
function levelsOf(prices) {
  const [low, high] = [Math.min(...prices), Math.max(...prices)];
  let step = 1;
  for (let turn = 0; (high - low) / step > MOST_LEVELS - 2; turn++) step *= [2, 2.5, 2][turn % 3];
  const levels = [];
  for (let level = Math.max(0, Math.ceil(low / step) - 1) * step; level <= high + step; level += step) levels.push(level);
  return levels;
}

/** A quote holds until the next, and a missing one breaks the line. */
function steps(quotes, side, x, y) {
  return quotes
    .map((quote, at) => {
      const isJoined = quotes[at - 1]?.[side] != null;
      const across = isJoined ? `H${x(quote.time)}` : "";
      if (quote[side] == null) return across;
      return isJoined ? `${across}V${y(quote[side])}` : `M${x(quote.time)} ${y(quote[side])}`;
    })
    .join("");
}

/** Both lists are oldest first, with times in milliseconds and prices in cents. */
export function chart(trades, quotes, width, height) {
  const prices = [...trades.map((each) => each.price), ...quotes.flatMap(({ bid, offer }) => [bid, offer])].filter((each) => each != null);
  if (!prices.length) return el("p", "empty", "This series has no trade today, and no quote.");
  const dollars = (cents) => (cents / 100).toFixed(2);
  const levels = levelsOf(prices);
  const times = [...trades, ...quotes].map((each) => each.time);
  const end = Math.max(...times);
  const span = Math.max(1.02 * (end - Math.min(...times)), LEAST_SPAN_MS);
  const [left, right] = [16 + FIGURE_PX * dollars(levels.at(-1)).length, width - MARGIN.right];
  const bottom = height - MARGIN.bottom;
  const x = (time) => (right - ((end - time) / span) * (right - left)).toFixed(1);
  const y = (price) => (bottom - ((price - levels[0]) / (levels.at(-1) - levels[0])) * (bottom - MARGIN.top)).toFixed(1);

  const gaps = Math.max(1, Math.floor((right - left) / TIME_LABEL_PX));
  const timeLabels = Array.from({ length: gaps + 1 }, (_, at) => {
    const time = end - span + (span * at) / gaps;
    const anchor = at === 0 ? "start" : at === gaps ? "end" : "middle";
    return svg("text", { x: x(time), y: height - 7, "text-anchor": anchor }, local(time).clock);
  });
  const largest = Math.max(...trades.map((each) => each.quantity));
  const dot = ({ time, price, quantity }) =>
    svg("circle", { cx: x(time), cy: y(price), r: 2.5 + 3.5 * Math.sqrt(quantity / largest) },
      svg("title", {}, `${quantity} at ${dollars(price)}, ${local(time).clock}`));
  const summary = trades.length ? `${trades.length} trades, the last at ${dollars(trades.at(-1).price)}` : "No trades";
  return svg(
    "svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": summary },
    levels.map((level) => svg("path", { class: "level", d: `M${left} ${y(level)}H${right}` })),
    levels.map((level) => svg("text", { x: left - 6, y: y(level), dy: 4, "text-anchor": "end" }, dollars(level))),
    timeLabels,
    ["bid", "offer"].map((side) => svg("path", { class: side, d: steps(quotes, side, x, y) })),
    svg("polyline", { points: trades.map(({ time, price }) => `${x(time)},${y(price)}`).join(" ") }),
    trades.map(dot),
  );
}
