import type { ApprovalRequest, ApprovedCall, Approver } from "./approver";
import { sessionFor, type ApproverOptions } from "./approver-session";
import { cancelled, hasCode, TwoFactorError } from "./errors";
import { checkApprovals, fieldsOfCall, type RelayerClient } from "./relayer-client";

export interface PagePrompt extends ApprovalRequest {
  /** The relayer's confirmation page. */
  url: string;
  /** `url` as a PNG in a data URL, for a phone. */
  qr: string;
  expiresAt: string;
  /** Aborted when the wait is over, however it ended. */
  signal: AbortSignal;
  /** Withdraws the request. */
  cancel(): void;
}

export interface PageOptions extends ApproverOptions {
  /** Shows the user a link to the page, or its QR code. */
  confirmOnPage: (prompt: PagePrompt) => unknown;
}

interface Created extends Pick<PagePrompt, "url" | "qr" | "expiresAt"> {
  id: string;
}

interface Answer {
  state?: "pending" | "confirmed" | "rejected";
  approvals?: ApprovedCall[];
}

const POLL_PAUSE_MS = 1000;
/** The user may have spent a code by now, so an outage of a minute or so is sat out. */
const MAX_FAILED_POLLS = 60;

/** Approves on the relayer's own page, so that the dapp never sees a code. */
export function pageApprover(relayer: RelayerClient, options: PageOptions): Approver {
  const { confirmOnPage, ttlSeconds } = options;
  return async (request, sender) => {
    const inSession = await sessionFor(relayer, request, sender, options);
    const body = { ...request, calls: request.calls.map(fieldsOfCall), ttlSeconds };
    const { id, url, qr, expiresAt } = await inSession(() =>
      relayer.request<Created>("POST", "/v1/approval-requests", body),
    );
    // The dapp will open it, and a `javascript:` URL would run there.
    if (!/^https?:\/\//.test(url)) throw new TwoFactorError("bad_response", "The relayer gave no page to confirm on.");

    const path = `/v1/approval-requests/${encodeURIComponent(id)}`;
    const waiting = new AbortController();
    const cancel = () => waiting.abort(cancelled());
    // Not awaited: it may be a dialog that resolves only once it is closed.
    const show = async () => confirmOnPage({ ...request, url, qr, expiresAt, signal: waiting.signal, cancel });
    show().catch((error: unknown) => waiting.abort(error));
    try {
      return checkApprovals(request.calls, await awaitAnswer(relayer, path, waiting.signal));
    } finally {
      // If this fails, the request expires by itself.
      if (waiting.signal.aborted) await relayer.request("DELETE", path).catch(() => undefined);
      waiting.abort();
    }
  };
}

async function awaitAnswer(relayer: RelayerClient, path: string, signal: AbortSignal): Promise<Answer["approvals"]> {
  for (let failures = 0; ;) {
    await pause(signal);
    signal.throwIfAborted();
    let answer: Answer;
    try {
      answer = await relayer.request("GET", path);
      failures = 0;
    } catch (error) {
      if (hasCode(error, "not_found")) throw new TwoFactorError("request_expired", "It was not confirmed in time.");
      if (hasCode(error, "invalid_session") || ++failures >= MAX_FAILED_POLLS) throw error;
      continue;
    }
    if (answer.state === "rejected") throw new TwoFactorError("cancelled", "The request was rejected.");
    if (answer.state === "pending") continue;
    signal.throwIfAborted();
    return answer.approvals;
  }
}

function pause(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(end, signal.aborted ? 0 : POLL_PAUSE_MS);
    signal.addEventListener("abort", end);
    function end(): void {
      clearTimeout(timer);
      signal.removeEventListener("abort", end);
      resolve();
    }
  });
}
