import type { JSX } from "preact";
import { sameAddress } from "../lib/format";
import { Badge, Fact } from "../ui/card";
import type { Argument, Call, NestedCall, OneCall } from "./request";
import { Sentence } from "./sentence";
import { WarningBadges, Warnings } from "./warnings";

interface Props {
  call: Call;
  primaryWallet: string;
  /** Such as "Call 2 of 3". */
  place: string;
}

/** A described call, for any page. The warnings of all the calls inside it come first, and none is ever folded away. */
export function CallDetails({ call, primaryWallet, place }: Props): JSX.Element {
  const { decoded, nested } = call;
  const isSafe = decoded?.name === "safeTransaction" && nested.length > 0;
  const stranger = isSafe ? "The Safe" : <Badge tone="warning">Not your wallet</Badge>;
  const isGuessed = [call, ...nested].some(({ decoded }) => decoded?.source === "standard");
  return (
    <section class="call stack" aria-label={place}>
      <div>
        <div class="eyebrow">{place}</div>
        <h2 class="sentence">
          <Title {...call} />
        </h2>
      </div>
      <Warnings warnings={call.warnings} />
      {!call.summary && <Arguments {...call} />}
      <dl class="facts">
        <ContractFact {...call} />
        <Fact name="Sender">
          {sameAddress(call.caller, primaryWallet) ? (
            "Your wallet"
          ) : (
            <>
              <div>{stranger}</div>
              <code>{call.caller}</code>
            </>
          )}
        </Fact>
        {call.value !== "0" ? (
          <Fact name="Value sent">
            <strong>{call.amount}</strong>
          </Fact>
        ) : (
          // A zero would be read as the value of the calls inside.
          nested.length === 0 && <Fact name="Value sent">{call.amount}</Fact>
        )}
      </dl>
      <RawData {...call} />
      {nested.length > 0 && (
        <ol class="nested">
          {nested.map((inner) => (
            <InnerCall key={inner.path.join(".")} call={inner} outerCaller={call.caller} />
          ))}
        </ol>
      )}
      {isGuessed && (
        <p class="muted small">
          Read as a standard function, though a contract may do something else with it. Any token can take any symbol,
          so go by its address.
        </p>
      )}
    </section>
  );
}

function InnerCall({ call, outerCaller }: { call: NestedCall; outerCaller: string }): JSX.Element {
  const isPayment = call.data === "0x" && call.summary !== undefined;
  return (
    <li class="stack">
      <div>
        <div class="eyebrow">
          Inner call {call.path.join(".")}
          {call.delegate && " · delegatecall"}
          {call.hasTrailer && " · with its own approval"}
        </div>
        <h3 class="sentence">
          <Title {...call} />
        </h3>
      </div>
      <WarningBadges warnings={call.warnings} />
      {!call.summary && <Arguments {...call} />}
      <dl class="facts">
        {!isPayment && <ContractFact {...call} />}
        {!sameAddress(call.caller, outerCaller) && (
          <Fact name="Sender">
            <code>{call.caller}</code>
          </Fact>
        )}
        {!isPayment && call.value !== "0" && (
          <Fact name="Value sent">
            <strong>{call.amount}</strong>
          </Fact>
        )}
      </dl>
      {!isPayment && <RawData {...call} />}
    </li>
  );
}

function Title({ summary, decoded }: OneCall): JSX.Element {
  if (summary) return <Sentence text={summary} />;
  return decoded ? <code class="function">{decoded.name}</code> : <>Unknown function</>;
}

function ContractFact({ contractName, to }: OneCall): JSX.Element {
  return (
    <Fact name="Contract">
      <div>{contractName ?? <Badge tone="warning">No name on file</Badge>}</div>
      <code>{to}</code>
    </Fact>
  );
}

function RawData(call: OneCall): JSX.Element {
  return (
    <details open={!call.decoded}>
      <summary>{call.summary ? "Arguments and raw data" : "Raw data"}</summary>
      <div class="stack">
        {call.summary && <code class="function">{call.decoded?.name}</code>}
        {call.summary && <Arguments {...call} />}
        <code class="raw" tabIndex={0}>
          {call.data}
        </code>
      </div>
    </details>
  );
}

function Arguments({ decoded }: OneCall): JSX.Element | null {
  if (!decoded?.arguments.length) return null;
  return (
    <dl class="facts arguments">
      {decoded.arguments.map((argument, index) => (
        <ArgumentFact key={index} {...argument} />
      ))}
    </dl>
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
