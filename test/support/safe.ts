import { Wallet } from "ethers";
import hre from "hardhat";
import { deploySafeContracts } from "../../scripts/support/safe-contracts";
import { fundedWallet } from "./chain";
import { restoreChainAfterEach } from "./dapp";
import { bindRecoveryWallet } from "./recovery";
import { startRelayer } from "./relayer";

/**
 * For each test: a real relayer with a guard; `alice`, who is enrolled and has a recovery wallet; and her `safe`, not
 * yet protected, with 1000 of `token`. `options` are for the SDK, and their `askForCode` counts `prompts`.
 */
export function useSafe(version = "1.4.1") {
  const world = {};
  restoreChainAfterEach();

  beforeEach(async () => {
    const relayer = await startRelayer();
    Object.assign(world, { relayer, prompts: 0 }, await deploySafeContracts(version));
    world.guard = await hre.ethers.deployContract("TwoFactorSafeGuard", [relayer.authenticator]);
    world.setChain = (fields) =>
      relayer.restart({ chains: [{ ...relayer.chain, safeGuard: world.guard.target, ...fields }] });
    await world.setChain();

    const alice = (world.alice = await (await relayer.walletUser()).enrolTotp());
    world.recovery = new Wallet((await bindRecoveryWallet(alice)).privateKey, hre.ethers.provider);
    await alice.wallet.sendTransaction({ to: world.recovery, value: 10n ** 18n });
    world.payee = (await fundedWallet()).address;
    world.token = await hre.ethers.deployContract("PermitToken");
    world.newSafe = async (owners, threshold = 1) => {
      const safe = await world.createSafe(owners, threshold);
      await world.token.mint(safe, 1000);
      return safe;
    };
    world.safe = await world.newSafe([alice.wallet.address]);
    world.pay = (amount) => callTo(world.token, "transfer", world.payee, amount);
    world.paid = () => world.token.balanceOf(world.payee);
    const askForCode = () => (++world.prompts, alice.nextCode());
    world.options = { safe: world.safe.target, wallet: alice.wallet, relayer: relayer.url, askForCode };
  });
  afterEach(() => world.relayer.close());
  return world;
}

export function callTo(contract, name, ...args) {
  return { to: contract.target, value: "0", data: contract.interface.encodeFunctionData(name, args) };
}
