import { getAddress } from "ethers";
import { z } from "zod";
import type { DescribedCall } from "../../core/approvals/decoding/describe-call";
import { DIRECTIONS, FORECAST_STATES } from "../../core/approvals/decoding/forecast";
import type { Preview } from "../../core/approvals/decoding/preview";
import { WARNINGS } from "../../core/approvals/decoding/warnings";
import type { Call } from "../../core/approvals/policy";

const warnings = z.array(z.enum(WARNINGS));

const oneCall = z.object({
  to: z.string(),
  contractName: z.string().optional(),
  caller: z.string(),
  value: z.string(),
  amount: z.string().describe("`value` in the chain's coin"),
  data: z.string(),
  decoded: z
    .object({
      source: z.enum(["listed", "standard"]),
      name: z.string(),
      arguments: z.array(
        z.object({ name: z.string(), type: z.string(), value: z.string(), amount: z.string().optional() }),
      ),
    })
    .optional()
    .describe("Only if it encodes to `data` again"),
  summary: z.string().optional().describe("A sentence for people; its wording may change"),
  warnings,
});

export const describedCall = oneCall.extend({
  warnings: warnings.describe("Also those of every call inside it"),
  nested: z
    .array(
      oneCall.extend({
        path: z.array(z.int()).describe("`[2, 1]` is the first call inside the second"),
        delegate: z.boolean().describe("The code at `to` runs as `caller`"),
        hasTrailer: z.boolean().describe("`data` ends in an approval of its own, which `decoded` leaves out"),
      }),
    )
    .describe("The calls inside it, each before those that it carries"),
});

export function presentCall(call: DescribedCall): z.input<typeof describedCall> {
  return { ...call, ...spelt(call), nested: call.nested.map((inner) => ({ ...inner, ...spelt(inner) })) };
}

function spelt({ to, caller, value }: Call): { to: string; caller: string; value: string } {
  return { to: getAddress(to), caller: getAddress(caller), value: String(value) };
}

export const simulationReply = z.object({
  state: z.enum(FORECAST_STATES),
  transfers: z.array(
    z.object({
      direction: z.enum(DIRECTIONS).describe("As seen from the wallet or the Safe"),
      from: z.string(),
      to: z.string(),
      token: z.string().optional().describe("Absent for the chain's coin"),
      tokenId: z.string().optional(),
      value: z.string().optional().describe("In base units. Absent for an ERC-721 token"),
      amount: z.string().describe("For people"),
    }),
  ),
  incomplete: z.boolean().describe("More happens than `transfers` shows"),
  warnings,
});

export function presentSimulation(simulation: Preview["simulation"]): z.input<typeof simulationReply> {
  const transfers = simulation.transfers.map(({ from, to, token, tokenId, value, ...transfer }) => ({
    ...transfer,
    from: getAddress(from),
    to: getAddress(to),
    token: token && getAddress(token),
    tokenId: tokenId?.toString(),
    value: value?.toString(),
  }));
  return { ...simulation, transfers };
}
