import type { ComponentChildren, JSX } from "preact";
import type { Factor, FactorList } from "../../sdk/client/api-types";
import { relayer } from "../lib/relayer";
import { useLoad } from "../lib/use-load";
import { Loaded } from "../ui/loaded";
import { FactorPrompt, type Answer } from "./factor-prompt";

interface Props {
  purpose: "verify" | "undo";
  verb: string;
  answer(answer: Answer): Promise<unknown>;
  /** Narrows the choice. */
  only?(factor: Factor): boolean;
  children?: ComponentChildren;
}

/** Removed factors are not always listed, yet their codes may be the way back in. */
const UNLISTED = [
  { id: "", type: "totp", label: "" },
  { id: "", type: "backup", label: "" },
] as const;

function choicesOf({ factors, removed }: FactorList, purpose: Props["purpose"]): Factor[] {
  const confirmed = factors.filter(({ state }) => state === "confirmed");
  return purpose === "verify" ? confirmed : [...confirmed.filter((one) => !one.provisionalUntil), ...removed];
}

/** A {@link FactorPrompt} over the factors of the account that is signed in. */
export function SessionPrompt({ purpose, only = () => true, ...prompt }: Props): JSX.Element {
  const choices = useLoad(async () => choicesOf(await relayer.listFactors(), purpose).filter(only));
  return (
    <Loaded from={choices}>
      {(factors) => (
        <FactorPrompt
          {...prompt}
          factors={factors.length > 0 ? factors : [...UNLISTED]}
          challengePasskey={() => relayer.request("POST", "/v1/sessions/passkey-challenge", { purpose })}
          sendCode={(id) => relayer.challengeFactor(id)}
        />
      )}
    </Loaded>
  );
}
