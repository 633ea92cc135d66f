import type { Call, MessageSigner } from "../client/approver";
import type { Dialog } from "../client/options";
import { Conversation } from "./conversation";
import { Modal } from "./modal";

export interface DialogOptions {
  /** A call in your own words. By default, its function and arguments where the wrapper was given the ABI. */
  describe?: (call: Call) => string | undefined;
  /** Always sends the user to the relayer's page, so that your own never sees a code. */
  pageOnly?: boolean;
}

/**
 * A ready prompt for the `dialog` option of any wrapper. It touches the page only once it has something to ask, so it
 * can be made on a server too.
 *
 * @example
 * const client = walletClient.extend(twoFactor({ relayer: "https://2fa.example.com", dialog: createDialog() }));
 */
export function createDialog({ describe, pageOnly }: DialogOptions = {}): Dialog {
  return {
    approver:
      (relayer, { signInWith, ttlSeconds }, control = {}) =>
      async (request, sender) => {
        const modal = new Modal(control.signal);
        const wallet = yieldingTo(modal, signInWith ?? sender);
        const choices = { describe, ttlSeconds, onWait: control.onWait, pageOnly: pageOnly || control.pageOnly };
        try {
          return await new Conversation({ ...choices, relayer, request, wallet, modal }).run();
        } finally {
          modal.remove();
        }
      },
  };
}

/** A modal dialog would block a wallet that lives in the page. */
function yieldingTo(modal: Modal, wallet: MessageSigner): MessageSigner {
  return {
    getAddress: () => wallet.getAddress(),
    signMessage: (message) => modal.hideDuring(() => wallet.signMessage(message)),
  };
}
