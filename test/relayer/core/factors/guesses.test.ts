import { expect } from "chai";
import { DAY } from "../../../../relayer/common/clock";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";

describe("single use and guess limits", () => {
  const relayer = useRelayer();
  let user;
  beforeEach(async () => {
    user = await (await relayer.walletUser()).enrolTotp();
  });

  const statusesOf = async (count, send) =>
    (await Promise.all(Array.from({ length: count }, send))).map((r) => r.status);
  const countOf = (statuses, status) => statuses.filter((one) => one === status).length;
  async function guessWrong(times, guesser = user) {
    for (let guess = 0; guess < times; guess++)
      expectProblem(await guesser.tryCode(user.wrongCode()), 403, "invalid_code");
  }
  async function waitInSeconds(guesser = user) {
    const reply = await guesser.tryCode(user.wrongCode());
    expectProblem(reply, 429, "too_many_attempts");
    return Number(reply.headers.get("retry-after"));
  }

  it("lets exactly one of 30 parallel requests use a TOTP code", async () => {
    const code = user.nextCode();
    expect(countOf(await statusesOf(30, () => user.approve(code)), 201)).to.equal(1);
  });

  it("lets exactly one of 30 parallel requests use a backup code", async () => {
    expect(countOf(await statusesOf(30, () => user.approve(user.backupCodes[0])), 201)).to.equal(1);
  });

  it("evaluates 5 of 200 parallel wrong guesses", async () => {
    const code = user.wrongCode();
    const statuses = await statusesOf(200, () => user.tryCode(code));
    expect([countOf(statuses, 403), countOf(statuses, 429)]).to.deep.equal([5, 195]);
  });

  it("doubles the wait from 30 seconds to an hour", async () => {
    await guessWrong(4);
    const waits = [];
    for (let round = 0; round < 9; round++) {
      await guessWrong(1);
      waits.push(await waitInSeconds());
      relayer.advance(waits.at(-1) * 1000);
    }
    expect(waits).to.deep.equal([30, 60, 120, 240, 480, 960, 1920, 3600, 3600]);
  });

  it("neither evaluates nor spends the right code during a wait", async () => {
    const code = user.nextCode();
    await guessWrong(5);
    expectProblem(await user.approve(code), 429, "too_many_attempts");
    relayer.advance(30_000);
    bodyOf(await user.approve(code), 201);
  });

  it("keeps the count through a new login, another route and a restart", async () => {
    await guessWrong(2);
    await guessWrong(1, await user.again());
    expectProblem(await user.approve(user.wrongCode()), 403, "invalid_code");
    await relayer.restart();
    await guessWrong(1);
    expect(await waitInSeconds(await user.again())).to.equal(30);
  });

  it("allows 100 wrong codes in 30 days, whatever succeeds in between", async () => {
    const firstGuessAt = relayer.now;
    for (let round = 0; round < 25; round++) {
      if (round > 0) await user.verify();
      await guessWrong(4);
    }
    expect(await waitInSeconds()).to.equal((firstGuessAt + 30 * DAY - relayer.now) / 1000);
    await user.verify(user.backupCodes[0]);
    expect(expectProblem(await user.tryCode(user.nextCode()), 429, "too_many_attempts").detail).to.include(
      "wrongCodesPer30Days",
    );
    relayer.advance(30 * DAY);
    await (await user.again()).verify();
  });

  it("takes a backup code during a wait, however it is typed, and does not lengthen the wait for a wrong one", async () => {
    await guessWrong(5);
    expectProblem(await user.tryCode("a".repeat(24)), 429, "too_many_attempts");
    expect(await waitInSeconds()).to.equal(30);
    bodyOf(await user.approve(user.backupCodes[0].toUpperCase().replaceAll("-", " ")), 201);
    const backup = bodyOf(await user.get("/v1/factors"), 200).factors.find(({ type }) => type === "backup");
    expect(backup.remaining).to.equal(9);
  });

  it("gives a trusted device its own count", async () => {
    const { deviceToken } = bodyOf(
      await user.post("/v1/sessions/verify", { code: user.nextCode(), trustDevice: true }),
      200,
    );
    const code = user.nextCode();
    await guessWrong(5, await user.again());
    const owner = await (await user.again()).signIn({ deviceToken });
    bodyOf(await owner.approve(code), 201);
    await guessWrong(5, owner);
    expect(await waitInSeconds(owner)).to.equal(30);
  });

  it("bounds the wrong codes of all trusted devices together, however many are made and revoked", async () => {
    async function onNewDevice() {
      const verified = await user.post("/v1/sessions/verify", { code: user.nextCode(), trustDevice: true });
      return (await user.again()).signIn({ deviceToken: bodyOf(verified, 200).deviceToken });
    }
    for (let round = 0; round < 20; round++) {
      await guessWrong(5, await onNewDevice());
      const [{ id }] = bodyOf(await user.get("/v1/devices"), 200).devices;
      bodyOf(await user.delete(`/v1/devices/${id}`), 204);
    }
    expect(await waitInSeconds(await onNewDevice())).to.be.above((29 * DAY) / 1000);
    await guessWrong(1);
    expect(await waitInSeconds(await onNewDevice())).to.be.above((29 * DAY) / 1000);
  });

  it("counts nothing for someone who has not passed the first factor", async () => {
    const stranger = await (await relayer.walletUser()).enrolTotp();
    for (let guess = 0; guess < 6; guess++) {
      expectProblem(await stranger.approve("000000", { primaryWallet: user.wallet.address }), 403, "wallet_not_linked");
      expectProblem(await stranger.post(`/v1/factors/${user.totpId}/confirm`, { code: "000000" }), 404, "not_found");
    }
    await guessWrong(5);
  });

  it("writes each attempt and approval to the audit log", async () => {
    await guessWrong(1);
    const [{ nonce }] = bodyOf(await user.approve(), 201).approvals;
    const entries = await relayer.services.db
      .selectFrom("auditLog")
      .select(["action", "details"])
      .where("accountId", "=", await user.accountId())
      .orderBy("id")
      .execute();
    expect(entries.slice(-3).map(({ action, details }) => [action, JSON.parse(details)])).to.deep.equal([
      ["attempt.failed", { purpose: "verify", cause: "invalid_code" }],
      ["attempt.passed", { purpose: "approval", factorId: Number(user.totpId), type: "totp" }],
      ["approval.issued", { chainId: 31337, nonces: [nonce] }],
    ]);
  });
});
