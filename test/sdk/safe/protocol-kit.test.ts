import Safe, { buildContractSignature } from "@safe-global/protocol-kit";
import { expect } from "chai";
import { SAFE_VERSIONS } from "../../../scripts/support/safe-contracts";
import { TwoFactorSafe } from "../../../sdk/safe";
import { fundedWallet } from "../../support/chain";
import { failureOf } from "../../support/dapp";
import { useSafe } from "../../support/safe";

for (const version of SAFE_VERSIONS) {
  describe(`TwoFactorSafe with protocol-kit's transactions, on Safe ${version}`, () => {
    const world = useSafe(version);
    const kitOf = (safe, { privateKey: signer }) => {
      const { relayer, contractNetworks } = world;
      return Safe.init({ provider: relayer.chain.rpcUrl, signer, safeAddress: safe.target, contractNetworks });
    };

    it("protects a Safe of two of three, pays, pays from protocol-kit itself, and removes the guard", async () => {
      const { alice, pay, paid, handler } = world;
      const others = [await fundedWallet(), await fundedWallet()];
      const owners = [alice.wallet, ...others].map(({ address }) => address);
      const contract = await world.newSafe(owners, 2);
      const [kit, bobs, carols] = await Promise.all([alice.wallet, ...others].map((one) => kitOf(contract, one)));
      // protocol-kit's own viem client, whose owner signs by sending.
      const wallet = await kit.getSafeProvider().getExternalSigner();
      const safe = new TwoFactorSafe({ ...world.options, safe: contract.target, wallet });
      const signed = async (transactions) => bobs.signTransaction(await kit.createTransaction({ transactions }));

      await safe.execute(await signed(await safe.setUpCalls()));
      expect([(await safe.inspect()).guarded, await contract.nonce(), world.prompts]).to.eql([true, 1n, 1]);

      const payment = await carols.signTransaction(await signed([pay(1), pay(2)]), "eth_sign");
      expect(await safe.hashOf(payment)).to.equal(await kit.getTransactionHash(payment));
      const before = structuredClone([payment.data, payment.encodedSignatures()]);
      await failureOf(bobs.executeTransaction(payment));
      await safe.execute(payment);
      expect([payment.data, payment.encodedSignatures()]).to.eql(before);
      expect(await paid()).to.equal(3);

      const plain = await signed([pay(4)]);
      await safe.approveAhead(plain);
      await carols.executeTransaction(plain);
      expect(await paid()).to.equal(7);

      await safe.execute(await signed(await safe.removalCalls()));
      expect(await safe.inspect()).to.deep.include({
        guard: null,
        handler: handler.target.toLowerCase(),
        approvers: [],
      });
      await carols.executeTransaction(await signed([pay(1)]));
      expect([await paid(), world.prompts]).to.eql([8n, 4]);
    });

    it("takes a contract's signature, and a hash that was approved on chain", async () => {
      const { alice, pay, paid, safe: parent } = world;
      const bob = await fundedWallet();
      const contract = await world.newSafe([parent.target, bob.address], 2);
      const [parents, bobs] = [await kitOf(parent, alice.wallet), await kitOf(contract, bob)];
      const [ofParent, safe] = [parent, contract].map(
        ({ target }) => new TwoFactorSafe({ ...world.options, safe: target }),
      );
      await ofParent.execute(await parents.createTransaction({ transactions: await ofParent.setUpCalls() }));

      for (const transactions of [await safe.setUpCalls(), [pay(9)]]) {
        const transaction = await bobs.createTransaction({ transactions });
        const hash = await bobs.getTransactionHash(transaction);
        await bobs.approveTransactionHash(hash);
        await ofParent.execute(await parents.createTransaction({ transactions: [await ofParent.signingCall(hash)] }));
        transaction.addSignature(await buildContractSignature([], parent.target));
        await safe.execute(transaction);
      }
      expect([await paid(), (await safe.inspect()).guarded]).to.eql([9n, true]);
    });
  });
}
