import type { Chain } from "../chain/chain";
import type { ApprovalSigner } from "../chain/signer";
import { Refusal } from "../common/errors";
import type { Context } from "./context";

export interface ApprovalContext extends Context {
  chains: Map<number, Chain>;
  signer: ApprovalSigner;
}

export function chainOf({ chains }: ApprovalContext, chainId: number): Chain {
  const chain = chains.get(chainId);
  if (chain) return chain;
  const served = [...chains.keys()].join(", ") || "none yet";
  throw new Refusal("unknown_chain", `This relayer does not serve chain ${chainId}. It serves: ${served}.`, {
    field: "chainId",
  });
}
