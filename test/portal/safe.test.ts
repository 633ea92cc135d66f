import Safe from "@safe-global/protocol-kit";
import { expect } from "chai";
import { readFileSync } from "node:fs";
import { TwoFactorSafe } from "../../sdk/safe";
import { checkLooks, describeInBrowser, enterCode, follow, press, sees } from "../support/browser";
import { fundedWallet } from "../support/chain";
import { callTo, useSafe } from "../support/safe";

describeInBrowser("Safes in the portal", (openPage) => {
  const world = useSafe();
  let page;

  beforeEach(async () => {
    const { relayer, alice } = world;
    page = await openPage(`${relayer.config.http.publicUrl}/portal/`, { wallet: alice.wallet });
    await press(page, "Sign in with a wallet");
    await enterCode(page, alice.nextCode());
    await follow(page, "Safes");
  });

  async function open({ target }) {
    await page.getByLabel("The Safe's address").fill(target);
    await press(page, "Open");
  }

  async function confirm(text) {
    await sees(page, text);
    await enterCode(page, world.alice.nextCode());
  }

  /** In the place of Safe's own app, which is built on it. */
  function kitOf({ target: safeAddress }, { privateKey: signer }) {
    return Safe.init({
      provider: world.relayer.chain.rpcUrl,
      signer,
      safeAddress,
      contractNetworks: world.contractNetworks,
    });
  }

  it("protects a Safe once its module is accepted, and removes the protection", async () => {
    const { safe: contract, payee, token } = world;
    const safe = new TwoFactorSafe(world.options);
    await safe.execute(await safe.batch([callTo(contract, "enableModule", payee)]));
    await open(token);
    await sees(page, "is no Safe on this chain");
    await open(contract);
    await sees(page, "Allowances and permits that the Safe gave earlier still work");
    await press(page, "Protect this Safe");
    await sees(page, "Disable or accept each");
    await page.getByLabel("I accept that the module").check();
    await checkLooks(page, "safe-protect");

    await press(page, "Protect this Safe");
    await confirm("an approver of the Safe");
    await sees(page, /^Protected$/);
    expect((await safe.inspect()).open.map(({ door }) => door)).to.eql([
      "module",
      "earlier_allowances",
      "other_chains",
    ]);

    await press(page, "Remove the protection");
    await confirm("Changes the Safe's guard");
    await sees(page, "Not protected");
    expect((await safe.inspect()).guard).to.equal(null);
  });

  it("hands set-up to the other owners, and approves a transaction that was built in Safe's app", async () => {
    const { alice, pay, paid, guard } = world;
    const bob = await fundedWallet();
    const contract = await world.newSafe([alice.wallet.address, bob.address], 2);
    const [alices, bobs] = [await kitOf(contract, alice.wallet), await kitOf(contract, bob)];
    const signed = async (transactions) => alices.signTransaction(await alices.createTransaction({ transactions }));
    await open(contract);
    await press(page, "Protect this Safe");
    await confirm("an approver of the Safe");
    const [file] = await Promise.all([page.waitForEvent("download"), press(page, "Save the file")]);
    await bobs.executeTransaction(await signed(JSON.parse(readFileSync(await file.path(), "utf8")).transactions));
    expect(await guard.isApprover(contract, alice.wallet)).to.equal(true);

    await open(contract);
    const payment = await signed([pay(5), pay(6)]);
    const hash = await alices.getTransactionHash(payment);
    await page.getByLabel("To", { exact: true }).fill(payment.data.to);
    await page.getByLabel("Data", { exact: true }).fill(payment.data.data);
    await page.getByLabel("safeTxHash").fill(hash);
    await press(page, "Review");
    await sees(page, "do not give that safeTxHash");
    await page.getByLabel("Operation").selectOption("1");
    await press(page, "Review");
    await press(page, "Reject");
    await page.getByRole("dialog").waitFor({ state: "detached" });

    await page.getByRole("button", { name: "Review", disabled: false }).click();
    await sees(page, "Run transaction 1 of the Safe");
    await checkLooks(page, "safe-review");
    await enterCode(page, alice.nextCode());
    await sees(page, hash);
    await checkLooks(page, "safe-approved");
    await bobs.executeTransaction(payment);
    expect(await paid()).to.equal(11);
  });
});
