import { expect } from "chai";
import crypto, { createHmac } from "node:crypto";
import { readFileSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { runInNewContext } from "node:vm";
import { MINUTE } from "../../../relayer/common/clock";
import { transact } from "../../../relayer/core/context";
import { queueMail, queueWebhook } from "../../../relayer/core/outbox";
import { sendOutbox } from "../../../relayer/core/send-outbox";
import { bodyOf } from "../../support/http";
import { eventually } from "../../support/installation";
import { startProvider } from "../../support/providers";
import { useRelayer } from "../../support/relayer";

describe("the outbox", () => {
  const relayer = useRelayer({ mail: true });
  beforeEach(() => (relayer.smtp.mails.length = 0));
  const mailsTo = (...names) =>
    names.map((name) => ({ to: `${name}@example.com`, subject: "Hello", text: "A secret link" }));
  const queue = (mails, options) => transact(relayer.services, (tx) => queueMail(tx, mails, options));
  const recipients = () => relayer.smtp.mails.map(({ to }) => to.split("@")[0]);

  it("keeps a mail, sealed, through an outage and a restart", async () => {
    relayer.smtp.mode = "fail";
    await queue(mailsTo("ann"));
    await sendOutbox(relayer.services, "mail");
    await relayer.restart();
    const [entry] = await relayer.services.db.selectFrom("outbox").selectAll().execute();
    expect(entry.attempts).to.equal(1);
    expect(entry.message).to.not.include("secret").and.not.include("ann@");
    relayer.smtp.mode = "ok";
    relayer.advance(MINUTE);
    await relayer.flushOutbox();
    expect(recipients()).to.deep.equal(["ann"]);
  });

  it("sends each mail once though several workers run", async () => {
    const names = Array.from({ length: 30 }, (_, index) => `user${index}`);
    await queue(mailsTo(...names));
    await Promise.all([relayer.flushOutbox(), relayer.flushOutbox(), relayer.flushOutbox()]);
    expect(recipients()).to.have.members(names);
  });

  it("gives up on a refused recipient, and sends the rest", async () => {
    relayer.smtp.refusals["gone@example.com"] = [550, "5.1.1 No such user"];
    await queue(mailsTo("gone", "bob"), { bulk: true });
    await relayer.flushOutbox();
    expect(recipients()).to.deep.equal(["bob"]);
    expect(relayer.logLines.join("\n")).to.include("A message cannot be delivered");
  });

  it("sends nothing for a transaction that fails", async () => {
    await transact(relayer.services, (tx) =>
      queueMail(tx, mailsTo("eve")).then(() => Promise.reject(new Error())),
    ).catch(() => {});
    await relayer.flushOutbox();
    expect(recipients()).to.be.empty;
  });

  it("keeps a mail that the server will not relay", async () => {
    relayer.smtp.refusals["kept@example.com"] = [550, "relay not permitted"];
    await queue(mailsTo("kept"));
    await sendOutbox(relayer.services, "mail");
    await relayer.restart();
    relayer.smtp.refusals = {};
    relayer.advance(MINUTE);
    await relayer.flushOutbox();
    expect(recipients()).to.deep.equal(["kept"]);
  });

  it("sends one copy to a server that is slow after the final dot, and other mail meanwhile", async () => {
    const until = async (condition) => {
      while (!(await condition())) await pause(20);
    };
    const entry = () => relayer.services.db.selectFrom("outbox").selectAll().executeTakeFirst();
    await relayer.restart({ mail: { timeoutSeconds: 1.5 } });
    let answer;
    relayer.smtp.verdict = new Promise((resolve) => (answer = resolve));
    await queue(mailsTo("slow"));
    await until(async () => (await entry()).dueAt > relayer.now + 10 * MINUTE);

    relayer.advance(9 * MINUTE);
    await sendOutbox(relayer.services, "mail");
    await queue(mailsTo("next"));
    await until(() => recipients().includes("next"));
    answer();
    await relayer.flushOutbox();
    expect(recipients()).to.deep.equal(["slow", "next"]);
  });
});

describe("the webhook", () => {
  const KEY = Buffer.alloc(32, 7);
  const relayer = useRelayer();
  let receiver, answer;
  before(async () => (receiver = await startProvider(() => answer)));
  after(() => receiver.close());
  const queue = () => transact(relayer.services, (tx) => queueWebhook(tx, { type: "notice.test", data: { n: "é" } }));
  const waiting = () => relayer.services.db.selectFrom("outbox").selectAll().execute();

  it("queues nothing without an address, and takes no address without a secret", async () => {
    await queue();
    expect(await waiting()).to.be.empty;
    await expect(relayer.restart({ webhook: { url: `${receiver.url}/hook` } })).to.be.rejectedWith("webhook.secret");
  });

  it("signs each try, follows no redirect, and retries under the same id", async () => {
    await relayer.restart({ webhook: { secret: `whsec_${KEY.toString("base64")}` } });
    const timestamp = new Date(relayer.now).toISOString();
    await queue();
    for (answer of [[307, "", { location: `${receiver.url}/elsewhere` }], [500], [200, "x".repeat(100_000)]]) {
      await sendOutbox(relayer.services, "webhook");
      await relayer.restart();
      relayer.advance(MINUTE);
    }
    expect(await waiting()).to.be.empty;
    expect(receiver.requests.map(({ path }) => path)).to.eql(["/hook", "/hook", "/hook"]);
    expect(new Set(receiver.requests.map(({ headers }) => headers["webhook-id"])).size).to.equal(1);
    for (const { headers, body, json } of receiver.requests) {
      const signed = `${headers["webhook-id"]}.${headers["webhook-timestamp"]}.${body}`;
      expect(headers["webhook-signature"]).to.equal(`v1,${createHmac("sha256", KEY).update(signed).digest("base64")}`);
      expect(json).to.eql({ type: "notice.test", timestamp, data: { n: "é" } });
    }
  });

  it("posts an owner's notice unasked, which the manual's check takes only as it was sent", async () => {
    const [, source] = /```js\n(.*?)```/s.exec(readFileSync("docs/operators/delivery.md", "utf8"));
    const isGenuine = runInNewContext(`(${source})`, { crypto, Buffer, Date: { now: () => relayer.now } });
    answer = [204];
    const user = await (await relayer.passwordUser()).enrolTotp();
    bodyOf(
      await user.put("/v1/account/password", { password: "a new passphrase", currentPassword: user.password }),
      204,
    );
    const isOurs = ({ json }) => json.data.accountId === user.id;
    await eventually("a notice is posted", () => receiver.requests.some(isOurs));

    const { headers, body, json } = receiver.requests.find(isOurs);
    const { secret } = relayer.config.webhook;
    expect(json.type).to.match(/^notice\./);
    expect([isGenuine(headers, body, secret), isGenuine(headers, `${body} `, secret)]).to.eql([true, false]);
    relayer.advance(6 * MINUTE);
    expect(isGenuine(headers, body, secret)).to.equal(false);
  });
});
