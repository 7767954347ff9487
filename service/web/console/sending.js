// What both tickets share: their choices, and sending an order.

import { Refusal, call } from "./api.js";

export const CAPACITIES = {
  customer: "Customer", professional: "Professional", firm: "Firm", "broker-dealer": "Broker-Dealer",
  proprietary: "Proprietary", "market-maker": "Market maker", "away-market-maker": "Away market maker",
};

const FIELD_OF_CODE = { INCREMENT: "price", UNKNOWN_SERIES: "series", SIZE: "quantity", DUPLICATE: "cl_ord_id" };

/** `show` is given the orders that it made, even rejected ones. Returns words for the notice. */
export async function sendTicket(body, show) {
  const { orders } = await call("POST", "test/tickets", body);
  const [{ order_id, status, code, reason }] = orders;
  show(orders);
  if (status !== "rejected") return `Sent order ${order_id}.`;
  const field = code === "INCREMENT" && /stop/i.test(reason) ? "stop_price" : FIELD_OF_CODE[code];
  throw new Refusal(`${field ?? "the body"}: Rejected as ${code}: ${reason}`);
}
