// Running auctions. Each lasts a second at most, so those that the event stream has told of stay listed.

import { get } from "./api.js";
import { storyOf } from "./blotter.js";
import { el, gap, panel, state, td } from "./dom.js";
import { changes } from "./events.js";
import { AUCTIONS } from "./names.js";
import { link } from "./place.js";
import { instrument, listing, orderLink, row, seriesLink } from "./tables.js";
import { timeOf } from "./time.js";

const MOST_RECENT = 15;
const START = /^data: \{"time":"[^"]*","kind":"(flash|auction)_started"/;

let heard = []; // newest first

changes.addEventListener("heard", ({ detail: lines }) => {
  const started = lines.filter((line) => START.test(line)).slice(-MOST_RECENT).map((line) => JSON.parse(line.slice("data: ".length)));
  heard = [...started.reverse(), ...heard].slice(0, MOST_RECENT);
});

const headings = (last) => ["Auction", "Kind", "#Order", "Side", "#Qty", "Series", "#Price", last];
const running = listing("running", headings("Ends"));
const recent = listing("recent", headings("Began"));
const arm = link("ticket", { type: "armed" }, "Arm a response to the next");

const auctionRow = (auction) =>
  row(
    auction.auction_id,
    td("figures dim", auction.auction_id),
    td("", state(auction.time ? "dim" : "flash", AUCTIONS[auction.kind])),
    td("num", orderLink(auction.order_id)),
    td(auction.side, auction.side.toUpperCase()),
    td("num", auction.quantity),
    td("instrument", instrument(auction, seriesLink)),
    td("num", auction.price ?? "MKT"),
    td("dim", timeOf(auction.time ?? auction.ends_at, "exact")),
  );

/** The event names only the order, whose terms are read once. */
async function withTerms(event) {
  if (event.order === undefined) event.order = await storyOf(event.order_id);
  if (!event.order) return [];
  const { symbol, legs, side } = event.order;
  const { auction_id, order_id, quantity, price, time, auction: kind = "flash" } = event;
  return [{ auction_id, order_id, quantity, price, time, kind, symbol, legs, side }];
}

export const auctions = {
  node: el("div", "stack", panel("Running auctions", [gap(), arm], running.node), panel("Recent auctions", [], recent.node)),

  async look(status) {
    const now = await get("auctions", { limit: 50 });
    arm.hidden = !status.testing;
    running.show(now, auctionRow, "No auction is running. Each lasts a second at most.");
    const ended = heard.filter((event) => now.every((each) => each.auction_id !== event.auction_id));
    const rows = (await Promise.all(ended.map(withTerms))).flat();
    recent.show(rows, auctionRow, "Auctions that start while this page is open stay listed here.");
  },
};
