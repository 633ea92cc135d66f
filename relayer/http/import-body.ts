import type { RequestHandler } from "express";
import { importTooLarge } from "../core/admin/import-users";
import type { Settings } from "../settings/settings";
import { toRefusal } from "./to-refusal";

/** The size of a body that holds a file in Base64 is no setting, so the refusal names the limit on the file. */
export function namingImportLimit(settings: Settings, readBody: RequestHandler): RequestHandler {
  return (req, res, next) =>
    readBody(req, res, (error?: unknown) =>
      next(error && toRefusal(error).code === "too_large" ? importTooLarge(settings) : error),
    );
}
