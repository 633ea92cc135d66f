import { z } from "zod";
import { Refusal } from "../../common/errors";
import { password, token } from "../../common/fields";
import { parse } from "../../common/parse";
import type { Session } from "../../core/accounts/sessions";
import { changePassword } from "../../core/changes/change-password";
import { requestResetByUsername, resetByUsername } from "../../core/streams/passwords";
import type { Services } from "../../services";
import { appId, type Visit } from "./credentials";

const change = z.object({ oldPassword: password, newPassword: password });
const resetRequest = z.object({ appId });
const reset = resetRequest.extend({ resetToken: token, newPassword: password });

/** Pryv has no step-up, so a token that once passed the second factor must do, beside the old password. */
export async function changeOwnPassword(
  services: Services,
  by: { session: Session },
  params: unknown,
): Promise<object> {
  const { oldPassword, newPassword } = parse(change, params);
  const passwords = { password: newPassword, currentPassword: oldPassword };
  await changePassword(services, by.session, passwords, { olderSession: true }).catch((error: unknown) => {
    // A 401 would tell the app that its token has ended.
    const isWrong = error instanceof Refusal && error.code === "invalid_credentials";
    throw isWrong ? new Refusal("conflict", "The old password is wrong.", { field: "oldPassword" }) : renamed(error);
  });
  return {};
}

export async function requestReset(services: Services, { username, page }: Visit, params: unknown): Promise<object> {
  await requestResetByUsername(services, { username, page, ...parse(resetRequest, params) });
  return {};
}

export async function resetPassword(services: Services, { username, page }: Visit, params: unknown): Promise<object> {
  const { appId, resetToken, newPassword } = parse(reset, params);
  await resetByUsername(services, { username, page, appId }, resetToken, newPassword).catch((error: unknown) => {
    throw renamed(error);
  });
  return {};
}

function renamed(error: unknown): unknown {
  if (!(error instanceof Refusal) || error.field !== "password") return error;
  return new Refusal(error.code, error.message, { field: "newPassword", reason: error.reason });
}
