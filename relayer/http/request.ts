import type { Request } from "express";
import ipaddr from "ipaddr.js";

export function bearerToken(req: Request): string | undefined {
  return /^Bearer +(\S+)$/i.exec(req.headers.authorization ?? "")?.[1];
}

/** What per-IP limits count. One IPv6 customer has a whole /64. */
export function clientAddress(req: Request): string {
  const ip = req.ip ?? "";
  if (!ip.includes(":") || !ipaddr.isValid(ip)) return ip;
  return ipaddr.process(ip).toByteArray().slice(0, 8).join(".");
}

/** A name for the browser or app, to show in lists of sessions and devices. */
export function userAgent(req: Request): string {
  return (req.headers["user-agent"] ?? "").replace(/\p{Cc}/gu, " ").slice(0, 200);
}
