import type { JSX } from "preact";
import { formatTime } from "../lib/format";
import { Notice } from "../ui/notice";
import type { Request } from "./request";

const SIGN_INS: Record<string, string> = {
  wallet: " with your wallet's key",
  password: " with your password",
  passkey: " with your passkey",
  recovery: " with your recovery wallet",
};

/** A thief can name any site and pass on any number that it would show, so the page vouches for none. */
export function Asker({ origin, originListed, askedBy }: Request): JSX.Element {
  const title = originListed
    ? "Did you start this yourself, just now?"
    : origin
      ? "This site is not on the operator's list"
      : "No website is named";
  return (
    <Notice tone={originListed ? "info" : "danger"} title={title}>
      {origin ? `It claims to come from ${origin}, which this page cannot verify.` : "A program made this request."} The
      asker signed in{SIGN_INS[askedBy.method]} on {formatTime(askedBy.signedInAt)}
      {askedBy.verified && ", and passed a second factor"}. If someone sent you this link, reject it: they can sign in
      as you.
    </Notice>
  );
}
