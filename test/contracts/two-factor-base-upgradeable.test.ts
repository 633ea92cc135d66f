import { expect } from "chai";
import { id, keccak256, toBeHex, ZeroAddress, ZeroHash } from "ethers";
import { ethers } from "hardhat";
import { restoreChainAfterEach } from "../support/dapp";
import { deployAuthenticator, deployClone, deployProxy } from "./fixtures";
import { behavesLikeTwoFactorBase } from "./shared-behaviour";

describe("TwoFactorBaseUpgradeable", () => {
  let fixture, implementation, gated, authenticator, owner, alice, sendApproved;

  restoreChainAfterEach();
  beforeEach(async () => {
    fixture = await deployAuthenticator();
    ({ authenticator, owner, alice, sendApproved } = fixture);
    implementation = await ethers.deployContract("ProtectedUpgradeable");
    gated = await deployProxy(implementation, "initialize", authenticator.target, owner.address);
  });

  const reverts = (promise, error) => expect(promise).to.be.revertedWithCustomError(gated, error);

  behavesLikeTwoFactorBase(() => ({ ...fixture, gated }));

  it("keeps its state in the ERC-7201 slot of its namespace", async () => {
    const slot = BigInt(keccak256(toBeHex(BigInt(id("only2fa.storage.TwoFactorBase")) - 1n, 32))) & ~0xffn;
    await gated.disable2FAProtection();
    expect(await ethers.provider.getStorage(gated, slot)).to.equal((1n << 160n) | BigInt(authenticator.target));
    expect(await ethers.provider.getStorage(gated, 0)).to.equal(ZeroHash);
  });

  it("runs no protected function until it is initialised", async () => {
    const blank = await deployClone(implementation);
    await reverts(blank.act(alice, 1), "TwoFactorApprovalMissing");
    await reverts(sendApproved(alice, blank, "act", alice, 1), "TwoFactorInvalidAuthenticator").withArgs(ZeroAddress);

    await blank.initialize(authenticator, alice);
    expect(await blank.owner()).to.equal(alice);
    await expect(sendApproved(alice, blank, "act", alice, 1)).to.emit(blank, "Acted");
  });

  it("refuses an authenticator without code", async () => {
    const blank = await deployClone(implementation);
    await reverts(blank.initialize(alice, owner), "TwoFactorInvalidAuthenticator").withArgs(alice);
  });

  it("takes its authenticator in an initializer only", async () => {
    await reverts(gated.initialize(authenticator, alice), "InvalidInitialization");
    for (const chained of [true, false]) {
      await reverts(gated.initializeOutsideInitializer(authenticator, chained), "NotInitializing");
    }
  });

  it("can guard its upgrade, and move to a new authenticator in it", async () => {
    const next = await ethers.deployContract("ProtectedUpgradeable");
    const successor = await deployAuthenticator();
    const data = next.interface.encodeFunctionData("reinitialize", [successor.authenticator.target]);

    await reverts(gated.upgradeToAndCall(next, data), "TwoFactorApprovalMissing");
    await expect(sendApproved(owner, gated, "upgradeToAndCall", next, data))
      .to.emit(gated, "Upgraded")
      .withArgs(next);

    expect(await gated.owner()).to.equal(owner);
    await reverts(sendApproved(alice, gated, "act", alice, 1), "TwoFactorUntrustedSigner");
    await expect(successor.sendApproved(alice, gated, "act", alice, 1)).to.emit(gated, "Acted");
  });
});
