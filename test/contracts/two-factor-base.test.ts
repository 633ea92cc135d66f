import { expect } from "chai";
import { concat, dataLength, dataSlice, toBeHex, ZeroAddress, ZeroHash, zeroPadBytes } from "ethers";
import { ethers } from "hardhat";
import { appendTrailer, splitTrailer } from "../../sdk/protocol/trailer";
import { restoreChainAfterEach } from "../support/dapp";
import { callOf, deployAuthenticator, deployClone, deployProxy, outcomeOf, relayer, send } from "./fixtures";
import { behavesLikeTwoFactorBase } from "./shared-behaviour";

const MARKER = "0x32464131";

describe("TwoFactorBase", () => {
  let fixture, gated, authenticator, owner, alice, bob, approve, sendApproved, call;

  restoreChainAfterEach();
  beforeEach(async () => {
    fixture = await deployAuthenticator();
    ({ authenticator, owner, alice, bob, approve, sendApproved } = fixture);
    gated = await ethers.deployContract("Protected", [authenticator]);
    call = { ...callOf(alice, gated, "act", alice, 1), value: 5n };
  });

  const refuses = (transaction, error) => expect(send(transaction)).to.be.revertedWithCustomError(gated, error);
  const accepts = (transaction) => expect(send(transaction)).to.emit(gated, "Acted").withArgs(alice, 1);

  behavesLikeTwoFactorBase(() => ({ ...fixture, gated }));

  describe("behind an ERC-1967 proxy", () => {
    beforeEach(async () => {
      gated = await deployProxy(gated, "initialize", owner.address);
    });

    behavesLikeTwoFactorBase(() => ({ ...fixture, gated }));
  });

  describe("behind an ERC-1167 proxy", () => {
    let implementation;

    beforeEach(async () => {
      implementation = gated;
      gated = await deployClone(implementation);
      await gated.initialize(owner);
    });

    behavesLikeTwoFactorBase(() => ({ ...fixture, gated }));

    it("is protected before it is initialised", async () => {
      const blank = await deployClone(implementation);
      expect(await blank.owner()).to.equal(ZeroAddress);
      await refuses(callOf(alice, blank, "act", alice, 1), "TwoFactorApprovalMissing");
    });

    it("shares no approval with its implementation or another clone", async () => {
      const approved = await approve(callOf(alice, gated, "act", alice, 1));
      await refuses({ ...approved, to: implementation.target }, "TwoFactorUntrustedSigner");
      await refuses({ ...approved, to: (await deployClone(implementation)).target }, "TwoFactorUntrustedSigner");
      await accepts(approved);
    });
  });

  describe("its authenticator", () => {
    it("must have code", async () => {
      for (const address of [ZeroAddress, alice.address]) {
        await expect(ethers.deployContract("Protected", [address]))
          .to.be.revertedWithCustomError(gated, "TwoFactorInvalidAuthenticator")
          .withArgs(address);
      }
    });

    for (const [name, answer] of Object.entries({
      false: ZeroHash,
      nothing: "0x",
      "a word that is no boolean": toBeHex(2, 32),
      "less than a word": toBeHex(1, 31),
    })) {
      it(`refuses by answering ${name}`, async () => {
        const odd = await ethers.deployContract("FixedAnswer", [answer]);
        gated = await ethers.deployContract("Protected", [odd]);
        await expect(sendApproved(alice, gated, "act", alice, 1))
          .to.be.revertedWithCustomError(gated, "TwoFactorInvalidAuthenticator")
          .withArgs(odd);
      });
    }

    it("may read proofs of another size, up to the largest", async () => {
      gated = await ethers.deployContract("Protected", [await ethers.deployContract("FixedAnswer", [toBeHex(1, 32)])]);
      for (const size of [0, 65_535]) {
        await accepts({ ...call, to: gated.target, data: appendTrailer(call.data, zeroPadBytes("0x", size)) });
      }
    });
  });

  describe("when one field differs from the approval", () => {
    let approved;

    beforeEach(async () => {
      approved = await approve(call, { nonce: 7n });
    });

    const withCall = (name, ...args) => ({
      data: appendTrailer(gated.interface.encodeFunctionData(name, args), splitTrailer(approved.data).proof),
    });
    const signedWith = (overrides) => approve(call, { nonce: 7n, ...overrides });
    const otherAuthenticator = () => ethers.deployContract("TwoFactorAuthentication", [owner, [relayer]]);

    for (const [field, tamper] of Object.entries({
      selector: () => withCall("actOtherwise", alice.address, 1),
      argument: () => withCall("act", alice.address, 2),
      value: () => ({ value: 6n }),
      caller: () => ({ from: bob.address }),
      target: async () => ({ to: (await ethers.deployContract("Protected", [authenticator])).target }),
      wallet: () => signedWith({ primaryWallet: bob.address }),
      chain: () => signedWith({ chainId: 1 }),
      authenticator: async () => signedWith({ authenticator: (await otherAuthenticator()).target }),
    })) {
      it(`refuses another ${field}, and the true approval still works`, async () => {
        await refuses({ ...approved, ...(await tamper()) }, "TwoFactorUntrustedSigner");
        await accepts(approved);
      });
    }

    it("refuses a change to any one byte", async () => {
      for (let index = 0; index < dataLength(approved.data); index++) {
        const bytes = ethers.getBytes(approved.data);
        bytes[index] ^= 0x01;
        await expect(ethers.provider.call({ ...approved, data: ethers.hexlify(bytes) }), `byte ${index}`).to.be
          .reverted;
      }
      await accepts(approved);
    });
  });

  describe("the trailer", () => {
    it("is missing from every shorter piece of approved calldata", async () => {
      const approved = await approve(call);
      for (let length = 0; length < dataLength(approved.data); length++) {
        const attempt = ethers.provider.call({ ...approved, data: dataSlice(approved.data, 0, length) });
        // Solidity's own decoder refuses a known selector with cut arguments, before any modifier runs.
        if (length >= 4 && length < dataLength(call.data)) await expect(attempt).to.be.revertedWithoutReason();
        else expect(await outcomeOf(attempt, gated), `${length} bytes`).to.equal("TwoFactorApprovalMissing");
      }
    });

    it("gives a named error in `fallback` for every length of calldata that ends like a trailer", async () => {
      const { data } = await approve({ ...call, data: "0x" + "ab".repeat(40) });
      const size = dataLength(data);
      for (let length = 0; length < size; length++) {
        const attempt = ethers.provider.call({ ...call, data: dataSlice(data, size - length) });
        const expected = length < 6 ? "ApprovalMissing" : length < 84 ? "ApprovalMalformed" : "UntrustedSigner";
        expect(await outcomeOf(attempt, gated), `${length} bytes`).to.equal(`TwoFactor${expected}`);
      }
      await expect(send({ ...call, data }))
        .to.emit(gated, "Reached")
        .withArgs("fallback");
    });

    it("is malformed if its length field is wrong, or reaches beyond the calldata", async () => {
      const body = dataSlice((await approve(call)).data, 0, -6);
      for (const length of [0, 77, 79, dataLength(body), dataLength(body) + 1, 65_535]) {
        await refuses({ ...call, data: concat([body, toBeHex(length, 2), MARKER]) }, "TwoFactorApprovalMalformed");
      }
    });

    it("cannot reach `receive`", async () => {
      await refuses({ ...call, data: "0x" }, "TwoFactorApprovalMissing");
    });

    it("is missing once a wallet strips it, pads it or appends to it", async () => {
      const approved = await approve(call);
      const padded = zeroPadBytes(approved.data, 4 + 5 * 32);
      for (const data of [call.data, padded, `${approved.data}00`, `${approved.data}c0ffee`]) {
        await refuses({ ...approved, data }, "TwoFactorApprovalMissing");
      }
      await accepts(approved);
    });

    it("covers an attribution suffix that was added before it", async () => {
      const approved = await approve({ ...call, data: `${call.data}c0ffee` });
      const withoutSuffix = appendTrailer(call.data, splitTrailer(approved.data).proof);
      await refuses({ ...approved, data: withoutSuffix }, "TwoFactorUntrustedSigner");
      await accepts(approved);
    });

    it("counts only at the very end: an earlier one is part of the call", async () => {
      await accepts(await approve(await approve(call, { nonce: 7n }), { nonce: 8n }));
      expect([await authenticator.isNonceUsed(7), await authenticator.isNonceUsed(8)]).to.eql([false, true]);
    });
  });

  describe("within one transaction", () => {
    it("refuses a second only2FA as already used", async () => {
      await refuses(await approve(callOf(alice, gated, "actTwiceProtected")), "TwoFactorApprovalUsed");
    });

    it("can ask for an approval only above an amount", async () => {
      await accepts(callOf(alice, gated, "actAbove", 1, 1));
      await refuses(callOf(alice, gated, "actAbove", 0, 1), "TwoFactorApprovalMissing");
      await accepts(await approve(callOf(alice, gated, "actAbove", 0, 1)));
    });

    it("leaves the approval unspent if the function reverts", async () => {
      const vault = await ethers.deployContract("Vault", [authenticator]);
      const approved = await approve(callOf(alice, vault, "withdraw", 5));
      await expect(send(approved)).to.be.revertedWithCustomError(vault, "VaultInsufficientBalance");
      await vault.connect(alice).deposit({ value: 5 });
      await expect(send(approved)).to.changeEtherBalance(alice, 5);
    });

    it("refuses the same calldata from a caller that re-enters", async () => {
      const vault = await ethers.deployContract("Vault", [authenticator]);
      const wallet = await ethers.deployContract("ReenteringWallet");
      await wallet.execute(vault, callOf(wallet, vault, "deposit").data, { value: 10 });

      const { data } = await approve(callOf(wallet, vault, "withdraw", 4), { nonce: 7n });
      await expect(wallet.execute(vault, data))
        .to.emit(wallet, "Reentered")
        .withArgs(false, vault.interface.encodeErrorResult("TwoFactorApprovalUsed", [7]));
      expect(await vault.balanceOf(wallet)).to.equal(6);
    });
  });
});
