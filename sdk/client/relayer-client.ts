import type { ProblemCode } from "../protocol/problem";
import { splitTrailer } from "../protocol/trailer";
import type {
  ApprovalHistory,
  ApprovalsBody,
  Capabilities,
  ConfirmedFactor,
  Enrolment,
  FactorList,
  IssuedApproval,
  LinkedWallet,
  NewFactor,
  RelayerInfo,
  Session,
  SessionStatus,
} from "./api-types";
import type { ApprovedCall, MessageSigner } from "./approver";
import { TwoFactorError } from "./errors";

export interface RelayerClientOptions {
  /** The token of an earlier session. */
  token?: string;
  fetch?: typeof fetch;
  /** For each request; 30 seconds by default. */
  timeoutMs?: number;
}

/** An RFC 9457 problem document. */
interface Problem {
  code?: ProblemCode;
  detail?: string;
  field?: string;
  reason?: string;
}

/** The relayer's native API. It holds one session, and every failure is a {@link TwoFactorError}. */
export class RelayerClient {
  readonly url: string;
  /** The session's bearer token. */
  token: string | undefined;
  /** The wallet that signed in, if one did. */
  wallet: string | undefined;
  readonly #options: RelayerClientOptions;

  constructor(url: string | URL, options: RelayerClientOptions = {}) {
    this.url = String(url).replace(/\/$/, "");
    this.token = options.token;
    this.#options = options;
  }

  info(): Promise<RelayerInfo> {
    return this.request("GET", "/v1/info");
  }

  capabilities(): Promise<Capabilities> {
    return this.request("GET", "/v1/capabilities");
  }

  /** Signs in with a wallet. Its first sign-in creates its account. */
  async signIn(wallet: MessageSigner, chainId: number | bigint): Promise<Session> {
    return this.#open("/v1/sessions", await this.#prove(wallet, chainId), await wallet.getAddress());
  }

  signInWithPassword(email: string, password: string): Promise<Session> {
    return this.#open("/v1/sessions", { email, password });
  }

  /** Gives the session fresh proof of a second factor. */
  verify(code: string, factorId?: string): Promise<Session> {
    return this.#open("/v1/sessions/verify", { code, factorId }, this.wallet);
  }

  currentSession(): Promise<SessionStatus> {
    return this.request("GET", "/v1/sessions/current");
  }

  async signOut(): Promise<void> {
    await this.request("DELETE", "/v1/sessions/current");
    this.token = this.wallet = undefined;
  }

  /** Undoes what started a hold, with the code of a factor from before it. Every session ends, this one too. */
  async undoHold(code: string): Promise<void> {
    await this.request("POST", "/v1/holds/undo", { code });
    this.token = this.wallet = undefined;
  }

  /** Opens a session that may enrol a new factor for `primaryWallet`, on the word of its recovery wallet. */
  async recover(recoveryWallet: MessageSigner, chainId: number | bigint, primaryWallet: string): Promise<Session> {
    const proof = await this.#prove(recoveryWallet, chainId, primaryWallet);
    return this.#open("/v1/recoveries", { chainId: Number(chainId), primaryWallet, ...proof }, primaryWallet);
  }

  async linkWallet(wallet: MessageSigner, chainId: number | bigint): Promise<void> {
    await this.request("POST", "/v1/wallets", await this.#prove(wallet, chainId));
  }

  listWallets(): Promise<{ wallets: LinkedWallet[] }> {
    return this.request("GET", "/v1/wallets");
  }

  async unlinkWallet(address: string): Promise<void> {
    await this.request("DELETE", `/v1/wallets/${encodeURIComponent(address)}`);
  }

  listFactors(): Promise<FactorList> {
    return this.request("GET", "/v1/factors");
  }

  addFactor<const F extends NewFactor>(factor: F): Promise<Enrolment<F["type"]>> {
    return this.request("POST", "/v1/factors", factor);
  }

  /** Has a code sent by SMS or voice. */
  async challengeFactor(id: string): Promise<void> {
    await this.request("POST", `${factorPath(id)}/challenge`);
  }

  /** Also gives the session fresh proof. */
  confirmFactor(id: string, code: string): Promise<ConfirmedFactor> {
    return this.request("POST", `${factorPath(id)}/confirm`, { code });
  }

  async removeFactor(id: string): Promise<void> {
    await this.request("DELETE", factorPath(id));
  }

  /** Spends one code on up to 32 calls, and checks that each came back unchanged. */
  async approve(request: ApprovalsBody): Promise<IssuedApproval[]> {
    const body = { ...request, chainId: Number(request.chainId), calls: request.calls.map(fieldsOfCall) };
    const { approvals } = await this.request<{ approvals?: IssuedApproval[] }>("POST", "/v1/approvals", body);
    return checkApprovals(body.calls, approvals);
  }

  /** One page of the account's history, newest first. */
  listApprovals(page: { limit?: number; before?: string | null } = {}): Promise<ApprovalHistory> {
    const query = new URLSearchParams();
    if (page.limit) query.set("limit", String(page.limit));
    if (page.before) query.set("before", page.before);
    return this.request("GET", `/v1/approvals?${query}`);
  }

  /** Any route of the native API, with the session's token. A bigint is sent as a decimal string. */
  async request<T>(method: string, path: string, body?: object): Promise<T> {
    const { fetch: send = fetch, timeoutMs = 30_000 } = this.#options;
    const init = {
      method,
      headers: {
        ...(this.token && { authorization: `Bearer ${this.token}` }),
        ...(body && { "content-type": "application/json" }),
      },
      body: JSON.stringify(body, (_, value: unknown) => (typeof value === "bigint" ? String(value) : value)),
      signal: AbortSignal.timeout(timeoutMs),
    };
    let response, text;
    try {
      response = await send(this.url + path, init);
      text = await response.text();
    } catch (cause) {
      throw new TwoFactorError("relayer_unreachable", `The relayer at ${this.url} cannot be reached.`, { cause });
    }

    const { ok, status, headers } = response;
    const reply = parseObject(text || "{}");
    if (ok && reply) return reply as T;
    const { code, detail, field, reason } = (reply ?? {}) as Problem;
    if (!code) {
      throw new TwoFactorError("bad_response", `${this.url} did not answer as a relayer (HTTP ${status}).`, { status });
    }
    const retryAfterSeconds = Number(headers.get("retry-after")) || undefined;
    throw new TwoFactorError(code, detail ?? code, { status, field, reason, retryAfterSeconds });
  }

  async #open(path: string, body: object, wallet?: string): Promise<Session> {
    const session = await this.request<Session>("POST", path, body);
    this.token = session.token;
    this.wallet = wallet;
    return session;
  }

  async #prove(wallet: MessageSigner, chainId: number | bigint, recover?: string): Promise<object> {
    const address = await wallet.getAddress();
    const challenge = { address, chainId: Number(chainId), recover };
    const { message } = await this.request<{ message: string }>("POST", "/v1/sessions/challenge", challenge);
    // A script's wallet signs without showing anything, so it is never handed just any text.
    const named = /^\S+ wants you to sign in with your Ethereum account:\n(\w+)\n/.exec(message)?.[1];
    if (named?.toLowerCase() !== address.toLowerCase()) {
      throw new TwoFactorError("bad_response", "The relayer asked for a signature on something other than a sign-in.");
    }
    return { message, signature: await wallet.signMessage(message) };
  }
}

/** The wallet signs whatever calldata it is given, so a relayer may add a trailer and change nothing else. */
export function checkApprovals<A extends ApprovedCall>(calls: { data: string }[], approvals: A[] | undefined): A[] {
  const isFor = (call: { data: string }, approval?: A) =>
    splitTrailer(String(approval?.data).toLowerCase())?.call === call.data.toLowerCase();
  if (approvals?.length !== calls.length || !calls.every((call, index) => isFor(call, approvals[index]))) {
    throw new TwoFactorError("bad_response", "The relayer approved something other than the call that was asked for.");
  }
  return approvals;
}

/** Leaves out a summary, which is as long as the call and would count against the relayer's limit on bodies. */
export function fieldsOfCall({
  to,
  data,
  value,
  caller,
}: ApprovalsBody["calls"][number]): ApprovalsBody["calls"][number] {
  return { to, data, value, caller };
}

function factorPath(id: string): string {
  return `/v1/factors/${encodeURIComponent(id)}`;
}

function parseObject(text: string): object | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return (typeof value === "object" && value) || undefined;
  } catch {
    return undefined;
  }
}
