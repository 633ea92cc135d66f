import { Refusal } from "../common/errors";
import type { Log } from "../common/log";
import { usesVariable, type Endpoint, type MfaSettings } from "../settings/delivery";
import {
  codeMessage,
  phoneVariables,
  variablesOf,
  type Channel,
  type Recipient,
  type Variables,
} from "./message-variables";
import { callProvider, valueAt, type ProviderReply } from "./provider-call";
import { describeReply, judgeVerification, sendFailureOf } from "./provider-reply";
import { renderRequest, type Lookup } from "./request-template";

export type { Channel, Recipient };

export type SentCode = { checkedBy: "relayer" } | { checkedBy: "provider"; captured: Record<string, string> };

/** Sends SMS and voice messages through the operator's HTTP templates. Caps and attempts are the caller's. */
export interface Messenger {
  /** Throws, naming the missing setting, unless codes can be sent on this channel. */
  assertAvailable(channel: Channel): void;
  /** In `challenge-verify` mode the provider makes its own code, and `code` is not used. */
  sendCode(channel: Channel, recipient: Recipient, code: string): Promise<SentCode>;
  /** Asks the provider about its code. False means wrong or expired; if the provider could not say, it throws. */
  checkCode(channel: Channel, recipient: Recipient, code: string, captured: Record<string, string>): Promise<boolean>;
  /** Whether there is an SMS template that can carry any text. */
  readonly canNotify: boolean;
  sendNotice(phone: string, text: string): Promise<void>;
}

/** An endpoint, with the key under which the operator finds it. */
type NamedEndpoint = Endpoint & { setting: string };

const CHANNEL_NAMES = { sms: "SMS", voice: "Voice" } as const;

/** Whether a failed send counts against the caps. Anyone can make a provider refuse, but not make it fail. */
export function providerRefused(error: unknown): boolean {
  return error instanceof Refusal && (error.reason === "rejected" || error.reason === "declined");
}

export function createMessenger(settings: MfaSettings, log: Log): Messenger {
  const { mode, printMessages } = settings;
  const sendingKind = mode === "single" ? "single" : "challenge";
  const smsEndpoint = settings.sms.endpoints.single;
  const canNotify = printMessages || (smsEndpoint.url !== "" && usesVariable(smsEndpoint, "message"));

  function endpointFor(channel: Channel, kind: "single" | "challenge" | "verify"): NamedEndpoint {
    const setting = `services.mfa.${channel}.endpoints.${kind}`;
    const endpoint = settings[channel].endpoints[kind];
    if (endpoint.url === "") throw notConfigured(channel, `set ${setting}`);
    return { ...endpoint, setting };
  }

  function assertAvailable(channel: Channel): void {
    if (printMessages) return;
    if (mode === "disabled") {
      throw notConfigured(channel, `set services.mfa.mode and services.mfa.${channel}.endpoints`);
    }
    endpointFor(channel, sendingKind);
  }

  function unavailable({ setting }: NamedEndpoint, failure: string, reason?: "declined"): Refusal {
    log.error({ setting, failure }, "The message provider failed");
    return new Refusal("provider_unavailable", "The message provider failed. Try again, or use another factor.", {
      reason,
    });
  }

  async function call(endpoint: NamedEndpoint, lookup: Lookup): Promise<ProviderReply> {
    const reply = await callProvider(renderRequest(endpoint, lookup), settings.timeoutSeconds);
    if ("failure" in reply) throw unavailable(endpoint, reply.failure);
    return reply;
  }

  async function send(endpoint: NamedEndpoint, lookup: Lookup): Promise<ProviderReply> {
    const reply = await call(endpoint, lookup);
    const outcome = sendFailureOf(reply, endpoint);
    if (outcome === undefined) return reply;
    const failure = `it refused the message (${describeReply(reply)})`;
    if (outcome !== "rejected") throw unavailable(endpoint, failure, outcome === "declined" ? outcome : undefined);
    log.warn({ setting: endpoint.setting, failure }, "The message provider refuses a number");
    const message = "The provider will not send to this number. Check it, or use another factor.";
    throw new Refusal("invalid_request", message, { reason: "rejected" });
  }

  function capture(endpoint: NamedEndpoint, { json }: ProviderReply): Variables {
    const entries = Object.entries(endpoint.capture).map(([name, path]) => {
      const value = valueAt(json, path);
      if (typeof value === "string" || typeof value === "number") return [name, String(value)] as const;
      throw unavailable(endpoint, `its reply has no ${path} to capture`);
    });
    return Object.fromEntries(entries);
  }

  function print(channel: Channel, to: string, text: string): void {
    log.warn({ setting: "services.mfa.printMessages" }, `${CHANNEL_NAMES[channel]} message to ${to}: ${text}`);
  }

  return {
    assertAvailable,
    canNotify,

    async sendCode(channel, recipient, code) {
      assertAvailable(channel);
      if (printMessages) {
        const { phone, number } = variablesOf(channel, recipient);
        print(channel, phone ?? number ?? "a Pryv user", codeMessage(channel, code));
        return { checkedBy: "relayer" };
      }
      const endpoint = endpointFor(channel, sendingKind);
      const variables = variablesOf(channel, recipient, mode === "single" ? code : undefined);
      const reply = await send(endpoint, lookupIn(variables, endpoint, "data" in recipient));
      return mode === "single"
        ? { checkedBy: "relayer" }
        : { checkedBy: "provider", captured: capture(endpoint, reply) };
    },

    async checkCode(channel, recipient, code, captured) {
      const endpoint = endpointFor(channel, "verify");
      // Some providers take a check without a code for a question about the challenge's state.
      if (code.trim() === "") return false;
      const variables = { ...variablesOf(channel, recipient), ...captured, code };
      const reply = await call(endpoint, lookupIn(variables, endpoint, "data" in recipient));
      const verdict = judgeVerification(reply, endpoint);
      if (verdict === "unavailable")
        throw unavailable(endpoint, `it did not check the code (${describeReply(reply, code)})`);
      if (verdict === "unclear") {
        const setting = `${endpoint.setting}.success`;
        log.warn({ setting }, `The provider's reply did not approve a code. If right codes fail, set ${setting}`);
      }
      return verdict === "right";
    },

    async sendNotice(phone, text) {
      if (printMessages) return print("sms", phone, text);
      const endpoint = endpointFor("sms", "single");
      if (!canNotify) throw notConfigured("sms", `use {{ message }} in ${endpoint.setting}`);
      await send(endpoint, lookupIn({ ...phoneVariables(phone, "en", text), code: "" }, endpoint, false));
    },
  };
}

/** A variable that is missing is the user's to add if they chose the data, and otherwise the operator's mistake. */
function lookupIn(variables: Variables, { setting }: NamedEndpoint, isUserData: boolean): Lookup {
  return (name) => {
    const value = Object.hasOwn(variables, name) ? variables[name] : undefined;
    if (value !== undefined) return value;
    if (isUserData && name !== "code") {
      throw new Refusal("invalid_request", `The MFA data must include "${name}".`, {
        reason: "missing_variable",
        field: name,
      });
    }
    throw new Refusal("provider_unavailable", `${setting} uses {{ ${name} }}, which has no value here.`, {
      reason: "not_configured",
    });
  };
}

function notConfigured(channel: Channel, remedy: string): Refusal {
  const message = `${CHANNEL_NAMES[channel]} delivery is not set up. The operator must ${remedy}.`;
  return new Refusal("provider_unavailable", message, { reason: "not_configured" });
}
