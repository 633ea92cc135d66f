import type { Abi, Account, Address, Client, Hash } from "viem";
import type { Config, Connector } from "wagmi";
import { getConnectorClient } from "wagmi/actions";
import type { CallOptions } from "../client/approval-flow";
import type { Approver } from "../client/approver";
import type { ApproverOptions } from "../client/approver-session";
import { codeApprover, type CodePrompt } from "../client/code-approver";
import { cancelled, hasCode } from "../client/errors";
import { relayerOf, type Dialog, type RelayerOption } from "../client/options";
import { pageApprover, type PagePrompt } from "../client/page-approver";
import type { RelayerClient } from "../client/relayer-client";
import { approvingActions, type TwoFactorActions } from "../viem/actions";
import { viem } from "../viem/extension";
import { libraryOf } from "../viem/parts";

export interface TwoFactorWriteOptions extends RelayerOption, CallOptions, ApproverOptions {
  /** The ready prompt, from `createDialog`. Without it, your component shows `prompt` and `page`. */
  dialog?: Dialog;
  /** Always sends the user to the relayer's page, so that your own never sees a code. */
  pageOnly?: boolean;
}

/** What wagmi adds to the parameters of viem's `writeContract`. */
export interface Write {
  abi: Abi;
  account?: Account | Address | null;
  chainId?: number;
  connector?: Connector;
}

/** What a write needs of the user. */
interface Wait {
  status: "needsCode" | "waitingForConfirmation";
  prompt?: CodePrompt;
  answer?: (code?: string) => void;
  page?: PagePrompt;
}

/** An app's hooks share one session with each relayer, or every component would ask the wallet to sign in. */
const sessions = new WeakMap<Config, Map<string, RelayerClient>>();

/** What one hook keeps between renders. */
export class Writer {
  readonly #config: Config;
  readonly #listeners = new Set<() => void>();
  #wait?: Wait;
  #cancellation = new AbortController();
  /** Those of the latest write. */
  #options!: TwoFactorWriteOptions;
  /** Kept while the wallet stays the same, for the approval that it holds after a no in the wallet. */
  #last?: { key: unknown[]; client: Client; actions: TwoFactorActions };

  constructor(config: Config) {
    this.#config = config;
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  };

  readonly currentWait = (): Wait | undefined => this.#wait;

  readonly submitCode = (code: string): void => {
    if (code) this.#wait?.answer?.(code);
  };

  readonly cancel = (): void => {
    this.#cancellation.abort(cancelled());
    this.#wait?.answer?.();
    this.#wait?.page?.cancel();
  };

  async write({ chainId, connector, ...write }: Write, options: TwoFactorWriteOptions): Promise<Hash> {
    if (this.#cancellation.signal.aborted) this.#cancellation = new AbortController();
    this.#options = options;
    const { account } = write;
    const { connections, current } = this.#config.state;
    const key = [connections.get(current ?? ""), chainId, connector, account];
    if (!this.#last || this.#last.key.some((part, index) => part !== key[index])) {
      const client =
        typeof account === "object" && account?.type === "local"
          ? this.#config.getClient({ chainId })
          : await getConnectorClient(this.#config, { account: account ?? undefined, chainId, connector });
      this.#last = { key, client, actions: this.#actionsOf(client) };
    }
    const { actions, client } = this.#last;
    return actions.writeContract({ chain: client.chain ?? null, ...write } as never);
  }

  #actionsOf(client: Client): TwoFactorActions {
    return approvingActions(viem, client, {
      approver: this.#approve,
      library: libraryOf(viem),
      rehearse: true,
      blockTag: "latest",
      needsApproval: (call) => this.#options.needsApproval?.(call),
      primaryWallet: (call) => {
        const { primaryWallet } = this.#options;
        return typeof primaryWallet === "function" ? primaryWallet(call) : primaryWallet;
      },
    });
  }

  readonly #approve: Approver = async (request, sender) => {
    const { signal } = this.#cancellation;
    try {
      signal.throwIfAborted();
      const approvals = await this.#approverOf(this.#options, signal)(request, sender);
      signal.throwIfAborted();
      return approvals;
    } finally {
      this.#waitFor(undefined);
    }
  };

  #approverOf(options: TwoFactorWriteOptions, signal: AbortSignal): Approver {
    const relayer = sharedRelayer(this.#config, options);
    const onWait = (awaited: "code" | "page") =>
      this.#waitFor({ status: awaited === "code" ? "needsCode" : "waitingForConfirmation" });
    if (options.dialog)
      return options.dialog.approver(relayer, options, { signal, onWait, pageOnly: options.pageOnly });

    const onPage = pageApprover(relayer, {
      ...options,
      confirmOnPage: (page) =>
        signal.aborted ? page.cancel() : this.#waitFor({ status: "waitingForConfirmation", page }),
    });
    const withCode = codeApprover(relayer, {
      ...options,
      askForCode: async (prompt) => {
        signal.throwIfAborted();
        const code = await new Promise<string | undefined>((answer) =>
          this.#waitFor({ status: "needsCode", prompt, answer }),
        );
        this.#waitFor(undefined);
        return code;
      },
    });
    if (options.pageOnly) return onPage;
    return (request, sender) =>
      withCode(request, sender).catch((error: unknown) => {
        if (hasCode(error, "confirmation_required")) return onPage(request, sender);
        throw error;
      });
  }

  #waitFor(wait: Wait | undefined): void {
    this.#wait = wait;
    for (const listener of this.#listeners) listener();
  }
}

function sharedRelayer(config: Config, options: RelayerOption): RelayerClient {
  const relayer = relayerOf(options);
  if (relayer === options.relayer) return relayer;
  const byUrl = sessions.get(config) ?? new Map<string, RelayerClient>();
  const shared = byUrl.get(relayer.url) ?? relayer;
  sessions.set(config, byUrl.set(relayer.url, shared));
  return shared;
}
