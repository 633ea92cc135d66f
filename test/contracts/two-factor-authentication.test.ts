import { setCode, setStorageAt, time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { BrowserProvider, concat, dataSlice, id, keccak256, N, toBeHex, Wallet, ZeroAddress, ZeroHash } from "ethers";
import { config, ethers } from "hardhat";
import { createProvider } from "hardhat/internal/core/providers/construction";
import { approvalDomain } from "../../sdk/protocol/approval";
import { appendTrailer, splitTrailer } from "../../sdk/protocol/trailer";
import { restoreChainAfterEach } from "../support/dapp";
import { callOf, deployAuthenticator, relayer, send } from "./fixtures";

const otherRelayer = new Wallet(id("other relayer"));

describe("TwoFactorAuthentication", () => {
  let gated, authenticator, owner, alice, bob, stranger, approve, sendApproved, call;

  restoreChainAfterEach();
  beforeEach(async () => {
    ({ authenticator, owner, alice, bob, stranger, approve, sendApproved } = await deployAuthenticator());
    gated = await ethers.deployContract("Protected", [authenticator]);
    call = callOf(alice, gated, "act", alice, 1);
  });

  const reverts = (promise, error) => expect(promise).to.be.revertedWithCustomError(authenticator, error);
  const accepts = (transaction) => expect(send(transaction)).to.emit(authenticator, "ApprovalUsed");

  describe("verifySignature", () => {
    it("answers true to the approval's target", async () => {
      const { proof } = splitTrailer((await approve(call, { target: bob.address })).data);
      const { verifySignature } = authenticator.connect(bob);
      expect(await verifySignature.staticCall(alice, alice, 0, keccak256(call.data), proof)).to.be.true;
    });

    it("lets nobody else spend a pending proof", async () => {
      const approved = await approve(call);
      const { proof } = splitTrailer(approved.data);
      for (const sender of [stranger, alice, owner]) {
        const attempt = authenticator.connect(sender).verifySignature(alice, alice, 0, keccak256(call.data), proof);
        await reverts(attempt, "TwoFactorUntrustedSigner");
      }
      await accepts(approved);
    });

    it("names a signer that it does not trust", async () => {
      const approved = await approve(call, { signer: otherRelayer });
      await reverts(send(approved), "TwoFactorUntrustedSigner").withArgs(otherRelayer);
    });

    it("names the zero address for a signature that is none", async () => {
      const tail = dataSlice(splitTrailer((await approve(call)).data).proof, 64);
      const data = appendTrailer(call.data, concat([ZeroHash, ZeroHash, tail]));
      await reverts(send({ ...call, data }), "TwoFactorUntrustedSigner").withArgs(ZeroAddress);
    });

    it("accepts an approval in the second of its deadline, and not in the next", async () => {
      const deadline = (await time.latest()) + 100;
      const [inTime, late] = [await approve(call, { deadline }), await approve(call, { deadline })];
      await time.setNextBlockTimestamp(deadline);
      await accepts(inTime);
      await time.setNextBlockTimestamp(deadline + 1);
      await reverts(send(late), "TwoFactorApprovalExpired").withArgs(deadline);
    });
  });

  describe("nonces", () => {
    it("are spent one at a time, in any order, across the edges of the bitmap's words", async () => {
      const nonces = [256n, 0n, 2n ** 64n - 1n, 255n, 257n, 2n ** 63n, 511n, 1n, 2n ** 32n];
      for (const [index, nonce] of nonces.entries()) {
        await accepts(await approve(call, { nonce }));
        const used = await Promise.all(nonces.map((each) => authenticator.isNonceUsed(each)));
        expect(used).to.eql(nonces.map((_, each) => each <= index));
      }
    });

    it("stay spent under a new signature, for another wallet, and from another relayer", async () => {
      await authenticator.setRelayer(otherRelayer);
      await accepts(await approve(call, { nonce: 7n }));
      for (const again of [
        await approve(call, { nonce: 7n, deadline: 2 ** 48 - 1 }),
        await approve(callOf(bob, gated, "act", bob, 1), { nonce: 7n }),
        await approve(call, { nonce: 7n, signer: otherRelayer }),
      ]) {
        await reverts(send(again), "TwoFactorApprovalUsed").withArgs(7);
      }
    });

    it("leave a spent signature no second encoding", async () => {
      const approved = await approve(call);
      await accepts(approved);
      const { proof } = splitTrailer(approved.data);
      const [r, vs, tail] = [dataSlice(proof, 0, 32), BigInt(dataSlice(proof, 32, 64)), dataSlice(proof, 64)];
      const [s, parity] = [BigInt.asUintN(255, vs), vs >> 255n];
      const withSignature = (...parts) => send({ ...call, data: appendTrailer(call.data, concat([...parts, tail])) });

      await reverts(withSignature(r, toBeHex(vs, 32)), "TwoFactorApprovalUsed");
      await reverts(withSignature(r, toBeHex(s, 32), toBeHex(27n + parity)), "TwoFactorApprovalMalformed");
      await reverts(withSignature(r, toBeHex(N - s, 32), toBeHex(28n - parity)), "TwoFactorApprovalMalformed");
      await reverts(withSignature(r, toBeHex(N - s, 32)), "TwoFactorUntrustedSigner");
    });
  });

  describe("its domain", () => {
    /** Copies both contracts, with the trusted relayer, as a fork of the chain would. */
    async function forkTo(chainId) {
      const networks = { hardhat: { ...config.networks.hardhat, chainId } };
      const fork = await createProvider({ ...config, networks }, "hardhat");
      for (const { target } of [authenticator, gated]) {
        await fork.send("hardhat_setCode", [target, await ethers.provider.getCode(target)]);
      }
      await fork.send("hardhat_setStorageAt", [authenticator.target, trustSlot(), toBeHex(1, 32)]);
      const provider = new BrowserProvider(fork);
      expect(await authenticator.connect(provider).isTrustedRelayer(relayer)).to.be.true;
      return provider;
    }

    // `_trusted` follows the two slots of Ownable2Step.
    const trustSlot = () => keccak256(concat([toBeHex(relayer.address, 32), toBeHex(2, 32)]));

    it("is published through ERC-5267", async () => {
      const { name, version, chainId, verifyingContract } = approvalDomain({
        chainId: 31337n,
        authenticator: authenticator.target,
      });
      const published = (await authenticator.eip712Domain()).toArray(true);
      expect(published).to.eql(["0x0f", name, version, chainId, verifyingContract, ZeroHash, []]);
    });

    it("voids earlier approvals in a fork with a new chain id", async () => {
      const fork = await forkTo(31338);
      const deadline = 2 ** 48 - 1;
      await reverts(fork.call(await approve(call, { deadline })), "TwoFactorUntrustedSigner");
      expect(await fork.call(await approve(call, { deadline, chainId: 31338 }))).to.equal("0x");
      expect((await authenticator.connect(fork).eip712Domain()).chainId).to.equal(31338);
    });

    it("follows the code to another address", async () => {
      const copy = Wallet.createRandom().address;
      await setCode(copy, await ethers.provider.getCode(authenticator));
      await setStorageAt(copy, trustSlot(), 1);
      gated = await ethers.deployContract("Protected", [copy]);
      call = callOf(alice, gated, "act", alice, 1);

      await reverts(send(await approve(call)), "TwoFactorUntrustedSigner");
      await expect(send(await approve(call, { authenticator: copy }))).to.emit(gated, "Acted");
    });
  });

  describe("relayers", () => {
    it("are trusted from the start, under the named owner", async () => {
      const deployed = await ethers.deployContract("TwoFactorAuthentication", [bob, [relayer, otherRelayer]]);
      await expect(deployed.deploymentTransaction()).to.emit(deployed, "RelayerAdded").withArgs(otherRelayer);
      expect(await deployed.owner()).to.equal(bob);
      const trusted = await Promise.all([relayer, otherRelayer, bob].map((each) => deployed.isTrustedRelayer(each)));
      expect(trusted).to.eql([true, true, false]);
    });

    it("are added beside the others", async () => {
      await expect(authenticator.setRelayer(otherRelayer))
        .to.emit(authenticator, "RelayerAdded")
        .withArgs(otherRelayer);
      await accepts(await approve(call, { signer: otherRelayer }));
      await accepts(await approve(call));
    });

    it("lose their outstanding approvals when removed, until trusted again", async () => {
      const approved = await approve(call);
      await expect(authenticator.removeRelayer(relayer)).to.emit(authenticator, "RelayerRemoved").withArgs(relayer);
      expect(await authenticator.isTrustedRelayer(relayer)).to.be.false;
      await reverts(send(approved), "TwoFactorUntrustedSigner").withArgs(relayer);

      await authenticator.setRelayer(relayer);
      await accepts(approved);
    });

    it("cannot be removed unless trusted", async () => {
      await reverts(authenticator.removeRelayer(otherRelayer), "TwoFactorUnknownRelayer").withArgs(otherRelayer);
    });

    it("are never the zero address", async () => {
      await reverts(authenticator.setRelayer(ZeroAddress), "TwoFactorInvalidRelayer");
      await reverts(
        ethers.deployContract("TwoFactorAuthentication", [owner, [ZeroAddress]]),
        "TwoFactorInvalidRelayer",
      );
    });

    it("are chosen by the owner alone, who changes in two steps", async () => {
      await authenticator.transferOwnership(bob);
      await reverts(authenticator.connect(bob).setRelayer(bob), "OwnableUnauthorizedAccount");
      await reverts(authenticator.connect(bob).removeRelayer(relayer), "OwnableUnauthorizedAccount");

      await authenticator.connect(bob).acceptOwnership();
      await expect(authenticator.connect(bob).removeRelayer(relayer)).to.emit(authenticator, "RelayerRemoved");
      await reverts(authenticator.setRelayer(relayer), "OwnableUnauthorizedAccount");
    });
  });

  describe("setRecoveryWallet", () => {
    it("binds a wallet, once, with the sender's approval", async () => {
      expect(await authenticator.getRecoveryWallet(alice)).to.equal(ZeroAddress);
      await expect(sendApproved(alice, authenticator, "setRecoveryWallet", bob))
        .to.emit(authenticator, "RecoveryWalletSet")
        .withArgs(alice, bob)
        .and.to.emit(authenticator, "ApprovalUsed")
        .withArgs(alice, 0);

      const again = sendApproved(alice, authenticator, "setRecoveryWallet", stranger);
      await reverts(again, "TwoFactorRecoveryWalletAlreadySet").withArgs(bob);
      expect(await authenticator.getRecoveryWallet(alice)).to.equal(bob);
    });

    it("refuses the key alone, the owner's too", async () => {
      for (const sender of [alice, owner]) {
        await reverts(authenticator.connect(sender).setRecoveryWallet(bob), "TwoFactorApprovalMissing");
      }
    });

    it("refuses the approval of another wallet, or for another target", async () => {
      const binding = callOf(alice, authenticator, "setRecoveryWallet", stranger);
      for (const overrides of [{ primaryWallet: stranger.address }, { target: gated.target }]) {
        await reverts(send(await approve(binding, overrides)), "TwoFactorUntrustedSigner");
      }
    });

    it("refuses the wallet itself and the zero address, before it asks for an approval", async () => {
      for (const wallet of [alice.address, ZeroAddress]) {
        const attempt = authenticator.connect(alice).setRecoveryWallet(wallet);
        await reverts(attempt, "TwoFactorInvalidRecoveryWallet").withArgs(wallet);
      }
    });
  });
});
