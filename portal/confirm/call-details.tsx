import type { JSX } from "preact";
import { sameAddress } from "../lib/format";
import { Badge, Fact } from "../ui/card";
import { CallWarning } from "./notices";
import type { Argument, Call } from "./request";

interface Props {
  call: Call;
  primaryWallet: string;
  /** Such as "Call 2 of 3". */
  place: string;
}

export function CallDetails({ call, primaryWallet, place }: Props): JSX.Element {
  const { decoded } = call;
  return (
    <section class="call stack" aria-label={place}>
      <div>
        <div class="eyebrow">{place}</div>
        <h2>{decoded ? <code>{decoded.name}</code> : "Unknown function"}</h2>
        {decoded?.source === "standard" && (
          <p class="muted small">Read as a standard token function. This contract may do something else with it.</p>
        )}
      </div>
      {call.warnings.map((warning) => (
        <CallWarning key={warning} warning={warning} />
      ))}
      {decoded && decoded.arguments.length > 0 && (
        <dl class="facts arguments">
          {decoded.arguments.map((argument, index) => (
            <ArgumentFact key={index} {...argument} />
          ))}
        </dl>
      )}
      <dl class="facts">
        <Fact name="Contract">
          <div>{call.contractName ?? <Badge tone="warning">No name on file</Badge>}</div>
          <code>{call.to}</code>
        </Fact>
        <Fact name="Sender">
          {sameAddress(call.caller, primaryWallet) ? (
            "Your wallet"
          ) : (
            <>
              <div>
                <Badge tone="warning">Not your wallet</Badge>
              </div>
              <code>{call.caller}</code>
            </>
          )}
        </Fact>
        <Fact name="Value sent">{call.value === "0" ? call.amount : <strong>{call.amount}</strong>}</Fact>
      </dl>
      <details open={!decoded}>
        <summary>Raw data</summary>
        <code class="raw" tabIndex={0}>
          {call.data}
        </code>
      </details>
    </section>
  );
}

function ArgumentFact({ name, value, amount }: Argument): JSX.Element {
  return (
    <Fact name={name}>
      {amount && <div class="amount">{amount}</div>}
      <code class={amount ? "muted" : undefined}>{value}</code>
    </Fact>
  );
}
