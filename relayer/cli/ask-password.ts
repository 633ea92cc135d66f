import { SetupError } from "../common/errors";
import { password } from "../common/fields";
import { readPassword } from "./read-password";

const VARIABLE = "ONLY2FA_ADMIN_PASSWORD";

/** A new admin's password. */
export async function askPassword(): Promise<string> {
  const given = process.env[VARIABLE] || (await readPassword("Password: ", { twice: true }));
  if (password.safeParse(given).success) return given;
  throw new SetupError(`Give a password of up to ${password.maxLength} characters, in ${VARIABLE} or at the prompt.`);
}
