import type { Factor } from "../client/api-types";
import type { ApprovalRequest, ApprovedCall, Call, MessageSigner } from "../client/approver";
import { sessionFor, type InSession } from "../client/approver-session";
import { hasCode, TwoFactorError } from "../client/errors";
import type { DialogControl } from "../client/options";
import { pageApprover, type PagePrompt } from "../client/page-approver";
import type { RelayerClient } from "../client/relayer-client";
import { CodeStep } from "./code-step";
import type { Modal } from "./modal";
import { callsView, deadEndView, pageView } from "./views";
import { holdInWords, mayPass, problemInWords } from "./words";

interface Setting extends Pick<DialogControl, "onWait"> {
  relayer: RelayerClient;
  request: ApprovalRequest;
  /** The one that signs in. */
  wallet: MessageSigner;
  modal: Modal;
  ttlSeconds?: number;
  describe?: (call: Call) => string | undefined;
  pageOnly?: boolean;
}

/** One request for approvals, from the sign-in until the user has approved or given up. */
export class Conversation {
  private holdUntil?: string;

  constructor(private readonly setting: Setting) {}

  async run(): Promise<ApprovedCall[]> {
    const { modal, relayer } = this.setting;
    try {
      const approvals = await this.obtain();
      // The user may have cancelled while the code was on its way.
      modal.signal.throwIfAborted();
      return approvals;
    } catch (error) {
      // A fault of the dapp's, or a no in the wallet, is nothing to tell the user here.
      if (error instanceof TwoFactorError && !hasCode(error, "cancelled", "invalid_request")) {
        const mendable = hasCode(error, "not_enrolled", "wallet_on_hold", "enrolment_required");
        const holdUntil = hasCode(error, "wallet_on_hold") && this.holdUntil;
        const words = holdUntil ? holdInWords(holdUntil) : problemInWords(error);
        modal.show(deadEndView(modal, mendable ? `${relayer.url}/portal/` : undefined), words);
        await modal.dismissed;
      }
      throw error;
    }
  }

  private async obtain(): Promise<ApprovedCall[]> {
    const { relayer, request, wallet, modal, ttlSeconds, describe, pageOnly } = this.setting;
    const inSession = await sessionFor(relayer, request, wallet, { ttlSeconds });
    const [capabilities, { factors }, { hold }] = await inSession(() =>
      Promise.all([relayer.capabilities(), relayer.listFactors(), relayer.currentSession()]),
    );
    modal.describe(callsView(request, capabilities, describe));
    this.holdUntil = hold?.until;

    const usable = factors.filter(
      ({ state, type }) => state === "confirmed" && capabilities.approvingTypes.includes(type),
    );
    // Without a usable factor, the relayer refuses the page at once and says why.
    if (pageOnly || usable.every(({ type }) => type === "passkey")) return this.confirmOnPage();
    return this.offerChoice(inSession, usable);
  }

  private async offerChoice(inSession: InSession, factors: Factor[]): Promise<ApprovedCall[]> {
    const { relayer, request, modal, ttlSeconds, onWait } = this.setting;
    const step = new CodeStep(modal, factors);
    // Backup codes are for emergencies.
    const types = factors.map(({ type }) => type).filter((type) => type !== "backup");
    // A hold may spare this wallet. Asking for the page finds that out without a code.
    let toPage = Boolean(this.holdUntil) || (types.length > 0 && types.every((type) => type === "passkey"));
    for (let problem: TwoFactorError | undefined; ; toPage = false) {
      if (!toPage) onWait?.("code");
      const choice = toPage ? "page" : await step.ask(problem);
      problem = undefined;
      try {
        if (choice === "page") {
          return await this.confirmOnPage({ mayGoBack: true });
        } else if ("code" in choice) {
          return await inSession(() => relayer.approve({ ...request, code: choice.code, ttlSeconds }));
        }
        await inSession(() => relayer.challengeFactor(choice.phone.id));
        step.noteSentTo(choice.phone);
      } catch (error) {
        if (hasCode(error, "confirmation_required")) return this.confirmOnPage();
        if (mayPass(error)) problem = error;
        else if (error !== GO_BACK) throw error;
      }
    }
  }

  private confirmOnPage({ mayGoBack = false } = {}): Promise<ApprovedCall[]> {
    const { relayer, request, wallet, modal, ttlSeconds, onWait } = this.setting;
    // What this rejects with ends the wait, and withdraws the request.
    const confirmOnPage = (prompt: PagePrompt) =>
      new Promise((_, end) => {
        onWait?.("page");
        modal.show(pageView(modal, prompt, mayGoBack ? () => end(GO_BACK) : undefined));
        void modal.dismissed.then(end);
      });
    return pageApprover(relayer, { confirmOnPage, ttlSeconds })(request, wallet);
  }
}

const GO_BACK = Symbol("The user would rather type a code");
