import type { Capabilities } from "../client/api-types";
import type { ApprovalRequest, Call } from "../client/approver";
import type { PagePrompt } from "../client/page-approver";
import { button, element } from "./element";
import type { Modal } from "./modal";
import { amountInWords, callInWords } from "./words";

const NEW_TAB = { target: "_blank", rel: "noopener noreferrer" };

export function callsView(
  { chainId, primaryWallet, calls }: ApprovalRequest,
  { chains }: Capabilities,
  describe?: (call: Call) => string | undefined,
): HTMLElement {
  const { name = `chain ${chainId}`, currency = "" } = chains.find((chain) => chain.chainId === chainId) ?? {};
  const detail = (label: string, value: string) =>
    element("div", { part: "detail" }, `${label} `, element("code", {}, value));
  const item = (call: Call) =>
    element(
      "li",
      { part: "call" },
      element("strong", {}, describe?.(call) ?? callInWords(call)),
      call.value > 0n && element("div", {}, `Sends ${amountInWords(call.value)} ${currency}`),
      detail("Contract", call.to),
      call.caller.toLowerCase() !== primaryWallet.toLowerCase() && detail("Sent by", call.caller),
    );
  return element(
    "div",
    {},
    element(
      "p",
      {},
      `You are approving ${calls.length === 1 ? "this call" : `these ${calls.length} calls`} on ${name}.`,
    ),
    detail("Wallet", primaryWallet),
    element("ol", { part: "calls" }, ...calls.map(item)),
  );
}

export function pageView(modal: Modal, { url, qr }: PagePrompt, goBack?: () => void): HTMLElement {
  return element(
    "div",
    {},
    element("p", {}, `Confirm with your passkey or a code at ${new URL(url).host}.`),
    qr.startsWith("data:image/png;") &&
      element(
        "figure",
        { part: "qr" },
        element("img", { src: qr, alt: "QR code of the confirmation page" }),
        element("figcaption", {}, "Scan it to confirm on your phone."),
      ),
    element("p", { part: "note", role: "status" }, "Waiting for your confirmation…"),
    element(
      "div",
      { part: "actions" },
      element("a", { part: "button primary", href: url, autofocus: "", ...NEW_TAB }, "Open the page"),
      button("Cancel", () => modal.remove()),
    ),
    goBack && element("div", { part: "links" }, button("Enter a code instead", goBack, { part: "link" })),
  );
}

/** Below a problem that no code mends. */
export function deadEndView(modal: Modal, portalUrl?: string): HTMLElement {
  return element(
    "div",
    { part: "actions" },
    portalUrl && element("a", { part: "button primary", href: portalUrl, ...NEW_TAB }, "Open your account"),
    button("Close", () => modal.remove(), { autofocus: "" }),
  );
}
