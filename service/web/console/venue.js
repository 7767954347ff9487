// Sessions, away markets, children in doubt and controls, each with its actions.

import { act, actionButton, graveButton } from "./actions.js";
import { part } from "./api.js";
import { button, draw, el, gap, panel, state, td } from "./dom.js";
import { whole } from "./forms.js";
import { contractName } from "./names.js";
import { latest, link } from "./place.js";
import { listing, row } from "./tables.js";

const BEHAVIOURS = {
  fill: ["Fills", {}],
  short_fill: ["Fills up to 5", { quantity: 5 }],
  reject: ["Rejects", {}],
  delay: ["Delays 1 s", { delay_ms: 1000 }],
  silent: ["Silent", {}],
  disconnect: ["Disconnects", {}],
};

const upOrDown = (isUp) => td("", isUp ? state("good", "Up") : state("bad", "Down"));
const field = (ariaLabel, properties) => el("input", { ariaLabel, title: ariaLabel, ...properties });

function sessionRow({ session, firm, version, dialect, roles, logged_on, address, next_in, next_out, killed, behaviour }) {
  const [path, kill] = [`sessions/${part(session)}`, `kill-switches/${part(firm)}`];
  return row(
    session,
    el("td", { className: "name", title: [`firm ${firm}`, ...roles].join(", ") }, session),
    td("dim", version.slice(4), dialect === "ise" && " ise"),
    el("td", { className: "wraps", title: address ?? "" },
      logged_on ? state("good", "Logged on") : state("dim", "Off"),
      killed && el("span", "bad", " Killed"),
      behaviour !== "normal" && [" ", link("faults", { session }, el("span", "warn", "Fault"))]),
    td("num dim", next_in),
    td("num dim", next_out),
    td("actions",
      logged_on
        ? graveButton("Disconnect", `Log ${session} out?`, "POST", `${path}/disconnect`)
        : graveButton("Reset", `Start ${session} from 1? Earlier reports can then not be resent.`, "POST", `${path}/reset`),
      killed
        ? actionButton("Lift kill", "DELETE", kill)
        : graveButton("Kill", `Cancel all of ${firm}'s orders and quotes, and refuse new ones?`, "PUT", kill)),
  );
}

function behaviourOf(market, behaviour) {
  const options = Object.entries(BEHAVIOURS).map(([value, [text]]) =>
    el("option", { value, selected: value === behaviour }, text));
  const onchange = async ({ target }) => {
    await act(target, "PUT", `test/markets/${part(market)}/behaviour`, { mode: target.value, ...BEHAVIOURS[target.value][1] });
    target.value = behaviour; // a row that did change is drawn afresh
  };
  return el("select", { ariaLabel: `${market}'s behaviour`, onchange }, options);
}

function marketRow({ market, quotes_up, orders_up, excluded, in_nbbo, reachable, behaviour }, testing) {
  const whyNot = excluded ? "Excluded" : !in_nbbo ? "Out" : orders_up ? "In doubt" : "Unreachable";
  return row(
    market,
    td("name", market), upOrDown(quotes_up), upOrDown(orders_up),
    in_nbbo && reachable ? td("", "Counts") : td("warn", whyNot),
    td("dim", behaviour && testing ? behaviourOf(market, behaviour) : behaviour ? "yes" : "no"),
    td("actions", actionButton(excluded ? "Include" : "Exclude", excluded ? "DELETE" : "PUT", `exclusions/${part(market)}`)),
  );
}

function childRow({ child_id, market, side, quantity, filled, price }) {
  const more = field("Filled beyond what is known", { inputMode: "numeric", value: 0 });
  const at = field("Fill price", { value: price });
  const resolve = (control) =>
    confirm(`Did ${market} fill ${more.value} more of child ${child_id}? This cannot be undone.`) &&
    act(control, "POST", `children/${part(child_id)}/resolve`, { quantity: whole(more.value), price: at.value });
  return row(
    child_id,
    td("wraps", el("span", "figures bad", child_id), ` ${market} ${side} ${quantity - filled} at ${price}`),
    td("actions dim", "filled ", more, " at ", at, button("Resolve", resolve, "danger")),
  );
}

function classRow({ symbol, category, price_levels, bands, halted }) {
  const setting = (caption, of, value, path, body) =>
    field(`${caption} of ${of}: type a value and press Enter`, {
      caption,
      value,
      onkeydown: ({ key, target }) => key === "Enter" && act(target, "PUT", path, body(target.value)),
      onblur: ({ target }) => (target.value = value),
    });
  const banded = bands.map(({ amount }, at) => (bands[at + 1] ? `${amount} below ${bands[at + 1].from}` : amount));
  const amount = bands.length > 1
    ? banded.join(", then ")
    : setting("ATR amount", category, bands[0].amount, `atr/${category}`, (text) => ({ amount: text }));
  const levels = setting("Price levels", symbol, price_levels, `classes/${symbol}/price-levels`, (text) => ({ price_levels: whole(text) }));
  return row(
    symbol,
    td("", link("chain", { class: symbol }, symbol)), td("dim", category), td("wraps", amount), td("", levels),
    td("actions", halted ? state("bad", "Halted") : graveButton("Halt", `Halt all of ${symbol}?`, "PUT", `halts/${symbol}`)),
  );
}

const haltRow = (symbol) =>
  row(symbol, td("bad", contractName(symbol)), td("actions", actionButton("Resume", "DELETE", `halts/${symbol}`)));

/** A short list under a panel's main one, which is usually empty. */
function exceptions(list, title, id) {
  const [count, body] = [el("span"), el("tbody", { id })];
  list.node.append(el("h3", "", title, count), el("table", "cards", body));
  return (items, build) => {
    Object.assign(count, { textContent: items.length || "none", className: items.length ? "bad" : "" });
    draw(body, items, build);
  };
}

const sessionList = listing("sessions", ["Session", "FIX", "State", "#In", "#Out", ""]);
const marketList = listing("markets", ["Market", "Quotes", "Orders", "NBBO", "Simulated", ""]);
const classList = listing("classes", ["Class", "Category", "ATR amount", "Levels", ""]);
const showChildren = exceptions(marketList, "Children in doubt", "children");
const showHalts = exceptions(classList, "Halts", "halts");
const haltSeries = button(
  "Halt the ladder's series",
  (control) => confirm(`Halt ${contractName(latest.series)}?`) && act(control, "PUT", `halts/${part(latest.series)}`),
  "danger",
);

export const venuePanels = [
  panel("Sessions", [], sessionList.node),
  panel("Away markets", [], marketList.node),
  panel("Controls", [gap(), haltSeries], classList.node),
];

export function showVenue({ status, sessions, markets, children, book }) {
  const classes = status.classes.map((each) => ({
    ...each, bands: status.atr[each.category], halted: status.halted.includes(each.symbol),
  }));
  // The ticket's own session has no connection to act on.
  const members = sessions.filter((each) => each.session !== "(console)" || each.killed);
  sessionList.show(members, sessionRow, "No session is configured, and none has logged on.");
  marketList.show(markets, (market) => marketRow(market, status.testing), "No away market is configured.");
  classList.show(classes, classRow, "No class is configured.");
  showChildren(children, childRow);
  showHalts(status.halted, haltRow);
  haltSeries.disabled = !book || book.halted;
}
