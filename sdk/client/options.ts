import type { CallOptions, FlowSettings } from "./approval-flow";
import type { Approver } from "./approver";
import type { ApproverOptions } from "./approver-session";
import { codeApprover, type CodeOptions } from "./code-approver";
import type { Library } from "./library";
import { pageApprover, type PageOptions } from "./page-approver";
import { RelayerClient } from "./relayer-client";

export interface RelayerOption {
  /** The relayer's URL, or a client whose session the wrapper then shares. */
  relayer: string | URL | RelayerClient;
}

/** What `createDialog` gives. */
export interface Dialog {
  approver(relayer: RelayerClient, options: ApproverOptions, control?: DialogControl): Approver;
}

export interface DialogControl {
  /** Cancels as the user could. */
  signal?: AbortSignal;
  /** As the dialog's own option. */
  pageOnly?: boolean;
  /** Hears what the user is being asked for. */
  onWait?(awaited: "code" | "page"): void;
}

interface DialogOptions extends ApproverOptions {
  /** The ready prompt, from `createDialog`. */
  dialog: Dialog;
}

/** With one of `dialog`, `askForCode` and `confirmOnPage`. */
export type WrapOptions = RelayerOption & CallOptions & (CodeOptions | PageOptions | DialogOptions);

export function settingsOf(options: WrapOptions, library: Library): FlowSettings {
  const { primaryWallet, needsApproval } = options;
  const approver = approverOf(relayerOf(options), options);
  return { approver, library, primaryWallet, needsApproval, rehearse: true, blockTag: "latest" };
}

export function relayerOf({ relayer }: RelayerOption): RelayerClient {
  if (!relayer) throw new TypeError("The relayer option must be a URL or a RelayerClient.");
  return typeof relayer === "string" || relayer instanceof URL ? new RelayerClient(relayer) : relayer;
}

export function approverOf(
  relayer: RelayerClient,
  options: Partial<CodeOptions & PageOptions & DialogOptions>,
): Approver {
  const { askForCode, confirmOnPage, dialog } = options;
  if ([askForCode, confirmOnPage, dialog].filter(Boolean).length === 1) {
    if (typeof askForCode === "function") return codeApprover(relayer, { ...options, askForCode });
    if (typeof confirmOnPage === "function") return pageApprover(relayer, { ...options, confirmOnPage });
    if (typeof dialog?.approver === "function") return dialog.approver(relayer, options);
  }
  throw new TypeError(
    "One of the options askForCode and confirmOnPage must be a function, or dialog be createDialog(), and the others left out.",
  );
}
