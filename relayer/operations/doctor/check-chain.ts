import { getAddress, ZeroAddress } from "ethers";
import type { ChainReader } from "../../chain/chain-reader";
import { EventReader } from "../../chain/event-reader";
import { MINUTE, SECOND, toIso } from "../../common/clock";
import { examine, fault, ok, warning, type Finding, type Verdict } from "./finding";

const TOLERATED_SKEW = 5 * MINUTE;
/** EIP-7702: such an account has code, yet its key still does everything. */
const DELEGATION = "0xef0100";

/** Checks that depend on a failed one are left out. */
export async function checkChain(chain: ChainReader, signer: string | undefined, now: number): Promise<Finding[]> {
  const on = (name: string, judge: () => Promise<Verdict>, mend?: string): Promise<Finding> =>
    examine(`chain ${chain.settings.chainId} ${name}`, judge, mend);
  const id = await on("id", () => checkId(chain), "Check its rpcUrl.");
  if (id.status === "fault") return [id];
  const [clock, code] = await Promise.all([
    on("clock", () => checkClock(chain, now)),
    on("code", () => checkCode(chain)),
  ]);
  if (code.status === "fault") return [id, clock, code];
  const { safeGuard } = chain.settings;
  const others = await Promise.all([
    signer && on("trust", () => checkTrust(chain, signer)),
    on("owner", () => checkOwner(chain, signer)),
    clock.status !== "fault" && on("events", () => checkEvents(chain), "Use a node that serves eth_getLogs."),
    safeGuard && on("Safe guard", () => checkGuard(chain, safeGuard)),
  ]);
  return [id, clock, code, ...others.filter((finding) => typeof finding === "object")];
}

async function checkId(chain: ChainReader): Promise<Verdict> {
  const reported = await chain.reportedId();
  if (reported === chain.settings.chainId) return ok("The node serves this chain.");
  return fault(`The node serves chain ${reported}. Correct rpcUrl or chainId.`);
}

async function checkClock(chain: ChainReader, now: number): Promise<Verdict> {
  const time = (await chain.latestTime()) * SECOND;
  const dated = `The latest block is of ${toIso(time)}`;
  if (Math.abs(time - now) <= TOLERATED_SKEW) return ok(`${dated}.`);
  const [side, mend] = time > now ? ["ahead of", "this machine's clock"] : ["behind", "that the node is in sync"];
  return warning(`${dated}, far ${side} this machine. Unless it is a test chain, check ${mend}.`);
}

async function checkCode(chain: ChainReader): Promise<Verdict> {
  const address = getAddress(chain.settings.authenticator);
  const mend = "Correct `authenticator`, or remove the chain and run `only2fa deploy`.";
  if ((await chain.codeAt(address)) === "0x") return fault(`There is no code at ${address}. ${mend}`);
  if (!(await chain.isAuthenticator())) return fault(`The contract at ${address} is no authenticator. ${mend}`);
  if ((await chain.escapeWindow()) > 0) return ok(`${address} is an authenticator with escapes.`);
  return warning(`${address} has no escapes, so funds depend on this relayer. Give new contracts a newer one.`);
}

async function checkTrust(chain: ChainReader, signer: string): Promise<Verdict> {
  if (await chain.trusts(signer)) return ok(`The authenticator trusts ${signer}.`);
  return fault(`The authenticator does not trust ${signer}. Its owner must call setRelayer with that address.`);
}

async function checkOwner(chain: ChainReader, signer: string | undefined): Promise<Verdict> {
  const owner = getAddress((await chain.authenticatorsOwner()) ?? ZeroAddress);
  if (owner === ZeroAddress)
    return warning("It has no owner, so its signer can never be replaced. Keep that key safe.");
  const code = await chain.codeAt(owner);
  if (code !== "0x" && !code.startsWith(DELEGATION)) return ok(`The owner, ${owner}, is a contract.`);
  const key = owner === signer ? "a plain key, and the relayer's own" : "a plain key";
  return warning(`The owner, ${owner}, is ${key}, which can approve anything. Call transferOwnership for a multisig.`);
}

async function checkEvents(chain: ChainReader): Promise<Verdict> {
  const { number } = await chain.latestBlock();
  const { from, to } = await new EventReader(chain).read(number, 0);
  return ok(`The node gave the events of ${to - from + 1} blocks at once.`);
}

async function checkGuard(chain: ChainReader, guard: string): Promise<Verdict> {
  const [asks, isGuard] = await Promise.all([chain.authenticatorOf(guard), chain.isSafeGuard(guard)]);
  const mend = "Correct safeGuard: `only2fa deploy --safe-guard` deploys one.";
  if (!asks || !isGuard) return fault(`There is no Safe guard at ${getAddress(guard)}. ${mend}`);
  if (asks !== chain.settings.authenticator)
    return fault(`It asks another authenticator, ${getAddress(asks)}. ${mend}`);
  return ok(`${getAddress(guard)} asks this authenticator.`);
}
