// Times are shown in the schedule's zone, whatever the browser's is, and always name it.

import { el } from "./dom.js";

const PARTS = {
  year: "numeric", month: "2-digit", day: "2-digit", hour: "2-digit", minute: "2-digit", second: "2-digit",
  fractionalSecondDigits: 3, hourCycle: "h23", timeZoneName: "short",
};
const formatIn = (timeZone) => new Intl.DateTimeFormat("en-US", { ...PARTS, timeZone });

let zone = "UTC";
let format = formatIn(zone);

export function useZone(name) {
  if (name === zone) return;
  zone = name;
  try {
    format = formatIn(name);
  } catch {
    format = formatIn("UTC"); // the browser's list of zones may be older than the exchange's
  }
}

export function local(time) {
  const it = Object.fromEntries(format.formatToParts(new Date(time)).map(({ type, value }) => [type, value]));
  const clock = `${it.hour}:${it.minute}:${it.second}`;
  return {
    date: `${it.year}-${it.month}-${it.day}`,
    clock: `${clock} ${it.timeZoneName}`,
    exact: `${clock}.${it.fractionalSecond} ${it.timeZoneName}`,
  };
}

export const inFull = (time) => `${local(time).date} ${local(time).exact}`;

/** `detail` is "clock" or "exact". */
export const timeOf = (time, detail = "clock") => el("time", { dateTime: time, title: inFull(time) }, local(time)[detail]);
