import { expect } from "chai";
import { parseEther, Wallet } from "ethers";
import hre from "hardhat";
import {
  checkLooks,
  describeInBrowser,
  dialog,
  enterCode,
  follow,
  plugInAuthenticator,
  press,
  sees,
  signInWithPassword,
} from "../support/browser";
import { fundedWallet } from "../support/chain";
import { expectProblem } from "../support/http";
import { bindRecoveryWallet, tryRecovery } from "../support/recovery";
import { useRelayer } from "../support/relayer";

describeInBrowser("after a theft, in the portal", (openPage) => {
  const relayer = useRelayer({ config: { limits: { wrongPasswordsPerHour: 2 } } });
  let alice, vault;

  beforeEach(async () => {
    alice = await (await relayer.walletUser()).enrolTotp();
    vault = await hre.ethers.deployContract("Vault", [relayer.authenticator], alice.wallet);
    await vault.deposit({ value: parseEther("2") });
  });

  async function signInAt(path) {
    const page = await openPage(`${relayer.config.http.publicUrl}/portal/#/${path}`, { wallet: alice.wallet });
    await plugInAuthenticator(page);
    await press(page, "Sign in with a wallet");
    await enterCode(page, alice.nextCode());
    return page;
  }

  it("shuts the key out, signs in with a passkey alone, and moves the funds", async () => {
    const thief = await alice.again();
    for (let guess = 0; guess < 5; guess++) await thief.tryCode(alice.wrongCode());
    const page = await signInAt("activity");
    await sees(page, "A run of wrong codes");
    await checkLooks(page, "activity");
    await follow(page, "Sessions");
    await sees(page, "No second factor shown");
    await sees(page, "A wallet has no recovery wallet");
    await checkLooks(page, "sessions");

    await follow(page, "My key was stolen");
    await press(page, "Shut this key out");
    await press(page.getByRole("dialog"), "Shut this key out");
    await sees(page, "This is the only way to sign in");
    await press(page, "Close");
    await press(page, "Add a passkey to sign in with");
    await press(page, "Create passkey");
    await page.getByRole("dialog").waitFor({ state: "detached" });
    await press(page, "Shut this key out");
    await press(page.getByRole("dialog"), "Shut this key out");
    await sees(page, /^Shut out$/);
    expectProblem(await thief.get("/v1/factors"), 401, "invalid_session");
    await page.getByText("No second factor shown").waitFor({ state: "detached" });
    await press(page, "End the other sessions");
    await press(page.getByRole("dialog"), "End the other sessions");
    await page.getByRole("dialog").waitFor({ state: "detached" });
    await checkLooks(page, "stolen");

    await press(page, "Sign out");
    await press(page, "Sign in with a wallet");
    await sees(page, /stolen/);
    await press(page, "Sign in with a passkey");
    await follow(page, "My key was stolen");
    const fresh = Wallet.createRandom().address;
    await page.getByRole("button", { name: /^Move funds of/ }).click();
    await page.getByLabel("Contract that holds the funds").fill(vault.target);
    await page.getByLabel("New wallet").fill(fresh);
    await page.getByLabel("Amount in ETH").fill("1,5");
    await press(page, "Continue");
    await sees(page, "digits and a point");
    await checkLooks(page, "move-funds");
    await page.getByLabel("Amount in ETH").fill("1.5");
    await press(page, "Continue");
    await press(page, "Confirm with a passkey");
    await press(page, "Send the transaction");
    await sees(page, "The transaction is");
    expect(await hre.ethers.provider.getBalance(fresh)).to.equal(parseEther("1.5"));

    await press(page, "Close");
    await follow(page, "Approvals");
    await sees(page, /^Used$/);
  });

  it("shows a pending escape on every page, and voids it", async () => {
    const recovery = (await bindRecoveryWallet(alice)).connect(hre.ethers.provider);
    await (await fundedWallet()).sendTransaction({ to: recovery, value: parseEther("1") });
    const call = vault.interface.encodeFunctionData("withdrawTo", [recovery.address, 1n]);
    const escape = [alice.wallet, alice.wallet, vault, 0];
    await relayer.authenticator.connect(recovery).announceEscape(...escape, call);

    const page = await signInAt("profile");
    await sees(page, "An escape is pending");
    await checkLooks(page, "escape-pending");
    await press(page, "Show what it does");
    await sees(dialog(page, "What has been announced"), vault.target);
    await press(page, "Close");
    await press(page, "Void it");
    await press(page, "Continue");
    await sees(page, "Removes the recovery wallet");
    expect((await tryRecovery(alice, recovery)).status, "revoked before the chain knows").to.equal(401);
    await enterCode(page, alice.nextCode());
    await press(page, "Send the transaction");
    await sees(page, "A wallet has no recovery wallet");
    expect(await page.getByText("An escape is pending").count()).to.equal(0);
    expect(await relayer.authenticator.escapeReadyAt(...escape, hre.ethers.keccak256(call))).to.equal(0n);
  });

  it("revokes a recovery wallet without a transaction", async () => {
    const recovery = await bindRecoveryWallet(alice);
    const page = await signInAt("wallets");
    await press(page, "Revoke");
    await press(page.getByRole("dialog"), "Revoke");
    await sees(page, /^Revoked$/);
    expect((await tryRecovery(alice, recovery)).status).to.equal(401);
  });

  it("takes a backup code from someone whose password a guesser has blocked", async () => {
    const bob = await (await relayer.passwordUser()).enrolTotp();
    for (let guess = 0; guess < 2; guess++) await bob.post("/v1/sessions", { email: bob.email, password: "a guess" });
    const page = await openPage(`${relayer.config.http.publicUrl}/portal/`);
    await signInWithPassword(page, bob);
    await page.getByLabel("Backup code (optional)").fill(bob.backupCodes[0]);
    await press(page, "Sign in");
    await sees(page, "One more step");
  });
});
