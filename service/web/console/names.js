// How the console spells a series and a state, and how it reads a series back.

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const OCC = /^([A-Z0-9]{1,6}) *(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/;
const SPELLED = /^([A-Z0-9]{1,6}) (\d\d?) ?([A-Z]{3}) ?(\d\d) (\d{1,5}(?:\.\d{1,3})?) ?(C|P|CALL|PUT)$/;
const CLASS = /^[A-Z0-9]{1,6}$/;

export const EXAMPLE_SERIES = "XYZ301220C00050000";

export const STATES = {
  "pre-open": "Pre-open", opening: "Opening", open: "Open", halted: "Halted", "post-close": "Post-close", closed: "Closed",
};

export const AUCTIONS = {
  flash: "Flash", pim: "PIM", facilitation: "Facilitation", solicitation: "Solicitation", block: "Block", exposure: "Exposure",
};

/** Such as "20Dec30", from "2030-12-20". */
export const expiryName = (date) => `${date.slice(8)}${MONTHS[date.slice(5, 7) - 1]}${date.slice(2, 4)}`;

export function partsOf(symbol) {
  const [, root, year, month, day, right, strike] = OCC.exec(symbol ?? "") ?? [];
  return root && MONTHS[month - 1] ? { root, expiry: `20${year}-${month}-${day}`, right, strike: strike / 1000 } : null;
}

/** Such as "XYZ 20Dec30 50 C". A class is left as it is. */
export function contractName(symbol) {
  const parts = partsOf(symbol);
  return parts ? `${parts.root} ${expiryName(parts.expiry)} ${parts.strike} ${parts.right}` : (symbol ?? "");
}

/** False for a series that would expire on a day such as 31Feb30. */
export function hasTrueExpiry(symbol) {
  const [, root, year, month, day] = OCC.exec(symbol) ?? [];
  return !root || new Date(Date.UTC(`20${year}`, month - 1, day)).toISOString().startsWith(`20${year}-${month}-${day}`);
}

const tidy = (typed) => typed.trim().toUpperCase().replace(/\s+/g, " ");

/** The OCC symbol of what `contractName` wrote, or of an OCC symbol; otherwise null. */
export function seriesOf(typed) {
  const text = tidy(typed);
  if (OCC.test(text)) return text.replace(" ", "");
  const [, root, day, name, year, strike, right] = SPELLED.exec(text) ?? [];
  const month = MONTHS.findIndex((each) => each.toUpperCase() === name) + 1;
  if (!month) return null;
  const padded = (figure, width) => String(figure).padStart(width, "0");
  return `${root}${year}${padded(month, 2)}${padded(day, 2)}${right[0]}${padded(Math.round(strike * 1000), 8)}`;
}

export const classOrSeriesOf = (typed) => (CLASS.test(tidy(typed)) ? tidy(typed) : seriesOf(typed));

export const legName = ({ side, ratio, symbol }) => `${side} ${ratio} ${contractName(symbol)}`;
