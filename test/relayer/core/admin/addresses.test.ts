import { expect } from "chai";
import { base64, linesOf, newOrganisation, usersCsv } from "../../../support/admin";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";

describe("an invitation to an address that someone has only typed in", () => {
  const relayer = useRelayer({ mail: true, sms: true });
  let org, admin, email;
  beforeEach(async () => {
    org = await newOrganisation(relayer);
    admin = await org.admin();
    email = org.address();
  });
  const moveTo = async (user, address) => bodyOf(await user.patch("/v1/account", { email: address }), 200);
  const addressOf = async (user) => bodyOf(await user.get("/v1/sessions/current"), 200).account.email;

  /** An SMS code is no strong proof, so the address that such a user leaves is kept for an undo. */
  async function withWeakProof(user) {
    const again = await (await user.enrolSms()).again();
    await again.verify(await again.smsCode());
    return again;
  }

  const invitations = {
    "a user": () => admin.post("/v1/manage/users", { email }),
    "an admin": () => admin.post("/v1/manage/admins", { email, permissions: [] }),
  };
  for (const [whom, invite] of Object.entries(invitations)) {
    it(`makes ${whom}, though another organisation's admin claims it`, async () => {
      const other = await newOrganisation(relayer);
      const own = other.address();
      const claimant = await other.admin({ email: own, invitedEmail: own });
      await moveTo(claimant, email);
      expect(bodyOf(await invite(), 201))
        .to.include({ hasPassword: false })
        .and.not.include({ id: claimant.id });
      expect(await addressOf(claimant)).to.equal(own);
    });

    it(`makes ${whom}, though a member has left it and may undo that`, async () => {
      const claimant = await withWeakProof(await org.user({ email, emailConfirmed: 0 }));
      await moveTo(claimant, org.address());
      expect(bodyOf(await invite(), 201)).to.include({ hasPassword: false, enrolled: false });
    });

    it(`does not make ${whom} at a confirmed address that a member may still get back`, async () => {
      const member = await withWeakProof(await org.user({ email }));
      await moveTo(member, org.address());
      await moveTo(member, org.address());
      expectProblem(await invite(), 409, "already_exists");
    });
  }

  it("goes through in an import that also names the claimant's own address", async () => {
    const own = org.address();
    await moveTo(await org.user({ email: own, invitedEmail: own }), email);
    const file = base64(usersCsv([`${email},A,B,`, `${own},C,D,`]));
    expect(linesOf(await admin.post("/v1/manage/users/import", { file })).at(-1)).to.include({ created: 2 });
  });
});
