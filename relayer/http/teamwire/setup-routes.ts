import { Router, type Response } from "express";
import { z } from "zod";
import { decimalId, typedCode } from "../../common/fields";
import { parse } from "../../common/parse";
import { beginTotpSetup, completeTotpSetup, totpSetupUri, turnOffFactors } from "../../core/admin/admin-factors";
import type { Services } from "../../services";
import { qrJpeg } from "./qr-jpeg";
import { admit, callerOf, versionOf } from "./session";

const completeBody = z.object({ token: typedCode });
const imagePath = z.object({ id: decimalId });
const disablePath = z.object({ hash: z.string().toLowerCase().optional() });

export function setupRoutes(services: Services): Router {
  const router = Router();
  const anyAdmin = admit(services, "setUpOwnFactor");

  async function sendQrCode(res: Response, factorId: number): Promise<void> {
    res.type("image/jpeg").send(qrJpeg(await totpSetupUri(services, callerOf(res), factorId)));
  }

  router.get("/2fa", anyAdmin, async (req, res) => {
    const factorId = await beginTotpSetup(services, callerOf(res));
    res.set("Alt", `${services.settings.http.publicUrl}/v${versionOf(req)}/admin/2fa/qr/${factorId}.jpg`);
    await sendQrCode(res, factorId);
  });

  router.get("/2fa/qr/:id.jpg", anyAdmin, (req, res) => sendQrCode(res, parse(imagePath, req.params).id));

  router.post("/2fa", anyAdmin, async (req, res) => {
    await completeTotpSetup(services, callerOf(res), parse(completeBody, req.body ?? {}).token);
    res.json({});
  });

  router.delete("/2fa{/:hash}", admit(services, "removeOwnFactors"), async (req, res) => {
    await turnOffFactors(services, callerOf(res), parse(disablePath, req.params).hash);
    res.json({});
  });

  return router;
}
