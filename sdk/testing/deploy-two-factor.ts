import type * as Ethers from "ethers";
import type { ViemTestTwoFactor, ViemWallet } from "./viem-types";
import { deployWithEthers, type TestTwoFactor } from "./with-ethers";
import { deployWithViem, type ViemModules } from "./with-viem";

/**
 * Deploys an authenticator that `owner` owns and that trusts a throwaway key, and approves calls with that key.
 * `owner` is an ethers signer or a viem wallet client, and only its library is loaded.
 *
 * @example
 * const twoFactor = await deployTwoFactor(owner);
 * const vault = await ethers.deployContract("Vault", [twoFactor.address]);
 * await vault.connect(twoFactor.wrap(alice)).withdraw(1n);
 */
export function deployTwoFactor(owner: ViemWallet): Promise<ViemTestTwoFactor>;
export function deployTwoFactor(owner: Ethers.Signer): Promise<TestTwoFactor>;
export async function deployTwoFactor(owner: unknown): Promise<TestTwoFactor | ViemTestTwoFactor> {
  const { provider, account } = Object(owner) as { provider?: unknown; account?: unknown };
  if (provider) return deployWithEthers((await load("ethers")) as typeof Ethers, owner as Ethers.Signer);
  if (account) {
    const modules = await Promise.all(["viem", "viem/accounts", "viem/actions"].map(load));
    return deployWithViem(Object.assign({}, ...modules) as ViemModules, owner as ViemWallet);
  }
  throw new TypeError(
    "deployTwoFactor takes an ethers signer that is connected to a provider, or a viem wallet client with an account.",
  );
}

/** As the test itself would, since both libraries have one set of classes for `require` and another for `import`. */
async function load(name: string): Promise<object> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- Only one of the two need be installed.
  return (typeof module === "object" ? require(name) : await import(name)) as object;
}
