import type { JSX } from "preact";
import { Badge } from "../ui/card";
import { Notice, type NoticeProps } from "../ui/notice";

const WARNINGS = {
  unlimited_allowance: [
    "danger",
    "Unlimited allowance",
    "The spender could take all of this token from you, now or later, without asking again.",
  ],
  all_tokens: [
    "danger",
    "Access to a whole collection",
    "The operator could take every token that you hold in this collection, now or later, without asking again.",
  ],
  safe_guard: [
    "danger",
    "Changes the Safe's guard",
    "The guard is what asks for a second factor. Without it, the owners' keys alone can empty the Safe.",
  ],
  safe_approvers: [
    "danger",
    "Changes the Safe's approvers",
    "Any one approver's second factor is enough for a transaction. Removing the last approver ends the protection.",
  ],
  safe_owners: ["danger", "Changes the Safe's owners", "Owners sign its transactions. Check each address in full."],
  safe_threshold: [
    "danger",
    "Changes the Safe's threshold",
    "A different number of owners will be enough to sign a transaction.",
  ],
  safe_handler: [
    "danger",
    "Changes the Safe's fallback handler",
    "With any handler but the guard's own, the owners' keys alone can sign permits for the Safe's tokens.",
  ],
  safe_modules: [
    "danger",
    "Changes the Safe's modules",
    "A module can move all that the Safe holds, without the owners and without a second factor.",
  ],
  signed_message: [
    "danger",
    "Signs a message that this page cannot read",
    "It could be a permit or an order for all that the Safe holds. Confirm only if you have checked the hash yourself.",
  ],
  contract_control: [
    "danger",
    "Changes who controls a contract",
    "It changes the contract's owner or its code, or switches its second factor off.",
  ],
  foreign_code: [
    "danger",
    "Unknown code gets full control",
    "The delegatecall is not to one of Safe's own batching contracts. That code can do anything, whatever is shown here.",
  ],
  delegatecall: [
    "warning",
    "Uses a delegatecall",
    "Another contract's code runs as the Safe itself, with all of its powers. A batch normally works this way.",
  ],
  gas_refund: [
    "danger",
    "Pays a gas refund",
    "The Safe pays for gas at a price that this transaction sets, which can empty it. No simulation includes that payment.",
  ],
  recovery_wallet: [
    "warning",
    "Binds a recovery wallet",
    "Whoever holds it can replace your second factor, and you may not be able to remove it. Confirm only if it is yours.",
  ],
  recovery_wallet_removed: [
    "warning",
    "Removes the recovery wallet",
    "Its escapes become void. Until you bind another, nothing frees your funds if your factors or this relayer are lost.",
  ],
  doubtful_symbol: [
    "warning",
    "A token's symbol is hidden",
    "It has unusual characters or looks like another asset's. The token may be a fake, so go by its address.",
  ],
  too_many_calls: [
    "danger",
    "Not every call is shown",
    "There are too many calls inside this one, or they lie too deep. The warnings here cover them too. Reject it unless you can check the raw data.",
  ],
  undecoded: [
    "danger",
    "This call cannot be decoded",
    "This page cannot tell you all that it does. It could do anything that the contract allows. Reject it unless you can check the raw data.",
  ],
  opaque_bytes: [
    "warning",
    "Part of this call is raw data",
    "An argument holds bytes that this page cannot read. They may be further calls.",
  ],
} satisfies Record<string, [tone: NoticeProps["tone"], title: string, text: string]>;

export type Warning = keyof typeof WARNINGS;

export function Warnings({ warnings }: { warnings: Warning[] }): JSX.Element {
  return (
    <>
      {warnings.map((warning) => {
        const [tone, title, text] = WARNINGS[warning];
        return (
          <Notice key={warning} tone={tone} title={title}>
            {text}
          </Notice>
        );
      })}
    </>
  );
}

/** Marks the inner call that a warning further up is about. */
export function WarningBadges({ warnings }: { warnings: Warning[] }): JSX.Element | null {
  if (warnings.length === 0) return null;
  return (
    <div class="badges">
      {warnings.map((warning) => (
        <Badge key={warning} tone={WARNINGS[warning][0]}>
          {WARNINGS[warning][1]}
        </Badge>
      ))}
    </div>
  );
}
