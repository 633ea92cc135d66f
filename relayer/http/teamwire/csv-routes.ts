import { Router, type ErrorRequestHandler, type RequestHandler } from "express";
import { z } from "zod";
import { parse } from "../../common/parse";
import { importUsers, type Import, type ImportedRow } from "../../core/admin/import-users";
import type { Services } from "../../services";
import { decodeCsvFile, importBodyBytes } from "../base64-file";
import { namingImportLimit } from "../import-body";
import { sendStream } from "../stream";
import { toRefusal } from "../to-refusal";
import { nameOf, presentProcessedUser } from "./present-user";
import { admit, callerOf } from "./session";
import { warnIfMailWaits } from "./waiting-mail";

const csvBody = z.object({ file: z.string(), send_mail: z.boolean() });

function presentRow(row: ImportedRow): object {
  if (row.outcome === "created") return { user: presentProcessedUser(row) };
  const message = `Line ${row.line}: ${[row.problem, nameOf(row)].join(" ").trim()}`;
  return { [row.outcome === "existing" ? "msg" : "error"]: message, line: row.line };
}

async function* jsonArray({ total, batches }: Import): AsyncGenerator<string> {
  const following = (item: object): string => `,\n${JSON.stringify(item)}`;
  let groups = 0;
  yield `[${JSON.stringify({ total_no_of_users: total })}`;
  for await (const { rows, groupsCreated } of batches) {
    groups += groupsCreated;
    yield rows.map(presentRow).map(following).join("");
  }
  yield `${following({ total_no_of_groups: groups })}]\n`;
}

/** This route reports a bad request with 200, as the only element of its array. */
const reportBadRequest: ErrorRequestHandler = (error, _req, res, next) => {
  const { code, reason, message } = toRefusal(error);
  if (code !== "invalid_request" || res.headersSent) return next(error);
  res.json([{ [reason === "invalid_csv" ? "invalid_csv" : "missing_parameters"]: true, reason: message }]);
};

export function csvRoutes(services: Services): Router {
  const importFile: RequestHandler = async (req, res) => {
    const { file, send_mail: sendMail } = parse(csvBody, req.body ?? {});
    const job = await importUsers(services, callerOf(res), decodeCsvFile(file), sendMail);
    if (sendMail) warnIfMailWaits(services);
    await sendStream(res, "json", jsonArray(job));
  };
  const editor = admit(services, "editUsers", importBodyBytes(services.settings));
  return Router().post("/users/csv", namingImportLimit(services.settings, editor), importFile, reportBadRequest);
}
