import { getAddress } from "ethers";
import { z } from "zod";
import type { DescribedCall } from "../../core/approvals/decoding/describe-call";
import { WARNINGS } from "../../core/approvals/decoding/warnings";

export const describedCall = z.object({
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
  warnings: z.array(z.enum(WARNINGS)),
});

export function presentCall(call: DescribedCall): z.input<typeof describedCall> {
  return { ...call, to: getAddress(call.to), caller: getAddress(call.caller), value: String(call.value) };
}
