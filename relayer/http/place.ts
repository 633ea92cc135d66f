import { isIP } from "node:net";
import type { Request } from "express";
import type { Place } from "../core/accounts/places";
import { clientAddress, userAgent } from "./request";

export function placeOf(req: Request): Place {
  // Behind a proxy it comes from a header, and it goes into notices. An IPv6 zone may hold any word.
  const ip = (req.ip ?? "").replace(/^::ffff:(?=\d+\.)|%.*/g, "");
  return { ip: isIP(ip) ? ip : undefined, network: clientAddress(req), agent: userAgent(req) };
}
