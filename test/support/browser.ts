import { source as axeSource } from "axe-core";
import { expect } from "chai";
import hre from "hardhat";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { buildPortal } from "./portal";

const PHONE = { width: 360, height: 740 };
const DESKTOP = { width: 1100, height: 800 };

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders.flatMap((folder) => [join(folder, "chromium"), join(folder, "chromium-browser")]).find(existsSync);
}

/**
 * A suite in real Chromium. Without one it is skipped and says so, unless `CI_REQUIRE_BROWSER` is set.
 * `body` gets `openPage`, which gives a page in a profile of its own: another person, or another device.
 */
export function describeInBrowser(title, body) {
  const executablePath = findChromium();
  if (!executablePath && !process.env.CI_REQUIRE_BROWSER) {
    return describe.skip(`${title} (skipped: there is no chromium on PATH)`, () => body());
  }
  return describe(title, () => {
    let browser;
    let faults = [];
    before(async () => {
      expect(executablePath, "chromium on PATH, which CI_REQUIRE_BROWSER requires").to.be.a("string");
      buildPortal();
      browser = await chromium.launch({ executablePath });
    });
    afterEach(async () => {
      await Promise.all(browser.contexts().map((context) => context.close()));
      const found = faults;
      faults = [];
      expect(found, "script errors, policy violations and requests to other hosts").to.deep.equal([]);
    });
    after(() => browser?.close());

    body(async (url, { wallet, expectsViolations } = {}) => {
      const context = await browser.newContext({ viewport: DESKTOP, locale: "en-GB" });
      context.setDefaultTimeout(30_000);
      context.on("weberror", (failure) => faults.push(failure.error().message));
      context.on("console", (line) => {
        if (!expectsViolations && /Content Security Policy|Trusted/.test(line.text())) faults.push(line.text());
      });
      context.on("request", (sent) => /^https?:\/\/(?!localhost[:/])/.test(sent.url()) && faults.push(sent.url()));
      if (wallet) await injectWallet(context, wallet);
      const page = await context.newPage();
      await page.goto(url);
      return page;
    });
  });
}

/** As an extension would. `wallet` is an ethers wallet, or a function that gives the one that is selected. */
async function injectWallet(context, wallet) {
  await context.exposeFunction("askWallet", async ({ method, params }) => {
    const selected = typeof wallet === "function" ? wallet() : wallet;
    if (method === "eth_requestAccounts") return [selected.address];
    if (method === "personal_sign") return selected.signMessage(Buffer.from(params[0].slice(2), "hex"));
    if (method === "eth_sendTransaction") return (await selected.sendTransaction(params[0])).hash;
    return hre.network.provider.request({ method, params });
  });
  await context.addInitScript("window.ethereum = { request: (call) => window.askWallet(call) }");
}

/** Gives the page Chromium's virtual authenticator, which answers as a fingerprint reader would. */
export async function plugInAuthenticator(page) {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  const options = { protocol: "ctap2", transport: "internal", hasResidentKey: true };
  await devtools.send("WebAuthn.addVirtualAuthenticator", {
    options: { ...options, hasUserVerification: true, isUserVerified: true },
  });
}

export function press(scope, name) {
  return scope.getByRole("button", { name, exact: true }).click();
}

export function follow(scope, name) {
  return scope.getByRole("link", { name, exact: true }).click();
}

export function sees(scope, text) {
  return scope.getByText(text).filter({ visible: true }).first().waitFor();
}

export function dialog(page, name) {
  return page.getByRole("dialog", { name });
}

/** Types into the field that a phone would offer a code for, and presses Enter. */
export async function enterCode(scope, code) {
  const field = scope.locator("input[autocomplete=one-time-code]");
  await field.fill(code);
  await field.press("Enter");
}

export async function signInWithPassword(page, { email, password }) {
  await page.getByLabel("Email or username").fill(email);
  await page.getByLabel("Password").fill(password);
  await press(page, "Sign in");
}

/** The key as a user without a camera reads it off the wizard. */
export async function readTypedKey(scope) {
  await scope.getByText("Type a key instead").click();
  return (await scope.locator(".secret").innerText()).replaceAll(" ", "");
}

/**
 * In light and dark, at 360 px and on a desktop: axe-core finds no violation of any weight, and nothing scrolls sideways.
 * With `SCREENSHOTS` set to a folder, each view is also saved there.
 */
export async function checkLooks(page, name) {
  await page.locator(".loading").first().waitFor({ state: "detached" });
  await page.evaluate(`window.axe || (() => { ${axeSource} })()`);
  const views = [
    ["dark", PHONE],
    ["light", PHONE],
    ["dark", DESKTOP],
    ["light", DESKTOP],
  ];
  for (const [colorScheme, viewport] of views) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(viewport);
    const view = `${name}-${viewport.width}-${colorScheme}`;
    const { SCREENSHOTS } = process.env;
    if (SCREENSHOTS) await page.screenshot({ path: join(SCREENSHOTS, `${view}.png`), fullPage: true });
    const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'] })");
    const found = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
    expect(found, view).to.deep.equal([]);
    const overflow =
      "[document.documentElement, ...document.querySelectorAll('dialog')].some((box) => box.scrollWidth > box.clientWidth)";
    expect(await page.evaluate(overflow), `${view} scrolls sideways`).to.equal(false);
  }
}
