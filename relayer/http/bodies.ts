import { json, urlencoded, type RequestHandler } from "express";

/** Any content type is read as JSON. A face that authenticates by cookie must guard against forged requests itself. */
export function jsonBody(limit: number, { strict = true } = {}): RequestHandler {
  return json({ limit, strict, type: () => true });
}

/** Mount it before {@link jsonBody}. */
export function formBody(limit: number): RequestHandler {
  return urlencoded({ limit, extended: false });
}
