// Talks to the exchange. The token lasts as long as the tab.

import { byId } from "./dom.js";

const WAIT_MS = 35_000;

/** The exchange, or the page before asking it, said no. */
export class Refusal extends Error {
  constructor(message, status = 422) {
    super(message);
    this.status = status;
  }
}

const exactly = (_, value) => (typeof value === "bigint" ? JSON.rawJSON(String(value)) : value);

let signingIn = null;

function signIn(wasRefused) {
  signingIn ??= new Promise((resolve) => {
    const dialog = byId("sign-in");
    const form = dialog.querySelector("form");
    byId("refused").hidden = !wasRefused;
    dialog.onclose = () => {
      signingIn = null;
      resolve();
    };
    form.onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem("token", form.token.value.trim());
      form.reset();
      dialog.close();
    };
    dialog.showModal();
  });
  return signingIn;
}

export async function send(method, path, body, signal) {
  for (;;) {
    const token = sessionStorage.getItem("token");
    const headers = { "Content-Type": "application/json" };
    if (token) headers.Authorization = `Bearer ${token}`;
    const response = await fetch(`api/${path}`, {
      method,
      headers,
      body: JSON.stringify(body, exactly),
      signal: signal ?? AbortSignal.timeout(WAIT_MS),
    });
    if (response.ok) return response;
    const problem = await response.json().catch(() => ({ detail: `HTTP ${response.status}` }));
    if (response.status !== 401) throw new Refusal(problem.detail, response.status);
    if (token === sessionStorage.getItem("token")) await signIn(Boolean(token));
  }
}

export const call = async (method, path, body) => (await send(method, path, body)).json();
export const part = encodeURIComponent;

export function get(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  return call("GET", given.length ? `${path}?${new URLSearchParams(given)}` : path);
}

/** For a `catch`: a refusal of what was asked becomes `fallback`'s value, and an outage stays an error. */
export const orElse = (fallback) => (error) => {
  if (error instanceof Refusal && error.status < 500) return fallback(error);
  throw error;
};
