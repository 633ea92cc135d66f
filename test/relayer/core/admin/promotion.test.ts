import { expect } from "chai";
import { PERMISSIONS } from "../../../../relayer/core/admin/permissions";
import { newOrganisation } from "../../../support/admin";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { PASSWORD } from "../../../support/user";

const password = "known to an admin";

describe("what an admin leaves on a user", () => {
  const relayer = useRelayer({ mail: true, config: { limits: { platformTokensPerAccount: 2 } } });
  let weak, strong, user, path;
  beforeEach(async () => {
    const organisation = await newOrganisation(relayer);
    weak = await organisation.admin({ permissions: ["allow_view_users", "allow_modify_users"] });
    [strong, user] = [await organisation.admin(), await organisation.user()];
    path = `/v1/manage/users/${user.id}`;
  });

  const promote = async (permissions = PERMISSIONS) =>
    bodyOf(await strong.patch(`/v1/manage/admins/${user.id}`, { role: "admin", permissions }), 200);
  const statusWith = async (password) => (await user.post("/v1/sessions", { email: user.email, password })).status;
  const act = async (action) => bodyOf(await weak.post(`${path}/actions`, { action }), 200);
  const setBy = async (admin) => bodyOf(await admin.patch(path, { password }), 200) && password;
  const redeem = async (token, password) =>
    bodyOf(await user.post("/v1/password-resets/complete", { token, password }), 200) && password;

  const ways = {
    set: () => setBy(weak),
    generated: async () => (await act("generate_password")).password,
    "made for one use": async () => (await act("one_time_password")).oneTimePassword,
    "set through a registration token": async () =>
      redeem((await act("registration_token")).registrationToken, password),
  };
  for (const [how, set] of Object.entries(ways)) {
    it(`gives way to a mailed link on promotion: a password that a weaker admin ${how}`, async () => {
      const known = await set();
      expect(await promote()).to.include({ hasPassword: false });
      expect(await statusWith(known)).to.equal(401);
      expect(await statusWith(await redeem(await relayer.mailedToken(user.email), PASSWORD))).to.equal(201);
    });
  }

  it("stays while the user has no right that the admin lacks", async () => {
    await setBy(weak);
    expect(await promote(["allow_view_users"])).to.include({ hasPassword: true });
    expect(await promote()).to.include({ hasPassword: false });
  });

  it("stays if an equal admin set it, or the user has changed it", async () => {
    await setBy(weak);
    bodyOf(
      await (
        await user.again({ password })
      ).put("/v1/account/password", { password: PASSWORD, currentPassword: password }),
      204,
    );
    expect(await promote(["allow_view_audit_log"])).to.include({ hasPassword: true });
    await setBy(strong);
    await promote();
    expect(await statusWith(password)).to.equal(201);
  });

  it("is no more platform tokens than the limit allows", async () => {
    const create = () => weak.post(`${path}/tokens`);
    const { id } = bodyOf(await create(), 201);
    bodyOf(await create(), 201);
    expect(expectProblem(await create(), 409, "conflict").detail).to.include("limits.platformTokensPerAccount");
    bodyOf(await weak.delete(`${path}/tokens/${id}`), 204);
    bodyOf(await create(), 201);
  });
});
