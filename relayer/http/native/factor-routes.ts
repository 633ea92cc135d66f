import { z } from "zod";
import { toIso } from "../../common/clock";
import { decimalId, plainText, token } from "../../common/fields";
import { addFactor } from "../../core/changes/add-factor";
import { confirmFactor } from "../../core/changes/confirm-factor";
import { editFactor } from "../../core/changes/preferences";
import { removeFactor } from "../../core/changes/remove-factors";
import { revokeDevice } from "../../core/changes/revoke-device";
import { readVerifiedActor } from "../../core/factors/authority";
import { codeEvidence } from "../../core/factors/code-evidence";
import { devicesOf } from "../../core/factors/devices";
import { isProvisional, labelOf, type Factor } from "../../core/factors/factor";
import { registrationEvidence } from "../../core/factors/kinds/passkeys";
import { listFactors } from "../../core/factors/list-factors";
import { sendChallenge } from "../../core/factors/send-challenge";
import { FACTOR_TYPES } from "../../settings/settings";
import { qrDataUrl } from "../qr";
import { route, type Route } from "./route";
import { answerWith, passkeyOptions, time } from "./shapes";

const STATES = { pending: "pending", active: "confirmed", retired: "removed" } as const;

const params = z.object({ id: decimalId });
const nickname = plainText(100).optional();
const backupCodes = z.array(z.string()).optional().describe("Shown this once");
const additions = { nickname, enrolmentToken: token.optional().describe("An operator's leave to enrol without proof") };

const factorReply = z.object({
  id: z.string(),
  type: z.enum(FACTOR_TYPES),
  state: z.enum(Object.values(STATES)),
  nickname: z.string(),
  label: z.string().describe("Safe to show before the second factor is proved"),
  createdAt: time,
  provisionalUntil: time
    .optional()
    .describe("Added without strong proof: until then it is not strong and can be undone"),
});

function presentFactor(factor: Factor, now: number): z.input<typeof factorReply> {
  return {
    id: String(factor.id),
    type: factor.type,
    state: STATES[factor.state as keyof typeof STATES],
    nickname: factor.nickname,
    label: labelOf(factor),
    createdAt: toIso(factor.createdAt),
    provisionalUntil: isProvisional(factor, now) ? toIso(factor.provisionalUntil ?? 0) : undefined,
  };
}

export const factorRoutes: Route[] = [
  route({
    method: "get",
    path: "/factors",
    summary: "List the account's factors, masked",
    access: "enrolling",
    status: 200,
    reply: z.object({
      factors: z.array(
        factorReply.extend({
          default: z.boolean(),
          remaining: z.int().optional(),
          signsIn: z.boolean().optional().describe("Whether a passkey is known to sign in alone"),
        }),
      ),
      removed: z.array(factorReply).describe("During a hold, the removed factors that can undo it"),
    }),
    async handle({ services, session }) {
      const { factors, earlier } = await listFactors(services, session);
      const now = services.clock();
      return {
        factors: factors.map((one) => ({
          ...presentFactor(one, now),
          default: one.isDefault,
          remaining: one.remaining,
          signsIn: one.signsIn,
        })),
        removed: earlier.map((one) => presentFactor(one, now)),
      };
    },
  }),
  route({
    method: "post",
    path: "/factors",
    summary: "Add a factor. Backup codes replace the earlier ones at once; any other factor must be confirmed",
    access: "enrolling",
    body: z.discriminatedUnion("type", [
      z.object({ type: z.enum(["totp", "backup", "passkey"]), ...additions }),
      z.object({ type: z.enum(["sms", "voice"]), phone: z.string().max(50), ...additions }),
    ]),
    status: 201,
    reply: factorReply.extend({
      secret: z.string().optional(),
      uri: z.string().optional(),
      qr: z.string().optional().describe("`uri` as a PNG in a data URL"),
      options: passkeyOptions.optional(),
      backupCodes,
    }),
    async handle({ services, session, body: { enrolmentToken, ...request } }) {
      const { factor, totp, passkey, backupCodes } = await addFactor(services, session, request, { enrolmentToken });
      const qr = totp && (await qrDataUrl(totp.uri));
      return { ...presentFactor(factor, services.clock()), ...totp, qr, options: passkey, backupCodes };
    },
  }),
  route({
    method: "post",
    path: "/factors/:id/challenge",
    summary: "Send a code by SMS or voice. For other factors it does nothing",
    access: "enrolling",
    params,
    body: z.object({ channel: z.enum(["sms", "voice"]).optional().describe("The factor's own by default") }),
    status: 202,
    handle: ({ services, session, params, body }) => sendChallenge(services, session, params.id, body.channel),
  }),
  route({
    method: "post",
    path: "/factors/:id/confirm",
    summary: "Confirm a factor, which also verifies the session. The first comes with backup codes",
    access: "enrolling",
    params,
    body: answerWith({}),
    status: 200,
    reply: factorReply.extend({ backupCodes }),
    async handle({ services, session, params, body }) {
      const evidence = "code" in body ? codeEvidence(body.code) : registrationEvidence(body.credential);
      const { factor, backupCodes } = await confirmFactor(services, session, params.id, evidence, {
        backupCodes: "first",
      });
      return { ...presentFactor(factor, services.clock()), backupCodes };
    },
  }),
  route({
    method: "patch",
    path: "/factors/:id",
    summary: "Rename a factor, or make it the default",
    access: "complete",
    params,
    body: z.object({ nickname, default: z.literal(true).optional() }),
    status: 200,
    reply: factorReply,
    async handle({ services, session, params, body }) {
      const edits = { nickname: body.nickname, makeDefault: body.default };
      return presentFactor(await editFactor(services, session, params.id, edits), services.clock());
    },
  }),
  route({
    method: "delete",
    path: "/factors/:id",
    summary: "Remove a factor",
    access: "enrolling",
    params,
    status: 204,
    handle: ({ services, session, params }) => removeFactor(services, session, params.id),
  }),
  route({
    method: "get",
    path: "/devices",
    summary: "List the trusted devices",
    access: "complete",
    status: 200,
    reply: z.object({
      devices: z.array(
        z.object({ id: z.string(), name: z.string(), createdAt: time, lastUsedAt: time, expiresAt: time }),
      ),
    }),
    async handle({ services, session }) {
      const { account } = await readVerifiedActor(services, session);
      const devices = await devicesOf(services, account.id, services.clock());
      return {
        devices: devices.map(({ id, name, createdAt, lastUsedAt, expiresAt }) => ({
          id,
          name,
          createdAt: toIso(createdAt),
          lastUsedAt: toIso(lastUsedAt),
          expiresAt: toIso(expiresAt),
        })),
      };
    },
  }),
  route({
    method: "delete",
    path: "/devices/:id",
    summary: "Stop trusting a device",
    access: "complete",
    params: z.object({ id: plainText(100) }),
    status: 204,
    handle: ({ services, session, params }) => revokeDevice(services, session, params.id),
  }),
];
