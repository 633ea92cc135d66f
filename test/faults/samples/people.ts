import { Wallet } from "ethers";
import { createAccount } from "../../../relayer/core/accounts/account";
import { issuePlatformToken } from "../../../relayer/core/accounts/operator-tokens";
import { hashNewPassword } from "../../../relayer/core/accounts/passwords";
import { insertSession } from "../../../relayer/core/accounts/sessions";
import { issueTicket } from "../../../relayer/core/accounts/tickets";
import { PERMISSIONS } from "../../../relayer/core/admin/permissions";
import { transact } from "../../../relayer/core/context";
import { generateKey } from "../../../relayer/settings/keys";
import { newOrganisation } from "../../support/admin";
import { PASSWORD, User } from "../../support/user";

/** Makes the people of the samples. Thousands are needed, so their sessions are opened without hashing a password. */
export async function peopleOn(relayer) {
  const organisation = await newOrganisation(relayer);
  const passwordHash = await hashNewPassword(relayer.services, { organisationId: null }, PASSWORD);
  let made = 0;
  const name = () => `someone-${++made}`;
  const wallet = () => new Wallet(generateKey());

  async function member(columns = {}, session = {}) {
    const names = { email: organisation.address(), username: name(), organisationId: organisation.id };
    const password = { passwordHash, passwordSetAt: relayer.now };
    const { token, account } = await transact(relayer.services, async (tx) => {
      const account = await createAccount(tx, { ...names, ...password, emailConfirmed: 1, ...columns });
      return insertSession(tx, account, { method: "password", ...session });
    });
    return new User(relayer, { ...names, ...columns, id: account.id, password: PASSWORD, token });
  }

  return {
    relayer,
    organisation,
    name,
    wallet,
    member,
    enrolled: async (columns = {}) => (await member(columns)).enrolTotp(),
    texted: async (columns = {}) => (await member(columns)).enrolSms(),
    holder: async () => (await new User(relayer, { wallet: wallet() }).signIn()).enrolTotp(),
    admin: (columns = {}) => member({ role: "superadmin", permissions: JSON.stringify(PERMISSIONS), ...columns }),
    ticket: async (user, purpose) =>
      (await relayer.onAccount(user.id, (tx, account) => issueTicket(tx, account, purpose, user.email))).token,
    platformToken: (user) => relayer.onAccount(user.id, issuePlatformToken),
    /** The token of a login that waits for its second factor on `face`. */
    pendingToken: async (user, face) =>
      (
        await relayer.onAccount(user.id, (tx, account) =>
          insertSession(tx, account, { method: "password", pendingOn: face }),
        )
      ).token,
  };
}

export const bearer = ({ token }) => ({ authorization: `Bearer ${token}` });

/** A sample that is sent by whom `who(people)` makes, with the parts that `parts(user, people)` gives. */
export function sentBy(who, parts = () => ({}), credentials = bearer) {
  return async (people) => {
    const user = await (typeof who === "string" ? people[who]() : who(people));
    const { headers, ...rest } = await parts(user, people);
    return { headers: { ...(await credentials(user)), ...headers }, ...rest };
  };
}
