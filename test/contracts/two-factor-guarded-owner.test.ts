import { time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { AbiCoder, keccak256 } from "ethers";
import { ethers } from "hardhat";
import { restoreChainAfterEach } from "../support/dapp";
import { callOf, deployClone, send } from "./fixtures";
import { behavesLikeGuardedOwner, DELAY } from "./guarded-owner-behaviour";

describe("TwoFactorGuardedOwner", () => {
  let guarded, authenticator, owner, alice, stranger, approve;

  restoreChainAfterEach();
  behavesLikeGuardedOwner(async (fixture, delay) => {
    ({ authenticator, owner, alice, stranger, approve } = fixture);
    return (guarded = await ethers.deployContract("Guarded", [authenticator, delay, owner]));
  });

  const reverts = (promise, error) => expect(promise).to.be.revertedWithCustomError(guarded, error);
  const needsApproval = (promise) => reverts(promise, "TwoFactorApprovalMissing");

  it("lets a constructor or a clone's initializer name the first owner, who is then guarded", async () => {
    const clone = await deployClone(guarded);
    await clone.initialize(alice);
    for (const contract of [clone, await ethers.deployContract("Guarded", [authenticator, DELAY, alice])]) {
      expect(await contract.owner()).to.equal(alice);
      await needsApproval(contract.connect(alice).transferOwnership(stranger));
    }
  });

  it("keeps its state in the slots that release 0.1.0 used, since proxies may hold it", async () => {
    await guarded.scheduleOwnershipTransfer(alice);
    const slotOf = (key, slot) => keccak256(AbiCoder.defaultAbiCoder().encode(["uint256", "uint256"], [key, slot]));
    const readyAt = await ethers.provider.getStorage(guarded, slotOf(alice.address, slotOf(0, 1)));
    expect(BigInt(readyAt)).to.equal((await time.latest()) + DELAY);

    await send(await approve(callOf(owner, guarded, "cancelSchedule")));
    expect(await ethers.provider.getStorage(guarded, 0)).to.equal((1n << 168n) | BigInt(owner.address));
  });

  describe("with Ownable2Step", () => {
    beforeEach(async () => {
      guarded = await ethers.deployContract("GuardedTwoStep", [authenticator, DELAY]);
      await guarded.transferOwnership(alice);
    });

    it("needs the owner's approval of the acceptance, not the new owner's", async () => {
      const acceptance = callOf(alice, guarded, "acceptOwnership");
      await needsApproval(send(acceptance));
      await reverts(send(await approve(acceptance)), "TwoFactorUntrustedSigner");
      await send(await approve(acceptance, { primaryWallet: owner.address }));
      expect(await guarded.owner()).to.equal(alice);
    });

    it("or else the delay", async () => {
      await guarded.scheduleOwnershipTransfer(alice);
      await time.increase(DELAY);
      await guarded.connect(alice).acceptOwnership();
      expect(await guarded.owner()).to.equal(alice);
    });
  });
});
