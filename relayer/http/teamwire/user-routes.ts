import { Router, type Request } from "express";
import { z } from "zod";
import { Refusal } from "../../common/errors";
import { emailAddress, password } from "../../common/fields";
import { parse } from "../../common/parse";
import { editUser } from "../../core/admin/edit-user";
import { comment, personName } from "../../core/admin/enlist";
import { inviteUser } from "../../core/admin/invite";
import { streamUsers } from "../../core/admin/list-users";
import { noSuchUser } from "../../core/admin/permissions";
import { actOnUser } from "../../core/admin/user-actions";
import { readUserDetail, type UserSummary } from "../../core/admin/user-detail";
import type { Services } from "../../services";
import { sendStream } from "../stream";
import { presentListedUser, presentUserDetail } from "./present-user";
import { admit, callerOf } from "./session";
import { warnIfMailWaits } from "./waiting-mail";

const inviteBody = z.object({
  first_name: personName,
  last_name: personName,
  email: emailAddress,
  comment: comment.nullish(),
});

const updateBody = z.object({
  first_name: personName.nullish(),
  last_name: personName.nullish(),
  comment: comment.nullish(),
  login_password: z.union([password, z.literal("")]).nullish(),
  set_one_time_password: z.boolean().nullish(),
});

const httpDate = z
  .string()
  .regex(/^[a-z]+,? \d{1,2} [a-z]+ \d{4} \d\d:\d\d:\d\d GMT$/i, "must be a date such as Sun, 06 Nov 1994 08:49:37 GMT")
  .transform(Date.parse)
  .pipe(z.number("is not a date"));

const listHeaders = z.object({ if_modified_since: httpDate.optional(), "if-modified-since": httpDate.optional() });

function idOf(req: Request): string {
  return String(req.params.id);
}

/** To disabling and enabling, a user of another backend does not exist. */
function hideFederated(error: unknown): never {
  throw error instanceof Refusal && error.reason === "federated" ? noSuchUser() : error;
}

async function* jsonArray(pages: AsyncIterable<UserSummary[]>): AsyncGenerator<string> {
  let separator = "";
  yield "[";
  for await (const users of pages) {
    yield separator + JSON.stringify(users.map(presentListedUser)).slice(1, -1);
    separator = ",";
  }
  yield "]";
}

export function userRoutes(services: Services): Router {
  const router = Router();
  const viewer = admit(services, "viewUsers");
  const editor = admit(services, "editUsers");

  router.post("/users", editor, async (req, res) => {
    const { first_name: firstName, last_name: lastName, email, comment } = parse(inviteBody, req.body ?? {});
    const person = { firstName, lastName, email, comment: comment ?? undefined };
    const user = await inviteUser(services, callerOf(res), person);
    res.json({ ...presentUserDetail(user), warning: warnIfMailWaits(services) });
  });

  router.get("/users", viewer, async (req, res) => {
    const headers = parse(listHeaders, req.headers);
    const modifiedSince = headers.if_modified_since ?? headers["if-modified-since"];
    const pages = await streamUsers(services, callerOf(res), { state: "any", modifiedSince });
    await sendStream(res, "json", jsonArray(pages));
  });

  router.get("/users/:id", viewer, async (req, res) => {
    res.json(presentUserDetail(await readUserDetail(services, callerOf(res), idOf(req))));
  });

  router.put("/users/:id", editor, async (req, res) => {
    const body = parse(updateBody, req.body ?? {});
    const user = await editUser(services, callerOf(res), idOf(req), {
      firstName: body.first_name ?? undefined,
      lastName: body.last_name ?? undefined,
      comment: body.comment ?? undefined,
      password: body.login_password === "" ? null : (body.login_password ?? undefined),
      oneTimePassword: body.set_one_time_password ?? undefined,
    });
    res.json({ ...presentUserDetail(user), one_time_password: user.oneTimePassword });
  });

  router.delete("/users/:id", editor, async (req, res) => {
    await actOnUser(services, callerOf(res), "delete", idOf(req));
    res.json({});
  });

  router.put("/users/:id/disable", editor, async (req, res) => {
    await actOnUser(services, callerOf(res), "disable", idOf(req)).catch(hideFederated);
    res.json({});
  });

  router.delete("/users/:id/disable", editor, async (req, res) => {
    await actOnUser(services, callerOf(res), "enable", idOf(req)).catch(hideFederated);
    res.json({});
  });

  return router;
}
