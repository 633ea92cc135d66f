// Only type-checked, in a project that has viem and no ethers.
import { createDialog } from "@only2fa/sdk/dialog";
import { deployTwoFactor } from "@only2fa/sdk/testing";
import { twoFactor } from "@only2fa/sdk/viem";
import { createWalletClient, http, parseAbi, type Address } from "viem";
import { hardhat } from "viem/chains";

export async function use(account: Address, address: Address): Promise<unknown[]> {
  const wallet = createWalletClient({ account, chain: hardhat, transport: http() });
  const client = wallet.extend(twoFactor({ relayer: "http://127.0.0.1:8080", dialog: createDialog() }));
  const call = { address, abi: parseAbi(["function withdraw(uint256)"]), functionName: "withdraw" } as const;
  // @ts-expect-error The ABI's types are intact.
  await client.writeContract({ ...call, args: ["1"] });
  const helpers = await deployTwoFactor(wallet);
  const authenticator: Address = helpers.address;
  return [authenticator, await helpers.wrap(wallet).writeContract({ ...call, args: [1n] })];
}
