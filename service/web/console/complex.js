// The complex order books, beside the auctions.

import { get } from "./api.js";
import { auctions } from "./auctions.js";
import { button, draw, el, fact, gap, panel, td } from "./dom.js";
import { amend, here, link } from "./place.js";
import { seriesLink } from "./tables.js";

const PAGE = 20;

const offsetOf = (place) => Math.max(0, Number.parseInt(place.offset?.slice(0, 9), 10) || 0);
const turn = (step) => () => amend("complex", { offset: Math.max(0, offsetOf(here().place) + step) || null });
const [previous, next] = [button("Previous", turn(-PAGE)), button("Next", turn(PAGE))];
const books = el("div", { id: "strategies" });
const empty = el("p", { className: "empty", hidden: true }, "No complex order rests. A strategy has a book while it has open orders.");

function depth({ bids, offers }) {
  const headings = ["Orders", "Size", "Bid", "Offer", "Size", "Orders"].map((name) => el("th", "num", name));
  const rows = Array.from({ length: Math.max(bids.length, offers.length, 1) }, (_, at) =>
    el("tr", "",
      td("num dim", bids[at]?.orders), td("num", bids[at]?.size), td("num bid", bids[at]?.price ?? (at ? null : "–")),
      td("num offer", offers[at]?.price ?? (at ? null : "–")), td("num", offers[at]?.size), td("num dim", offers[at]?.orders)));
  return el("table", "", el("thead", "", el("tr", "", headings)), el("tbody", "", rows));
}

function strategy({ legs, nbbo, book }, testing) {
  const key = legs.map(({ side, ratio, symbol }) => `${side} ${ratio} ${symbol}`).join();
  return el(
    "article", { key },
    el("div", "legs",
      legs.map(({ side, ratio, symbol }) => el("div", "", el("span", side, `${side.toUpperCase()} ${ratio} `), seriesLink(symbol))),
      fact("Legs' NBBO", el("span", "figures", `${nbbo.bid ?? "–"} / ${nbbo.offer ?? "–"}`)),
      testing && link("ticket", { legs: key }, "Trade this strategy")),
    depth(book),
  );
}

export const complex = {
  title: "Complex and auctions",
  pauseMs: 500,
  node: el("div", { id: "complex" }, panel("Complex books", [gap(), previous, next], el("div", "scroll", books, empty)), auctions.node),

  enter() {},

  async look({ status, place }) {
    const offset = offsetOf(place);
    const [found] = await Promise.all([get("strategies", { offset, limit: PAGE + 1 }), auctions.look(status)]);
    if (offset && !found.length) return amend("complex", { offset: null });
    draw(books, found.slice(0, PAGE), (each) => strategy(each, status.testing));
    [empty.hidden, previous.disabled, next.disabled] = [found.length > 0, !offset, found.length <= PAGE];
  },
};
