// The order types, the fields that each has, and the request that a filled-in ticket makes.

const INSTRUCTIONS = [
  "all_or_none", "iso", "do_not_route", "skip_flash", "sweep", "add_liquidity", "reprice", "refill_each_trade", "close",
];
const HIDDEN = ["side", "price", "size"];

const WHOSE = ["session", "capacity", "account", "firm", "cl_ord_id", "close"];
const TERMS = ["side", "quantity", "instrument", ...WHOSE];
const HANDLING = ["time_in_force", "all_or_none", "iso"];
const ORDER = [...TERMS, ...HANDLING, "do_not_route", "skip_flash", "sweep", "add_liquidity", "reprice", "prefer", "direct"];
const CROSS = [...TERMS, ...HANDLING, "price", "cross.contra"];
const SHARED = ["cross.step_up", "cross.share"];

/** `only` fixes whether it is complex, and `may` lists what is optional here though required elsewhere. */
export const TYPES = {
  limit: { group: "Orders", name: "Limit", fields: [...ORDER, "price"] },
  market: { group: "Orders", name: "Market", fields: ORDER },
  stop: {
    group: "Orders", name: "Stop", only: "series", fields: [...ORDER, "stop_price"],
    about: "It waits off the book, and becomes a market order at its stop price.",
  },
  stop_limit: {
    group: "Orders", name: "Stop-limit", only: "series", fields: [...ORDER, "price", "stop_price"],
    about: "It waits off the book, and becomes a limit order at its stop price.",
  },
  reserve: {
    group: "Orders", name: "Reserve", fields: [...ORDER, "price", "stop_price", "show", "vary", "refill_each_trade"], may: ["stop_price"],
    about: "It shows only a part of its size.",
  },
  block: {
    group: "Auctions", name: "Block", only: "series", instruction: "block",
    fields: [...TERMS, ...HANDLING, "price", ...HIDDEN.map((each) => `hide_${each}`)],
    about: "An auction of 50 contracts or more, which trades at one price.",
  },
  expose: {
    group: "Auctions", name: "Exposure", only: "legs", instruction: "expose", fields: [...TERMS, "time_in_force", "price"], may: ["price"],
    about: "A complex order that is auctioned first. With no price, it is a market order.",
  },
  pim: { group: "Crosses", name: "PIM", fields: [...CROSS, ...SHARED], about: "The Price Improvement Mechanism. Type the agency side." },
  facilitation: {
    group: "Crosses", name: "Facilitation", fields: [...CROSS, ...SHARED, "cross.stopped"], about: "For 50 contracts or more. Type the agency side.",
  },
  solicitation: {
    group: "Crosses", name: "Solicitation", fields: [...CROSS, "cross.stopped"], about: "For 500 contracts or more. Type the agency side.",
  },
  customer: { group: "Crosses", name: "Customer cross", fields: [...CROSS, "cross.stopped"], about: "Two Priority Customers trade at once." },
  qcc: { group: "Crosses", name: "QCC", fields: CROSS, about: "A Qualified Contingent Cross of 1,000 contracts or more trades at once." },
  armed: {
    group: "Responses", name: "Response to the next auction", only: "series", fields: ["quantity", "price", "capacity", "symbol"],
    about: "A simulated member sends it as soon as the next auction starts, on the other side.",
  },
  response: {
    group: "Responses", name: "Response to a running auction", fields: [...TERMS, "time_in_force", "price", "auction_id"],
    about: "An auction lasts a second at most. Its id is its OrderID and a number, such as 403-1.",
  },
};

export function ticketOf({ type, instrument, ...typed }) {
  const { group, instruction } = TYPES[type];
  const body = { price: null, instructions: instruction ? [instruction] : [], hide: [], legs: [] };
  if (group === "Crosses") body.cross = { kind: type };
  for (const [name, value] of Object.entries(typed)) {
    const [head, middle, tail] = name.split(".");
    if (INSTRUCTIONS.includes(name)) body.instructions.push(name);
    else if (name.startsWith("hide_")) body.hide.push(name.slice("hide_".length));
    else if (head === "legs") (body.legs[middle] ??= {})[tail] = value;
    else if (head === "cross") body.cross[middle] = value;
    else body[name] = value;
  }
  return body;
}
