import { expect } from "chai";
import Database from "better-sqlite3";
import hre from "hardhat";
import { POSTGRES_URL } from "../support/database";
import { bodyOf, expectProblem } from "../support/http";
import { eventually, install, keepDoing, on } from "../support/installation";
import { PASSWORD } from "../support/user";
import { proxyTo } from "./proxy";

const TIMEOUT_SECONDS = 2;
const metricsToken = "a-token-for-the-scraper";
const OUTAGES = { "refuses connections": "refuse", hangs: "hang" };

/** One process lives through all of this: no test restarts it. */
describe("a relayer whose", () => {
  let site, relayer, proxies, alice;

  before(async () => {
    site = await install({ sms: "challenge-verify", mail: true });
    const { chain, sms, smtp, database } = site.relayer;
    proxies = {
      node: await proxyTo(chain.rpcUrl),
      sms: await proxyTo(sms.url),
      smtp: await proxyTo(smtp.settings.smtpUrl),
      ...(POSTGRES_URL && { database: await proxyTo(database.url) }),
    };
    const mfa = JSON.parse(JSON.stringify(sms.settings).replaceAll(sms.url, proxies.sms.url));
    site.configure({
      chains: [{ ...chain, rpcUrl: proxies.node.url }],
      database: { url: proxies.database?.url ?? database.url },
      services: { mfa: { ...mfa, timeoutSeconds: TIMEOUT_SECONDS } },
      mail: { smtpUrl: proxies.smtp.url, timeoutSeconds: TIMEOUT_SECONDS },
      limits: { chainTimeoutSeconds: TIMEOUT_SECONDS, databaseTimeoutSeconds: TIMEOUT_SECONDS },
      metrics: { token: metricsToken },
    });
    relayer = await site.serve();
  });
  beforeEach(async () => (alice = await (await relayer.walletUser()).enrolTotp()));
  afterEach(async () => {
    await Promise.all(Object.values(proxies).map((proxy) => proxy.heal()));
    expect(relayer.output.stderr).not.to.include('"status":500');
  });
  after(async () => {
    await site.remove();
    await Promise.all(Object.values(proxies).map((proxy) => proxy.close()));
  });

  const statusOf = async (path) => (await relayer.request("GET", path)).status;
  const metrics = async () => (await relayer.request("GET", "/metrics", { token: metricsToken })).text.split("\n");
  const untilReady = () => eventually("it is ready", async () => (await statusOf("/readyz")) === 200);
  const expectApproval = async (user = alice) => bodyOf(await user.approve(user.backupCodes.pop()), 201);

  if (POSTGRES_URL) {
    for (const [outage, begin] of Object.entries(OUTAGES)) {
      it(`database ${outage} approves nothing, says why, and goes on afterwards`, async () => {
        const [spent, unspent] = alice.backupCodes;
        bodyOf(await alice.approve(spent), 201);
        await proxies.database[begin]();

        // More requests than the pool has connections.
        for (const reply of await Promise.all(Array.from({ length: 30 }, () => alice.approve(unspent)))) {
          expect(expectProblem(reply, 503, "store_unavailable").detail).to.include("database cannot be reached");
        }
        expect(await Promise.all(["/readyz", "/healthz", "/v1/info"].map(statusOf))).to.deep.equal([503, 200, 200]);
        expect(await metrics()).to.include("only2fa_ready 0");

        await proxies.database.heal();
        await untilReady();
        expectProblem(await alice.approve(spent), 403, "invalid_code");
        bodyOf(await alice.approve(unspent), 201);
      });

      it(`database ${outage} in the middle of transactions keeps what it acknowledged, and leaves no lock`, async () => {
        const users = await Promise.all([1, 2, 3, 4].map(async () => (await relayer.walletUser()).enrolTotp()));
        const replies = users.map(() => []);
        const load = keepDoing(async (index) => {
          const user = users[index];
          replies[index].push(
            await (user.backupCodes.length > 1 ? user.approve(user.backupCodes.shift()) : user.get("/v1/factors")),
          );
        }, users.length);
        await eventually("approvals are flowing", () => load.steps() > 0);
        await proxies.database[begin]();
        await load.stop();
        await proxies.database.heal();
        await untilReady();

        expect(replies.flat().map(({ status }) => status)).to.include(503);
        for (const [index, user] of users.entries()) {
          const acknowledged = replies[index]
            .filter(({ status }) => status === 201)
            .map(({ body }) => body.approvals[0].nonce);
          const { approvals } = bodyOf(await user.get("/v1/approvals"), 200);
          expect(approvals.map(({ nonce }) => nonce)).to.include.members(acknowledged);
          await expectApproval(user);
        }
      });
    }
  } else {
    it("SQLite file is locked by another program approves nothing, still reads, and goes on afterwards", async () => {
      const [code] = alice.backupCodes;
      const other = new Database(site.relayer.database.url.slice("sqlite:".length));
      other.exec("begin immediate");
      try {
        for (const reply of await Promise.all(Array.from({ length: 30 }, () => alice.approve(code)))) {
          expectProblem(reply, 503, "store_unavailable");
        }
        bodyOf(await alice.get("/v1/factors"), 200);
      } finally {
        other.close();
      }
      bodyOf(await alice.approve(code), 201);
    });
  }

  for (const [outage, begin] of Object.entries(OUTAGES)) {
    it(`node ${outage} refuses what needs a chain read, and its approvals still work on chain`, async () => {
      const vault = await hre.ethers.deployContract("Vault", [relayer.authenticator], alice.wallet);
      await vault.deposit({ value: 1n });
      const recoveryWallet = () => alice.get(`/v1/wallets/${alice.wallet.address}/recovery?chainId=31337`);
      await proxies.node[begin]();

      expect(expectProblem(await recoveryWallet(), 503, "chain_unavailable").detail).to.include("chain 31337");
      // Only the chain can say whether this is a contract wallet's signature.
      const body = { ...(await relayer.signChallenge(alice.wallet)), signature: "0x1234" };
      expectProblem(await relayer.request("POST", "/v1/sessions", { body }), 503, "chain_unavailable");
      expect(await metrics()).to.include.members(['only2fa_chain_ok{chain="31337"} 0', "only2fa_ready 1"]);
      const calls = [{ to: vault.target, data: vault.interface.encodeFunctionData("withdraw", [1n]) }];
      const [{ data }] = bodyOf(await (await alice.signIn()).approve(alice.backupCodes[0], { calls }), 201).approvals;
      await expect(alice.wallet.sendTransaction({ to: vault.target, data })).to.emit(
        relayer.authenticator,
        "ApprovalUsed",
      );

      await proxies.node.heal();
      expect(bodyOf(await recoveryWallet(), 200)).to.deep.equal({ recoveryWallet: null });
    });

    it(`node ${outage} from the start serves, and spends no code until it knows the chain's time`, async () => {
      await proxies.node[begin]();
      const late = await site.serve();
      const [code] = alice.backupCodes;
      expectProblem(await on(late, alice).approve(code), 503, "chain_unavailable");
      await proxies.node.heal();
      bodyOf(await on(late, alice).approve(code), 201);
      await late.stop();
    });

    it(`SMS provider ${outage} refuses SMS codes at no cost in attempts or caps, and takes other factors`, async () => {
      await alice.enrolSms(site.relayer.newPhone());
      const code = await alice.smsCode();
      // A code that names no factor is also a guess at the authenticator, and counts as one.
      const answer = (code) => alice.post("/v1/sessions/verify", { code, factorId: alice.smsId });
      await proxies.sms[begin]();

      // More than the caps on messages and on wrong codes would allow, if these counted.
      for (let round = 0; round < 6; round++) {
        const replies = await Promise.all([alice.post(`/v1/factors/${alice.smsId}/challenge`), answer("000000")]);
        for (const reply of replies) expectProblem(reply, 503, "provider_unavailable");
      }
      expectProblem(await answer(code), 503, "provider_unavailable");
      await expectApproval();

      await proxies.sms.refuse();
      await proxies.sms.heal();
      await alice.verify(code);
      await alice.verify(await alice.smsCode());
    });

    it(`mail server ${outage} goes on, and delivers the mail once it is back`, async () => {
      const email = `${begin}@example.com`;
      const failures = () => relayer.output.stderr.split("did not take a mail").length;
      const earlier = failures();
      await proxies.smtp[begin]();

      bodyOf(await relayer.request("POST", "/v1/accounts", { body: { email, password: PASSWORD } }), 201);
      await eventually("a delivery has failed", () => failures() > earlier);
      await expectApproval();
      expect(await metrics()).to.include.members(['only2fa_outbox_messages{kind="mail"} 1', "only2fa_ready 1"]);

      await proxies.smtp.heal();
      await eventually("the outbox is empty", async () =>
        (await metrics()).includes('only2fa_outbox_messages{kind="mail"} 0'),
      );
      expect(relayer.smtp.mails.filter(({ to }) => to === email)).to.have.length(1);
    });
  }
});
