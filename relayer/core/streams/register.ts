import type { Place } from "../accounts/places";
import type { OpenedSession } from "../accounts/sessions";
import { signUp } from "../sign-in/password-login";
import type { ProfileContext } from "./context";
import { checkField, isBlank } from "./field-rules";
import { rethrowNamingClashes, SYSTEM, writeField, type FieldValue } from "./field-store";

export interface Registration {
  username: string;
  password: string;
  appId: string;
  /** The values of account fields, by their unprefixed ids. Any other member is ignored. */
  [key: string]: unknown;
}

/** Creates the account and its fields, all or none. */
export async function register(
  ctx: ProfileContext,
  registration: Registration,
  ip: string,
  place: Place,
): Promise<OpenedSession> {
  const { username, password, appId } = registration;
  const values = ctx.profile.streams.fields.flatMap((field): FieldValue[] => {
    const given = registration[field.key];
    if (field.isRequiredInValidation || !isBlank(given)) return [[field, checkField(ctx, { ip }, field, given)]];
    return field.default === undefined ? [] : [[field, field.default]];
  });
  const column = (key: string): string | undefined => values.find(([field]) => field.key === key)?.[1] as string;

  return signUp(
    ctx,
    { username, password, ip, email: column("email"), language: column("language") },
    {
      client: appId,
      place,
      async alongside(tx, account) {
        for (const value of values) await writeField(tx, account, value, SYSTEM);
      },
    },
  ).catch((error: unknown) => rethrowNamingClashes(ctx, error, { username, values }));
}
