import { time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import hre from "hardhat";
import { createWalletClient, custom, encodeFunctionData, getContract } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { hardhat } from "viem/chains";
import { deployTwoFactor } from "../../../sdk/testing";
import { fundedWallet } from "../../support/chain";
import { failureOf, restoreChainAfterEach } from "../../support/dapp";

const { ethers, network } = hre;

describe("only2fa/testing, with viem wallets", () => {
  const transport = custom(network.provider, { retryCount: 0 });
  const walletOf = (account) => createWalletClient({ account, chain: hardhat, transport });
  let owner, alice, twoFactor, vault, withdrawal;

  before(async () => {
    const signer = await fundedWallet();
    owner = walletOf((await ethers.getSigners())[0].address);
    alice = walletOf(privateKeyToAccount(signer.privateKey));
    twoFactor = await deployTwoFactor(owner);
    vault = await ethers.deployContract("DelegatedVault", [twoFactor.address]);
    await vault.deposit({ value: 100n });
    await vault.connect(signer).deposit({ value: 100n });
    const { abi } = await hre.artifacts.readArtifact("DelegatedVault");
    withdrawal = { address: vault.target, abi, functionName: "withdraw", args: [1n] };
  });
  restoreChainAfterEach();

  it("approves for JSON-RPC and local accounts, also through getContract and a year later", async () => {
    for (const wallet of [owner, alice]) {
      await twoFactor.wrap(wallet).writeContract(withdrawal);
      await time.increase(time.duration.years(1));
      await getContract({ ...withdrawal, client: { wallet: twoFactor.wrap(wallet) } }).write.withdraw([2n]);
      expect(await vault.balanceOf(wallet.account.address)).to.equal(97n);
    }
  });

  it("makes approvals that the contract refuses", async () => {
    const codeOf = async (options) => (await failureOf(twoFactor.wrap(owner, options).writeContract(withdrawal))).code;
    expect(await codeOf({ expired: true })).to.equal("approval_expired");
    expect(await codeOf({ untrusted: true })).to.equal("untrusted_signer");
    expect(await codeOf({ primaryWallet: alice })).to.equal("untrusted_signer");
  });

  it("gives calldata for a wallet client and a contract as they are", async () => {
    const data = await twoFactor.approve({ from: alice, to: withdrawal, data: encodeFunctionData(withdrawal) });
    await alice.sendTransaction({ to: vault.target, data });
    expect(await vault.balanceOf(alice.account.address)).to.equal(99n);
  });
});
