import { Router, type ErrorRequestHandler, type RequestHandler } from "express";
import { z } from "zod";
import { plainText } from "../../common/fields";
import { parse } from "../../common/parse";
import { accentedValueOf, assumptionsOf, ignoredColumnsOf, warningsOf } from "../../core/admin/csv/assumptions";
import type { UsersCsv } from "../../core/admin/csv/read-users-csv";
import { importUsers, type Import, type ImportedRow } from "../../core/admin/import-users";
import type { Services } from "../../services";
import { decodeCsvFile, importBodyBytes } from "../base64-file";
import { namingImportLimit } from "../import-body";
import { sendStream } from "../stream";
import { toRefusal } from "../to-refusal";
import { nameOf, presentProcessedUser } from "./present-user";
import { admit, callerOf } from "./session";
import { warnIfMailWaits } from "./waiting-mail";

const csvBody = z.object({ file: z.string(), send_mail: z.boolean(), encoding: plainText(40).optional() });

/** Teamwire's own "outlook" format has them, and leaves them unread. */
const DOCUMENTED_EXTRAS = ["Title", "Middle Name"];

function presentRow(row: ImportedRow): object {
  if (row.outcome === "created") return { user: presentProcessedUser(row) };
  const message = `Line ${row.line}: ${[row.problem, nameOf(row)].join(" ").trim()}`;
  return { [row.outcome === "existing" ? "msg" : "error"]: message, line: row.line };
}

/** A guess at the encoding is told beside each row that depends on it, and all else in the first element. */
function warningsFor(csv: UsersCsv): { warnings: string[]; guess?: string } {
  const { encoding, ignoredColumns, ...others } = assumptionsOf(csv);
  const isDocumented = ignoredColumnsOf(csv.header).every((name) => DOCUMENTED_EXTRAS.includes(name));
  return {
    warnings: warningsOf(isDocumented ? others : { ignoredColumns, ...others }),
    guess: encoding && `The encoding is guessed to be ${csv.encoding.name}. If that is wrong, give "encoding".`,
  };
}

async function* jsonArray({ csv, total, batches }: Import): AsyncGenerator<string> {
  const { warnings, guess } = warningsFor(csv);
  const following = (item: object): string => `,\n${JSON.stringify(item)}`;
  const present = (row: ImportedRow): object =>
    Object.assign(presentRow(row), guess && accentedValueOf(row) && { warning: guess });
  let groups = 0;
  yield `[${JSON.stringify({ total_no_of_users: total, ...(warnings.length > 0 && { warnings }) })}`;
  for await (const { rows, groupsCreated } of batches) {
    groups += groupsCreated;
    yield rows.map(present).map(following).join("");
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
    const { file, send_mail: sendMail, encoding } = parse(csvBody, req.body ?? {});
    const job = await importUsers(services, callerOf(res), decodeCsvFile(file), { sendMail, encoding });
    if (sendMail) warnIfMailWaits(services);
    await sendStream(res, "json", jsonArray(job));
  };
  const editor = admit(services, "editUsers", importBodyBytes(services.settings));
  return Router().post("/users/csv", namingImportLimit(services.settings, editor), importFile, reportBadRequest);
}
