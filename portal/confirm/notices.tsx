import type { JSX } from "preact";
import { Notice, type NoticeProps } from "../ui/notice";
import type { Request, Warning } from "./request";

const WARNINGS: Record<Warning, [tone: NoticeProps["tone"], title: string, text: string]> = {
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
  recovery_wallet: [
    "warning",
    "This cannot be changed later",
    "Whoever holds the recovery wallet can replace your second factor. Confirm only if that wallet is yours.",
  ],
  undecoded: [
    "danger",
    "This call cannot be decoded",
    "This page cannot tell you what it does. It could do anything that the contract allows. Reject it unless you can check the raw data.",
  ],
  opaque_bytes: [
    "warning",
    "Part of this call is raw data",
    "An argument holds bytes that this page cannot read. They may be further calls.",
  ],
};

export function CallWarning({ warning }: { warning: Warning }): JSX.Element {
  const [tone, title, text] = WARNINGS[warning];
  return (
    <Notice tone={tone} title={title}>
      {text}
    </Notice>
  );
}

export function OriginWarning({ origin, originListed }: Request): JSX.Element | null {
  if (originListed) return null;
  return (
    <Notice tone="danger" title={origin ? "This site is not on the operator's list" : "No website is named"}>
      {origin
        ? "It is not one that is meant to ask for approvals here."
        : "A program made this request, not a web page."}{" "}
      If you did not start it yourself just now, reject it: someone else may have your wallet's key or your password.
    </Notice>
  );
}
