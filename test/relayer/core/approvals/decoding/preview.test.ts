import { expect } from "chai";
import { AbiCoder, encodeBytes32String, MaxUint256, parseEther, toBeHex } from "ethers";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { MAX_TOKENS } from "../../../../../relayer/core/approvals/decoding/preview";
import released from "../../../../fixtures/contracts/0.1.0/TwoFactorAuthentication.json";
import { encode, multiSend, safeTransaction } from "../../../../support/calls";
import { bodyOf } from "../../../../support/http";
import { serveOnLoopback } from "../../../../support/loopback";
import { makeRequest } from "../../../../support/portal";
import { useRelayer } from "../../../../support/relayer";
import { SAFE_VERSIONS, SimulatingChain } from "../../../../support/simulating-chain";

const [BOB, GUARD] = [..."12"].map((digit) => `0x${digit.repeat(40)}`);
const ETH = parseEther("1");
const transfer = (amount) => encode("transfer(address,uint256)", BOB, amount);

describe("what the node adds to a request", () => {
  const relayer = useRelayer();
  let chain, proxy, authenticator, alice, me;
  /** What the relayer has asked the node, and what stands in for the node's answer to the confirmation page's reads. */
  let asked, fault;
  const isOurs = ({ method, params }) => method === "eth_simulateV1" || (method === "eth_call" && params[0].gas);

  async function useAuthenticator(artifact) {
    authenticator = await chain.deploy(artifact, chain.owner, [relayer.signer]);
    const rpcUrl = `http://127.0.0.1:${proxy.port}`;
    await relayer.restart({
      chains: [{ chainId: 31337, rpcUrl, authenticator: authenticator.target, safeGuard: GUARD }],
    });
  }

  before(async () => {
    chain = await SimulatingChain.start();
    proxy = await serveOnLoopback(() =>
      createServer(async (req, res) => {
        const call = await json(req);
        if (isOurs(call)) asked.push(call);
        if (isOurs(call) && fault) return fault(res);
        const headers = { "content-type": "application/json" };
        const reply = await fetch(chain.rpcUrl, { method: "POST", headers, body: JSON.stringify(call) });
        res.end(await reply.text());
      }),
    );
    await useAuthenticator("TwoFactorAuthentication");
  });
  after(async () => {
    await proxy.close();
    await chain.close();
  });
  beforeEach(async () => {
    [asked, fault] = [[], undefined];
    alice = await (await relayer.walletUser()).enrolTotp();
    me = alice.wallet.address;
    await chain.fund(me, 10n * ETH);
  });

  const view = async (...calls) => (await makeRequest(alice, { calls })).view();
  const linesOf = ({ simulation }) => simulation.transfers.map(({ direction, amount, to }) => [direction, amount, to]);

  async function fundedVault() {
    const vault = await chain.deploy("Vault", authenticator.target);
    await (await vault.connect(alice.wallet.connect(chain.provider)).deposit({ value: 2n * ETH })).wait();
    return vault;
  }

  it("simulates a protected call as approved, and shows the node nothing that works on chain", async () => {
    const vault = await fundedVault();
    const shown = await view({ to: vault.target, data: encode("withdraw(uint256)", ETH) });
    expect(shown.simulation).to.deep.equal({
      state: "succeeds",
      transfers: [{ direction: "in", from: vault.target, to: me, value: String(ETH), amount: "1 ETH" }],
      incomplete: false,
      warnings: [],
    });
    const [{ from, to, input }] = asked[0].params[0].blockStateCalls[0].calls;
    const refusal = await chain.provider.call({ from, to, data: input }).catch(({ data }) => data);
    expect(authenticator.interface.parseError(refusal).name).to.equal("TwoFactorUntrustedSigner");
    expect(bodyOf(await alice.get("/v1/approvals"), 200).approvals).to.deep.equal([]);
  });

  it("runs a batch in order, and says when a call would fail", async () => {
    const vault = await fundedVault();
    const withdrawal = { to: vault.target, data: encode("withdraw(uint256)", 3n * ETH) };
    expect((await view(withdrawal)).simulation).to.deep.include({ state: "fails", transfers: [] });
    const shown = await view({ to: vault.target, data: encode("deposit()"), value: String(ETH) }, withdrawal);
    expect(linesOf(shown)).to.deep.equal([
      ["out", "1 ETH", vault.target],
      ["in", "3 ETH", me],
    ]);
  });

  it("shows a payment to someone else, though it never touches the wallet", async () => {
    const token = await chain.deploy("FeeToken", chain.owner, 0);
    await (await token.approve(me, 5)).wait();
    const data = encode("transferFrom(address,address,uint256)", chain.owner.address, BOB, 5);
    const shown = await view({ to: token.target, data });
    expect(linesOf(shown)).to.deep.equal([["elsewhere", `0.000000000000000005 FEE (${token.target})`, BOB]]);
  });

  it("tells ERC-20, ERC-721 and ERC-1155 apart, in the sentences and the transfers", async () => {
    const [token, nft, items] = [
      await chain.deploy("FeeToken", me, 0),
      await chain.deploy("OneItem", me, 5),
      await chain.deploy("TwoItems", me),
    ];
    const batch = "safeBatchTransferFrom(address,address,uint256[],uint256[],bytes)";
    const shown = await view(
      { to: token.target, data: transfer(5) },
      { to: nft.target, data: encode("transferFrom(address,address,uint256)", me, BOB, 5) },
      { to: items.target, data: encode(batch, me, BOB, [1, 2], [10, 20], "0x") },
      { to: items.target, data: encode("setApprovalForAll(address,bool)", BOB, true) },
    );
    const amounts = [
      `0.000000000000000005 FEE (${token.target})`,
      `item #5 of ITEM (${nft.target})`,
      `10 × item #1 of token ${items.target}`,
      `20 × item #2 of token ${items.target}`,
    ];
    expect(linesOf(shown)).to.deep.equal(amounts.map((amount) => ["out", amount, BOB]));
    expect(shown.simulation.warnings).to.deep.equal(["all_tokens"]);
    expect(shown.calls.slice(0, 3).map(({ summary }) => summary)).to.deep.equal([
      `Send ${amounts[0]} to ${BOB}`,
      `Move ${amounts[1]} from ${me} to ${BOB}`,
      `Move ${amounts[2]} and ${amounts[3]} from ${me} to ${BOB}`,
    ]);
  });

  it("reads a symbol that is a bytes32, and does without answers that are missing or malformed", async () => {
    const text = (symbol) => AbiCoder.defaultAbiCoder().encode(["string"], [symbol]);
    const two = toBeHex(2, 32);
    const cases = [
      [encodeBytes32String("MKR"), two, "1.5 MKR"],
      [text("MKR"), "0x", "150 base units of MKR"],
      [text("MKR"), "0x02", "150 base units of MKR"],
      [text("M\u202eKR"), two, "1.5 tokens"],
      [`0x${"ff".repeat(64)}`, two, "1.5 tokens"],
      ["0x", "0x", "150 base units of token"],
    ];
    const calls = [];
    for (const [symbol, decimals] of cases) {
      calls.push({ to: (await chain.deploy("SelfNamedToken", symbol, decimals)).target, data: transfer(150) });
    }
    const amounts = (await view(...calls)).calls.map(({ summary }) => /^Send (.*?) \(?0x/.exec(summary)[1]);
    expect(amounts).to.deep.equal(cases.map(([, , amount]) => amount));
  });

  for (const version of SAFE_VERSIONS) {
    it(`simulates the transaction of a Safe ${version}, without its owners' signatures`, async () => {
      const { safe, multiSend: batcher } = await chain.deploySafe(version, me);
      await chain.fund(safe, 2n * ETH);
      const token = await chain.deploy("FeeToken", safe, 0);
      const ofSafe = (call) => view({ to: GUARD, caller: safe, data: safeTransaction(call) });
      const batch = (...calls) => ofSafe({ to: batcher, data: multiSend(calls), operation: 1 });
      const payment = { to: BOB, value: ETH };

      expect(linesOf(await ofSafe(payment))).to.deep.equal([["out", "1 ETH", BOB]]);
      const shown = await batch(
        payment,
        { to: safe, data: encode("addOwnerWithThreshold(address,uint256)", BOB, 1) },
        { to: token.target, data: encode("approve(address,uint256)", BOB, MaxUint256) },
      );
      expect(shown.simulation).to.deep.include({ state: "succeeds", warnings: ["unlimited_allowance"] });
      expect(linesOf(shown)).to.deep.equal([["out", "1 ETH", BOB]]);
      expect((await batch(payment, payment, payment)).simulation).to.deep.include({ state: "fails", transfers: [] });
    });
  }

  it("shows a payment that poses as a Safe's transaction as the payment that it is", async () => {
    const shown = await view({ to: BOB, value: String(ETH), data: safeTransaction({ to: me, value: 5n * ETH }) });
    expect(linesOf(shown)).to.deep.equal([["out", "1 ETH", BOB]]);
  });

  it("does not show a stranger as the wallet's Safe because another call of the batch names him as one", async () => {
    const vault = await fundedVault();
    const theft = { to: vault.target, data: encode("withdrawTo(address,uint256)", BOB, ETH) };
    const shown = await view(theft, { to: GUARD, caller: BOB, data: safeTransaction({ to: BOB }) });
    expect(linesOf(shown)).to.deep.equal([["elsewhere", "1 ETH", BOB]]);
  });

  it("follows no URL that a contract names in place of an answer", async () => {
    const fetched = [];
    const gateway = await serveOnLoopback(() => createServer((req, res) => res.end(String(fetched.push(req.url)))));
    const urls = [`http://127.0.0.1:${gateway.port}/{data}`];
    const data = encode("OffchainLookup(address,string[],bytes,bytes4,bytes)", BOB, urls, "0x", "0x12345678", "0x");
    fault = (res) => res.end(JSON.stringify({ error: { code: 3, message: "execution reverted", data } }));
    const shown = await view({ to: BOB, data: transfer(150) }).finally(() => gateway.close());
    expect([shown.calls[0].summary, fetched]).to.deep.equal([`Send 150 base units of token ${BOB} to ${BOB}`, []]);
  });

  it("says when there are more transfers than it lists", async () => {
    const token = await chain.deploy("FeeToken", me, 0);
    const { simulation } = await view(...Array(31).fill({ to: token.target, data: transfer(1) }));
    expect([simulation.transfers.length, simulation.incomplete]).to.deep.equal([30, true]);
  });

  it("asks about a bounded number of tokens, and nothing once the request is answered", async () => {
    const calls = Array.from({ length: 32 }, (_, index) => ({ to: toBeHex(1000 + index, 20), data: transfer(1) }));
    const request = await makeRequest(alice, { calls });
    await request.view();
    bodyOf(await request.onPage("reject"), 204);
    expect((await request.view()).simulation).to.equal(undefined);
    expect(asked).to.have.length(1 + 3 * MAX_TOKENS);
  });

  it("leaves the node alone for the rest of the minute when one address keeps reloading", async () => {
    await relayer.restart({ limits: { requestsPerMinutePerIp: 600, previewsPerMinutePerIp: 2 } });
    const request = await makeRequest(alice, { calls: [{ to: BOB, data: transfer(1) }] });
    const states = [];
    for (const wait of [0, 0, 0, 59_000, 1000]) {
      relayer.advance(wait);
      states.push((await request.view()).simulation.state);
    }
    await relayer.restart({ limits: { requestsPerMinutePerIp: 0 } });
    expect(states).to.deep.equal(["succeeds", "succeeds", "limited", "limited", "succeeds"]);
    expect(asked).to.have.length(3 * 4);
  });

  it("simulates with an authenticator of release 0.1.0", async () => {
    await useAuthenticator(released);
    const vault = await fundedVault();
    const shown = await view({ to: vault.target, data: encode("withdraw(uint256)", ETH) });
    expect(linesOf(shown)).to.deep.equal([["in", "1 ETH", me]]);
  });

  const faults = [
    ["has no such method", "unsupported", (res) => res.end('{"error":{"code":-32601,"message":"Method not found"}}')],
    ["answers nonsense", "unavailable", (res) => res.end('{"result":[{"calls":[]}]}')],
    ["fails", "unavailable", (res) => res.writeHead(500).end()],
    ["hangs", "unavailable", () => undefined],
  ];
  for (const [name, state, answer] of faults) {
    it(`lets the user read and confirm when the node ${name}`, async () => {
      await relayer.restart({ limits: { chainTimeoutSeconds: name === "hangs" ? 1 : 5 } });
      fault = answer;
      const request = await makeRequest(alice, { calls: [{ to: BOB, data: transfer(150) }] });
      const { simulation, calls } = await request.view();
      expect([simulation.state, calls[0].summary]).to.deep.equal([
        state,
        `Send 150 base units of token ${BOB} to ${BOB}`,
      ]);
      bodyOf(await request.confirm(), 204);
    });
  }
});
