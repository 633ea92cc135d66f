import { expect } from "chai";
import { ZeroAddress } from "ethers";
import { encodeMultiSend, encodeSafeTransaction, MULTI_SEND_ADDRESSES } from "../../../../sdk/protocol/safe";
import { expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";

const [GUARD, SAFE, ALLOWED, WATCHED, OTHER] = [1, 2, 3, 4, 5].map((digit) => `0x${String(digit).repeat(40)}`);
const NO_REFUND = { safeTxGas: 0n, baseGas: 0n, gasPrice: 0n, gasToken: ZeroAddress, refundReceiver: ZeroAddress };
const callTo = (to, fields = {}) => ({ to, value: 0n, data: "0x12345678", operation: 0, ...fields });
const batchOf = (...calls) => callTo(MULTI_SEND_ADDRESSES[0], { data: encodeMultiSend(calls), operation: 1 });

describe("the operator's rules, for the calls inside a Safe transaction", () => {
  const contracts = [{ address: WATCHED, name: "Treasury", requireConfirmation: true }];
  const relayer = useRelayer();
  let alice;
  before(async () => (alice = await (await relayer.walletUser()).enrolTotp()));

  const setChain = (fields) => relayer.restart({ chains: [{ ...relayer.chain, safeGuard: GUARD, ...fields }] });
  function approve(call, to = GUARD) {
    const data = encodeSafeTransaction({ ...NO_REFUND, ...call, nonce: 0n });
    return alice.approve(undefined, { calls: [{ to, caller: SAFE, data }] });
  }

  it("hold them to `targets`, while the Safe can always change itself and its approvers", async () => {
    await setChain({ targets: [ALLOWED] });
    for (const call of [callTo(ALLOWED), batchOf(callTo(GUARD), callTo(SAFE), callTo(ALLOWED))]) {
      expect((await approve(call)).status).to.equal(201);
    }
    const refund = callTo(ALLOWED, { gasPrice: 1n, gasToken: OTHER });
    const foreignBatch = { ...batchOf(callTo(ALLOWED)), to: OTHER };
    for (const call of [callTo(OTHER), batchOf(callTo(ALLOWED), batchOf(callTo(OTHER))), refund, foreignBatch]) {
      expectProblem(await approve(call), 403, "target_not_allowed");
    }
    expectProblem(await approve(callTo(ALLOWED), OTHER), 403, "target_not_allowed");
  });

  it("send to the page whatever may reach a contract with `requireConfirmation`", async () => {
    await setChain({ contracts });
    expect((await approve(batchOf(callTo(ALLOWED), callTo(OTHER)))).status).to.equal(201);
    const unbounded = [callTo(SAFE), callTo(GUARD), callTo(OTHER, { operation: 1 }), batchOf(callTo(ZeroAddress))];
    for (const call of [callTo(WATCHED), batchOf(callTo(OTHER), callTo(WATCHED)), ...unbounded]) {
      expectProblem(await approve(call), 403, "confirmation_required");
    }
  });
});
