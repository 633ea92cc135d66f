// Only type-checked, in a project that has ethers and no viem.
import { wrapSigner } from "@only2fa/sdk/client";
import { createDialog } from "@only2fa/sdk/dialog";
import * as safe from "@only2fa/sdk/safe";
import { deployTwoFactor } from "@only2fa/sdk/testing";
import type { Contract, Wallet } from "ethers";

export async function use(wallet: Wallet, vault: Contract): Promise<unknown[]> {
  const { authenticator } = await deployTwoFactor(wallet);
  const trusted: boolean = await authenticator.isTrustedRelayer(wallet);
  // @ts-expect-error TypeChain knows that this gives an address.
  const owner: number = await authenticator.owner();
  const wrapped = wrapSigner(wallet, { relayer: "http://127.0.0.1:8080", dialog: createDialog() });
  return [safe, trusted, owner, vault.connect(wrapped)];
}
