import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Request } from "../confirm/request";
import { RequestReview } from "../confirm/request-review";
import { Dialog } from "../ui/dialog";

export interface Asked {
  token: string;
  request: Request;
  cancel(): void;
}

/** Whoever waits for the answer closes it. */
export function ReviewDialog({ token, request, cancel }: Asked): JSX.Element {
  const [settled, setSettled] = useState(false);
  const lead = useRef<HTMLParagraphElement>(null);
  // A dialog starts at its first field, which here lies below all that must be read.
  useLayoutEffect(() => {
    lead.current?.focus();
    lead.current?.closest("dialog")?.scrollTo(0, 0);
  }, []);
  return (
    <Dialog title="Check and confirm" onClose={cancel}>
      <p ref={lead} tabIndex={-1} class="muted" role="status">
        {settled ? "One moment…" : "Once you confirm, your wallet is asked to send it, which costs gas."}
      </p>
      {!settled && <RequestReview token={token} request={request} onSettled={() => setSettled(true)} />}
    </Dialog>
  );
}
