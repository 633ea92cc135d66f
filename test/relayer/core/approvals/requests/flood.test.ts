import { expect } from "chai";
import { bodyOf, expectProblem } from "../../../../support/http";
import { useRelayer } from "../../../../support/relayer";

describe("approval requests from a thief who keeps signing in", () => {
  const limits = { requestsPerMinutePerIp: 600, approvalRequestsPerAccount: 2, extraRequestsPerHourPerIp: 2 };
  const relayer = useRelayer({ config: { limits, http: { trustProxy: 1 } } });

  function askFrom(ip, { token, wallet }) {
    const calls = [{ to: relayer.authenticator.target, data: "0x12345678" }];
    const body = { chainId: 31337, primaryWallet: wallet.address, calls };
    return relayer.request("POST", "/v1/approval-requests", { token, body, headers: { "x-forwarded-for": ip } });
  }

  it("are bounded for his address, and leave room for the owner", async () => {
    const owner = await (await relayer.walletUser()).enrolTotp();
    for (let made = 0; made < 4; made++) bodyOf(await askFrom("192.0.2.1", await owner.again()), 201);
    const refused = expectProblem(await askFrom("192.0.2.1", await owner.again()), 429, "rate_limited");
    expect(refused.detail).to.include("limits.extraRequestsPerHourPerIp");
    bodyOf(await askFrom("192.0.2.2", await owner.again()), 201);
    bodyOf(await askFrom("192.0.2.1", owner), 201);
  });
});
