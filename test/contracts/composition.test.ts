import { setBalance, time } from "@nomicfoundation/hardhat-network-helpers";
import safeArtifact from "@safe-global/safe-smart-account/build/artifacts/contracts/Safe.sol/Safe.json";
import factoryArtifact from "@safe-global/safe-smart-account/build/artifacts/contracts/proxies/SafeProxyFactory.sol/SafeProxyFactory.json";
import { expect } from "chai";
import { concat, ContractFactory, id, Wallet, WeiPerEther, ZeroAddress } from "ethers";
import { ethers } from "hardhat";
import { restoreChainAfterEach } from "../support/dapp";
import { signForwardRequest } from "../support/forward-request";
import { callOf, deployAuthenticator, relayer, send } from "./fixtures";

describe("only2FA among other contracts", () => {
  let gated, forwarder, authenticator, owner, alice, bob, approve, sendApproved;

  restoreChainAfterEach();
  beforeEach(async () => {
    ({ authenticator, owner, alice, bob, approve, sendApproved } = await deployAuthenticator());
    forwarder = await ethers.deployContract("ERC2771Forwarder", ["Forwarder"]);
    gated = await ethers.deployContract("Composed", [authenticator, forwarder]);
  });

  const reverts = (promise, error) => expect(promise).to.be.revertedWithCustomError(gated, error);
  const act = (sender, amount) => callOf(sender, gated, "act", amount);
  const batch = (sender, ...calls) =>
    callOf(
      sender,
      gated,
      "multicall",
      calls.map(({ data }) => data),
    );

  async function actsOf(sending) {
    const { blockNumber } = await (await sending).wait();
    return (await gated.queryFilter("Acted", blockNumber)).map(({ args }) => [args.wallet, Number(args.amount)]);
  }

  describe("Multicall", () => {
    it("approves no inner call by a trailer on the outer one", async () => {
      await reverts(send(await approve(batch(alice, act(alice, 1)))), "TwoFactorApprovalMissing");
    });

    it("runs inner calls that have their own trailers", async () => {
      const calls = [await approve(act(alice, 1)), await approve(act(alice, 2))];
      expect(await actsOf(send(batch(alice, ...calls)))).to.eql([1, 2].map((amount) => [alice.address, amount]));
    });

    it("lends one inner approval neither to the next call nor to a copy", async () => {
      const approved = await approve(act(alice, 1));
      await reverts(send(batch(alice, approved, act(alice, 1))), "TwoFactorApprovalMissing");
      await reverts(send(batch(alice, approved, approved)), "TwoFactorApprovalUsed");
    });
  });

  describe("ERC2771Forwarder", () => {
    /** `sender` signs, and the owner pays for the gas. */
    async function forward(sender, { to, data }) {
      const deadline = (await time.latest()) + 300;
      return forwarder.execute(await signForwardRequest(forwarder, sender, { to, data, deadline }));
    }

    // The forwarder hides why a call failed.
    const fails = (promise) => expect(promise).to.be.revertedWithCustomError(forwarder, "FailedCall");

    it("takes the real sender as the caller", async () => {
      const approved = await approve(act(alice, 1));
      await fails(forward(bob, approved));
      expect(await actsOf(forward(alice, approved))).to.eql([[alice.address, 1]]);
      await reverts(send(approved), "TwoFactorApprovalUsed");
    });

    it("refuses no approval, and one that names the forwarder or the payer", async () => {
      await fails(forward(alice, act(alice, 1)));
      for (const caller of [forwarder.target, owner.address]) {
        await fails(forward(alice, await approve(act(alice, 1), { caller })));
      }
    });

    it("takes the real sender inside a multicall too", async () => {
      const calls = [await approve(act(alice, 1)), await approve(act(alice, 2))];
      await fails(forward(bob, batch(bob, ...calls)));
      await fails(forward(alice, await approve(batch(alice, act(alice, 1)))));
      const acts = await actsOf(forward(alice, batch(alice, ...calls)));
      expect(acts).to.eql([1, 2].map((amount) => [alice.address, amount]));
    });

    it("believes no sender that someone else appends", async () => {
      const approved = await approve(act(alice, 1));
      const spoofed = { ...approved, from: bob.address, data: concat([approved.data, alice.address]) };
      await reverts(send(spoofed), "TwoFactorApprovalMissing");
      await fails(forward(bob, batch(bob, spoofed)));
    });
  });

  describe("a Safe of two owners", () => {
    const owners = [new Wallet(id("first")), new Wallet(id("second"))].sort((a, b) =>
      BigInt(a.address) < BigInt(b.address) ? -1 : 1,
    );
    let safe;

    beforeEach(async () => {
      const singleton = await ContractFactory.fromSolidity(safeArtifact, owner).deploy();
      const factory = await ContractFactory.fromSolidity(factoryArtifact, owner).deploy();
      const noModulesOrPayment = [ZeroAddress, "0x", ZeroAddress, ZeroAddress, 0, ZeroAddress];
      const { data } = await singleton.setup.populateTransaction(owners, 2, ...noModulesOrPayment);
      safe = singleton.attach(await factory.createProxyWithNonce.staticCall(singleton, data, 0));
      await factory.createProxyWithNonce(singleton, data, 0);
    });

    async function signed({ to, data }) {
      const fields = [to, 0, data, 0, 0, 0, 0, ZeroAddress, ZeroAddress];
      const hash = await safe.getTransactionHash(...fields, await safe.nonce());
      const signatures = concat(owners.map(({ signingKey }) => signingKey.sign(hash).serialized));
      return callOf(bob, safe, "execTransaction", ...fields, signatures);
    }

    it("sends the trailer in its inner data", async () => {
      const approved = await approve(act(safe, 1));
      expect(await actsOf(send(await signed(approved)))).to.eql([[safe.target, 1]]);
      await reverts(send(await signed(approved)), "TwoFactorApprovalUsed");
    });

    it("gets nowhere with the trailer on its outer call", async () => {
      await reverts(send(await approve(await signed(act(safe, 1)))), "TwoFactorApprovalMissing");
    });
  });

  describe("a proxy that appends arguments to calls", () => {
    const behindProxy = async (implementation) =>
      implementation.attach((await ethers.deployContract("AppendingProxy", [implementation])).target);

    it("hides the trailer, unless the contract cuts the arguments off in _msgData", async () => {
      await reverts(sendApproved(alice, await behindProxy(gated), "act", 1), "TwoFactorApprovalMissing");
      gated = await behindProxy(await ethers.deployContract("BehindAppendingProxy", [authenticator]));
      expect(await actsOf(sendApproved(alice, gated, "act", 1))).to.eql([[alice.address, 1]]);
    });
  });

  describe("an EIP-7702 account", () => {
    /** Gives the account the code of a wallet that knows nothing of ERC-1271. */
    async function delegate(key) {
      const account = key.connect(ethers.provider);
      const code = await ethers.deployContract("ReenteringWallet");
      await setBalance(account.address, WeiPerEther);
      const authorization = await account.authorize({ address: code.target, nonce: 1 });
      await account.sendTransaction({ type: 4, to: owner, authorizationList: [authorization], gasLimit: 100_000 });
      expect(await ethers.provider.getCode(account)).to.equal(concat(["0xef0100", code.target]));
      return account;
    }

    it("still signs as a relayer", async () => {
      await delegate(relayer);
      expect(await actsOf(sendApproved(alice, gated, "act", 1))).to.eql([[alice.address, 1]]);
    });

    it("is a wallet, whether its key or its code sends", async () => {
      const wallet = await delegate(new Wallet(id("delegated wallet")));
      expect(await actsOf(wallet.sendTransaction(await approve(act(wallet, 1))))).to.eql([[wallet.address, 1]]);

      const asContract = await ethers.getContractAt("ReenteringWallet", wallet.address);
      const { data } = await approve(act(wallet, 2));
      expect(await actsOf(asContract.execute(gated, data))).to.eql([[wallet.address, 2]]);
    });
  });
});
