import { Router } from "express";
import { isWebAddress } from "../../core/streams/event-types/load";
import type { Services } from "../../services";
import { API_VERSION, reply, urlOf } from "./reply";

const EVENT_TYPES_PATH = "reg/event-types/flat.json";

export function serviceRoutes(services: Services): Router {
  const router = Router();
  const { service, http } = services.settings;

  router.get("/:username/service/info", (_req, res) => {
    reply(services, res, {
      serial: service.serial,
      name: service.name,
      api: urlOf(services, "{username}/"),
      access: urlOf(services, "reg/access/"),
      register: urlOf(services, "reg/"),
      home: service.home || http.publicUrl,
      support: service.support || http.publicUrl,
      terms: service.terms || http.publicUrl,
      eventTypes: isWebAddress(service.eventTypes) ? service.eventTypes : urlOf(services, EVENT_TYPES_PATH),
      version: API_VERSION,
      features: { noHF: true },
    });
  });

  router.get(`/${EVENT_TYPES_PATH}`, (_req, res) => void res.json(services.profile.eventTypes.document));

  // The client's `hosting: "auto"` takes the first that is available.
  router.get("/reg/hostings", (_req, res) => {
    const { name } = service;
    const hostings = { default: { name, available: true, availableCore: urlOf(services, "") } };
    reply(services, res, { regions: { default: { name, zones: { default: { name, hostings } } } } });
  });

  return router;
}
