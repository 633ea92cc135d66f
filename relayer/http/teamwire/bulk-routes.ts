import { Router } from "express";
import { z } from "zod";
import type { Refusal } from "../../common/errors";
import { parse } from "../../common/parse";
import { actOnUsers, type BulkResult } from "../../core/admin/bulk";
import type { ActionName } from "../../core/admin/user-actions";
import type { Services } from "../../services";
import { jsonLines, sendStream } from "../stream";
import { nameOf, presentProcessedUser } from "./present-user";
import { admit, callerOf, versionOf } from "./session";
import { warnIfMailWaits } from "./waiting-mail";

// The messages are the vendor's, spelling included, because clients match on them.

/** By a refusal's reason or else its code. */
type Messages = Partial<Record<string, string>>;

interface Operation {
  action: ActionName;
  messages: Messages;
  sinceVersion?: number;
}

const NO_OPERATION = "Admin need to choose at least on operation";
const TOO_OLD = "Reset Password does not work on version";

const SHARED_MESSAGES: Messages = {
  not_found: "User not found",
  federated: "User not found",
  forbidden: "Admin not authorised to edit this user",
  organisation_disabled: "User's organisation disabled",
};

function unlessEnabled(message: string): Messages {
  return { disabled: message, deleted: message };
}

const CANNOT_RESEND = "Cannot resend invitation email to this user";
const CANNOT_SET_PASSWORD = unlessEnabled("Cannot set login password for a disabled user");

const OPERATIONS = new Map<unknown, Operation>(
  Object.entries({
    RESEND_INVITATION_EMAIL: {
      action: "resend_invitation",
      messages: { ...unlessEnabled(CANNOT_RESEND), not_invited: CANNOT_RESEND },
    },
    DISABLE_USERS: { action: "disable", messages: { disabled: "User already disabled" } },
    ENABLE_USERS: { action: "enable", messages: { enabled: "User already enabled" } },
    DELETE_USERS: { action: "delete", messages: { enabled: "User not disabled" } },
    ENABLE_TOKEN: { action: "registration_token", messages: unlessEnabled("Cannot enable token for a disabled user") },
    SET_PASSWORD: { action: "generate_password", messages: CANNOT_SET_PASSWORD },
    SET_OTP_CSV: { action: "one_time_password", messages: CANNOT_SET_PASSWORD },
    SET_OTP_EMAIL: { action: "mail_one_time_password", messages: CANNOT_SET_PASSWORD },
    FORCE_RESET_PASSWORD: {
      action: "force_password_change",
      messages: { deleted: "Cannot force change of password on deleted user" },
      sinceVersion: 15,
    },
  } satisfies Record<string, Operation>),
);

const bulkBody = z.object({ users: z.array(z.union([z.string(), z.number().transform(String)])) });

function errorOf({ code, reason = code, message }: Refusal, own: Messages): string {
  return own[reason] ?? SHARED_MESSAGES[reason] ?? SHARED_MESSAGES[code] ?? message.replace(/\.$/, "");
}

async function* outcomesOf(results: AsyncIterable<BulkResult>, { messages }: Operation): AsyncGenerator<object> {
  for await (const result of results) {
    if ("refusal" in result) {
      const parts = [errorOf(result.refusal, messages), result.account && nameOf(result.account)];
      yield { error: parts.filter(Boolean).join(": ") };
    } else {
      yield { user: presentProcessedUser(result) };
    }
  }
}

async function* framed(total: number, outcomes: AsyncIterable<object> | object[]): AsyncGenerator<string> {
  yield jsonLines([{ total_no_of_users: total }]);
  for await (const outcome of outcomes) yield jsonLines([outcome]);
  yield jsonLines([{ finished: true }]);
}

export function bulkRoutes(services: Services): Router {
  return Router().post("/users/bulk", admit(services, "editUsers"), async (req, res) => {
    const body = (req.body ?? {}) as { operation?: unknown };
    const operation = OPERATIONS.get(body.operation);
    if (!operation || versionOf(req) < (operation.sinceVersion ?? 0)) {
      const total = bulkBody.safeParse(body).data?.users.length ?? 0;
      return sendStream(res, "json", framed(total, [{ error: operation ? TOO_OLD : NO_OPERATION }]));
    }
    const { users } = parse(bulkBody, body);
    const results = await actOnUsers(services, callerOf(res), operation.action, users);
    if (operation.action === "resend_invitation") warnIfMailWaits(services);
    return sendStream(res, "json", framed(users.length, outcomesOf(results, operation)));
  });
}
