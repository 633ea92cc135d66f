import { z } from "zod";
import { address, plainText } from "../common/fields";

const unit = z.strictObject({
  symbol: plainText(20).min(1).describe("Shown after the amount"),
  decimals: z.int().min(0).max(77).describe("Digits after the point"),
});
export type Unit = z.output<typeof unit>;

const contract = z.strictObject({
  address: address.describe("Address of the contract"),
  name: plainText(60).min(1).optional().describe("What the confirmation page calls it"),
  abi: z
    .union([z.string().min(1), z.array(z.union([z.string(), z.looseObject({})]))])
    .optional()
    .describe("Path of a JSON ABI or a compiler's artifact, or a list of function signatures"),
  units: z
    .record(z.string(), unit)
    .default({})
    .describe("Arguments to show as amounts, each under the key `function.argument`"),
  token: unit.optional().describe("If it is an ERC-20 token: its symbol and decimals, in place of what it reports"),
  requireConfirmation: z.boolean().default(false).describe("Approve calls to it on the confirmation page only"),
});
export type ContractSettings = z.output<typeof contract>;

export const contractSettings = z
  .array(contract)
  .refine((list) => new Set(list.map((one) => one.address)).size === list.length, "lists a contract twice")
  .default([])
  .describe("Contracts that the confirmation page knows");
