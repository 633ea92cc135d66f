import { getAddress } from "ethers";
import { z } from "zod";
import { namesOf } from "../../core/approvals/decoding/chain-names";
import { availableFactorTypes } from "../../core/factors/available-types";
import { FACTOR_TYPES } from "../../settings/settings";
import { route, type Route } from "./route";

const factorTypes = z.array(z.enum(FACTOR_TYPES));

export const capabilityRoutes: Route[] = [
  route({
    method: "get",
    path: "/capabilities",
    summary: "What this relayer offers, so that a page shows only what works",
    access: "public",
    status: 200,
    reply: z.object({
      issuer: z.string(),
      factorTypes: factorTypes.describe("Those that can be added"),
      approvingTypes: factorTypes.describe("Those that may approve transactions"),
      mail: z.boolean(),
      approvals: z.object({
        ttlSeconds: z.int(),
        maxTtlSeconds: z.int().describe("The most that a client may ask for"),
      }),
      chains: z.array(
        z.object({
          chainId: z.int(),
          authenticator: z.string(),
          safeGuard: z.string().optional(),
          name: z.string(),
          currency: z.string(),
        }),
      ),
    }),
    handle: ({ services }) => ({
      issuer: services.settings.totp.issuer,
      factorTypes: availableFactorTypes(services),
      approvingTypes: services.settings.approvals.factors,
      mail: services.mailer.available,
      approvals: {
        ttlSeconds: services.settings.approvals.ttlSeconds,
        maxTtlSeconds: services.settings.approvals.maxTtlSeconds,
      },
      chains: services.settings.chains.map((chain) => ({
        chainId: chain.chainId,
        authenticator: getAddress(chain.authenticator),
        safeGuard: chain.safeGuard && getAddress(chain.safeGuard),
        ...namesOf(chain),
      })),
    }),
  }),
];
