import { build } from "esbuild";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { useDapp } from "./dapp";
import { InjectedWallet } from "./injected-wallet";
import { serveOnLoopback } from "./loopback";

/** What a careful dapp would send. The dialog must work under it. */
const POLICY = "default-src 'self'; img-src data:; connect-src http://localhost:*; require-trusted-types-for 'script'";

const ENTRIES = ["client", "dialog", "viem", "wagmi"];

/** A script for a browser, with `@only2fa/sdk` taken from the source. */
export async function bundle(contents) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: process.cwd(), loader: "tsx" },
    alias: Object.fromEntries(ENTRIES.map((name) => [`@only2fa/sdk/${name}`, `./sdk/${name}/index.ts`])),
    jsx: "automatic",
    bundle: true,
    format: "esm",
    write: false,
  });
  return outputFiles[0].text;
}

/**
 * For each test a dapp, as `useDapp` makes it, and a site on an origin of its own that the relayer allows.
 * `site.open(user, script)` gives a page that runs the script with the user's wallet injected, and that wallet.
 */
export function useSite(openPage, options = {}) {
  const site = {};
  const html = readFileSync("examples/wagmi/index.html", "utf8").replace("defer", 'type="module"');
  let server, script;

  before(async () => {
    server = await serveOnLoopback(() =>
      createServer((req, res) => {
        const [type, body] = req.url === "/main.js" ? ["text/javascript", script] : ["text/html", html];
        res.writeHead(200, { "content-type": type, "content-security-policy": POLICY }).end(body);
      }),
    );
    site.origin = `http://localhost:${server.port}`;
  });
  after(() => server.close());
  site.dapp = useDapp({ ...options, config: () => ({ http: { allowedOrigins: [site.origin] } }) });

  site.open = async (user, source) => {
    script = source;
    const wallet = new InjectedWallet(user.wallet.address);
    const page = await openPage("about:blank");
    await page.exposeFunction("askWallet", (request) =>
      wallet.request(request).then(
        (result) => ({ result }),
        ({ code = -32603, message, data }) => ({ error: { code, message, data } }),
      ),
    );
    await page.addInitScript(`window.ethereum = {
      on() {},
      removeListener() {},
      request: (request) => askWallet(request).then(({ result, error }) => (error ? Promise.reject(error) : result)),
    }`);
    const relayer = site.dapp.relayer.config.http.publicUrl;
    await page.goto(`${site.origin}/?${new URLSearchParams({ relayer, vault: site.dapp.vault.target })}`);
    return { page, wallet };
  };
  return site;
}

/** The free variables of the guide's examples, as a script's first lines. */
export const EXAMPLE_NAMES = `
  import * as viem from "viem";
  import { hardhat } from "viem/chains";
  const query = new URLSearchParams(location.search);
  const [relayerUrl, address] = [query.get("relayer"), query.get("vault")];
  const abi = viem.parseAbi(["function withdraw(uint256 amount)", "function deposit() payable"]);
  const [account] = await ethereum.request({ method: "eth_accounts" });
  const walletClient = viem.createWalletClient({ account, chain: hardhat, transport: viem.custom(ethereum) });
`;
