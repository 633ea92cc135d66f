import type { Services } from "../../services";
import { allowListedOrigins } from "../cors";
import type { Face } from "../face";
import { presentError } from "./errors";
import { wepayRoutes } from "./routes";

export function wepayFace(services: Services): Face {
  return {
    name: "wepay",
    // All of /v2, so that any other WePay call is refused in WePay's words. /v2/admin is Teamwire's.
    mount: /^\/v2(?!\/admin(?:\/|$))/i,
    cors: allowListedOrigins(services.settings),
    routes: wepayRoutes(services),
    presentRefusal: presentError,
  };
}
