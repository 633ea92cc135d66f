import { expect } from "chai";
import { MINUTE } from "../../../relayer/common/clock";
import { transact } from "../../../relayer/core/context";
import { queueMail } from "../../../relayer/core/outbox";
import { sendOutbox } from "../../../relayer/core/send-outbox";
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
});
