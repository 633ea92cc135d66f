import type { Response } from "express";
import { SECOND } from "../../common/clock";
import type { Services } from "../../services";

export const MOUNT = "/pryv";
export const API_VERSION = "2.0.0";

/** Pryv's clients set their clocks by `meta`, and fail on a reply without it. */
export function reply({ clock, settings }: Services, res: Response, body: object, status = 200): void {
  const meta = { apiVersion: API_VERSION, serverTime: clock() / SECOND, serial: settings.service.serial };
  res.status(status).set("API-Version", API_VERSION);
  res.json({ ...body, meta });
}

export function urlOf({ settings }: Services, path: string): string {
  return `${settings.http.publicUrl}${MOUNT}/${path}`;
}

/** The user's API, with the token where a URL has its user name. */
export function apiEndpointOf(services: Services, username: string, token: string): string {
  return urlOf(services, `${username}/`).replace("://", `://${token}@`);
}
