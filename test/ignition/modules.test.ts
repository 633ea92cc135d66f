import { buildModule } from "@nomicfoundation/hardhat-ignition/modules";
import { expect } from "chai";
import { Wallet } from "ethers";
import hre from "hardhat";
import Authenticator from "../../ignition/modules/Authenticator";
import Vault from "../../ignition/modules/Vault";
import { signApproval } from "../../sdk/protocol/sign-approval";
import { restoreChainAfterEach } from "../support/dapp";

describe("Hardhat Ignition", () => {
  const signer = Wallet.createRandom();
  restoreChainAfterEach();

  it("deploys a vault that pays out with the signer's approval", async () => {
    const parameters = { Authenticator: { signer: signer.address } };
    const { authenticator, vault } = await hre.ignition.deploy(Vault, { parameters });
    const [deployer] = await hre.ethers.getSigners();
    expect(await authenticator.owner()).to.equal(deployer.address);

    await vault.deposit({ value: 100n });
    await expect(vault.withdraw(40n)).to.be.revertedWithCustomError(vault, "TwoFactorApprovalMissing");
    const call = { target: vault.target, value: 0n, data: vault.interface.encodeFunctionData("withdraw", [40n]) };
    const approval = {
      ...call,
      primaryWallet: deployer.address,
      caller: deployer.address,
      nonce: 1n,
      deadline: 2 ** 40,
    };
    const data = await signApproval(signer, { chainId: 31337, authenticator: authenticator.target }, approval);
    await expect(deployer.sendTransaction({ to: vault, data })).to.changeEtherBalance(deployer, 40n);
  });

  it("gives the authenticator to another owner", async () => {
    const owner = Wallet.createRandom().address;
    const parameters = { Authenticator: { signer: signer.address, owner } };
    const { authenticator } = await hre.ignition.deploy(Authenticator, { parameters });
    expect(await authenticator.owner()).to.equal(owner);
  });

  it("takes the package's abi/ files as artifacts", async () => {
    const { default: artifact } = await import("only2fa/abi/TwoFactorAuthentication.json", { with: { type: "json" } });
    const shipped = buildModule("Shipped", (m) => ({
      authenticator: m.contract("Shipped", artifact, [m.getAccount(0), [signer.address]]),
    }));
    const { authenticator } = await hre.ignition.deploy(shipped);
    expect(await authenticator.isTrustedRelayer(signer)).to.equal(true);
  });
});
