import cors from "cors";
import { Router } from "express";
import { publishedKeys } from "../core/accounts/jwt";
import type { Services } from "../services";
import type { Face } from "./face";
import { presentProblem } from "./native/face";

/** The keys with which applications check a JWT. */
export function jwksFace(services: Services): Face {
  const routes = Router().get("/", async (_req, res) => {
    const keys = await publishedKeys(services);
    res.set("Cache-Control", "public, max-age=300").json(keys);
  });
  return {
    name: "jwks",
    mount: "/.well-known/jwks.json",
    cors: cors({ methods: "GET" }),
    routes,
    presentRefusal: presentProblem,
  };
}
