// The price chart's panel. The exchange keeps no past quotes, so it notes the NBBO as it looks.

import { filtered } from "./actions.js";
import { get, orElse, part } from "./api.js";
import { chart } from "./chart.js";
import { draw, el, fact, fill, gap, panel, state } from "./dom.js";
import { filter, series, showValues } from "./forms.js";
import { amend, latest } from "./place.js";

const MOST_TRADES = 200;
const MOST_QUOTES = 1800;

const cents = (price) => (price == null ? null : Math.round(price * 100));

const picker = filter("pick-charted", (typed) => amend("trades", { series: typed.series }), series("Series", "series", { required: true }));
const figures = el("div", "facts");
const canvas = el("div", { id: "chart" });
const key = el("div", "facts", state("good", "Trades"), state("bid", "NBB"), state("offer", "NBO"));

let charted = null;
let trades = [];
let quotes = [];
let isWhole = true;

async function readTrades(symbol) {
  const page = await get("trades", { symbol, limit: MOST_TRADES }).catch(orElse(() => ({ trades: [] })));
  isWhole = !page.next_before;
  trades = page.trades
    .filter((each) => each.quantity && !each.legs.length) // a complex trade's price is a net
    .map((each) => ({ time: Date.parse(each.time), price: cents(each.price), quantity: each.quantity }))
    .reverse();
}

function summary() {
  if (!trades.length) return [["Trades", isWhole ? "none today" : "none lately"]];
  const prices = trades.map((each) => each.price / 100);
  return [
    ["Last", prices.at(-1).toFixed(2)],
    ["High", Math.max(...prices).toFixed(2)],
    ["Low", Math.min(...prices).toFixed(2)],
    [isWhole ? "Volume" : `Volume of the last ${trades.length}`, trades.reduce((sum, each) => sum + each.quantity, 0)],
  ];
}

export const prices = {
  node: panel("Price chart", [picker, figures, gap(), key], canvas),

  enter(place) {
    showValues(picker, { series: place.series ?? latest.series });
  },

  async look({ place, isStale, isNew }, fallback) {
    const symbol = place.series ?? (latest.series || fallback);
    if (symbol && !place.series) return amend("trades", { series: symbol });
    const book = symbol && (await filtered(picker.elements.series, get(`series/${part(symbol)}`, { depth: 1 })));
    if (!book) {
      draw(figures, []);
      return fill(canvas, el("p", "empty", "Type a series, or choose one from the trades below."));
    }
    if (symbol !== charted) quotes = [];
    else if (isNew && quotes.length) quotes.push({ time: quotes.at(-1).time }); // nobody looked meanwhile
    if (isStale || symbol !== charted) await readTrades(symbol);
    charted = symbol;
    quotes = [...quotes.slice(-MOST_QUOTES), { time: Date.now(), bid: cents(book.nbbo.bid), offer: cents(book.nbbo.offer) }];
    draw(figures, summary(), ([name, value]) => fact(name, el("span", "figures", value)));
    if (canvas.isConnected) fill(canvas, chart(trades, quotes, canvas.clientWidth, canvas.clientHeight));
  },
};
