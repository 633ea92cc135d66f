import { STATUS_CODES } from "node:http";
import type { Response } from "express";
import { PROBLEM_STATUS } from "../../../sdk/protocol/problem";
import type { Refusal } from "../../common/errors";
import type { Services } from "../../services";
import { allowListedOrigins } from "../cors";
import type { Face } from "../face";
import { ACCESS_TOKEN } from "./credentials";
import { xivelyRoutes } from "./routes";

/** Where the status differs from the native API's, by a refusal's reason or else its code. */
const STATUS: Partial<Record<string, number>> = {
  nothing_to_challenge: 400,
  invalid_code: 401,
  not_enrolled: 401,
  verification_required: 401,
};

export function xivelyFace(services: Services): Face {
  return {
    name: "xively",
    mount: "/api/v1",
    cors: allowListedOrigins(services.settings, [ACCESS_TOKEN]),
    routes: xivelyRoutes(services),
    presentRefusal,
  };
}

function presentRefusal({ code, reason = code, message }: Refusal, res: Response): void {
  const statusCode = STATUS[reason] ?? STATUS[code] ?? PROBLEM_STATUS[code];
  res.status(statusCode).json({ statusCode, error: STATUS_CODES[statusCode], message });
}
