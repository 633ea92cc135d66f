import { isIP } from "node:net";
import type { RequestHandler } from "express";

function withoutPort(hop: string): string {
  if (isIP(hop)) return hop;
  const address = /^\[(.+)\](:\d+)?$/.exec(hop)?.[1] ?? hop.replace(/:\d+$/, "");
  return isIP(address) ? address : hop;
}

/**
 * Some proxies write `192.0.2.1:50001`. Each connection would then count as a new client, and no hop would match an
 * address in `http.trustProxy`.
 */
export const dropForwardedPorts: RequestHandler = ({ headers }, _res, next) => {
  const forwarded = headers["x-forwarded-for"];
  if (forwarded?.includes(":")) {
    const hops = String(forwarded).split(",");
    headers["x-forwarded-for"] = hops.map((hop) => withoutPort(hop.trim())).join(", ");
  }
  next();
};
