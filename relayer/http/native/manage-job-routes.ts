import { z } from "zod";
import { actOnUsers, type BulkResult } from "../../core/admin/bulk";
import { assumptionsOf, warningsOf } from "../../core/admin/csv/assumptions";
import { importUsers, type Import } from "../../core/admin/import-users";
import { previewImport } from "../../core/admin/preview-import";
import { ACTION_NAMES } from "../../core/admin/user-actions";
import { decodeCsvFile } from "../base64-file";
import { jsonLines, sendStream } from "../stream";
import { importRequest, previewReply } from "./manage-import-shapes";
import { actionReply, callerOf, presentAction, textId } from "./manage-shapes";
import { route, type Route } from "./route";

// Long jobs answer with one JSON object a line: `start`, one for each item, and `end`. Without `end`, it was cut short.

const NDJSON = "application/x-ndjson";

const start = z.object({ type: z.literal("start"), total: z.int() });

const bulkLine = z.union([
  start,
  actionReply.extend({ type: z.literal("done"), id: z.string() }),
  z.object({
    type: z.literal("failed"),
    id: z.string(),
    email: z.string().nullish(),
    code: z.string(),
    reason: z.string().optional(),
    detail: z.string(),
  }),
  z.object({ type: z.literal("end"), done: z.int(), failed: z.int() }),
]);

const row = z.object({ line: z.int(), email: z.string() });

const importLine = z.union([
  start.extend({ warnings: previewReply.shape.warnings.optional() }),
  row.extend({ type: z.literal("created"), id: z.string() }),
  row.extend({ type: z.enum(["existing", "failed"]), detail: z.string() }),
  z.object({ type: z.literal("end"), created: z.int(), existing: z.int(), failed: z.int(), groupsCreated: z.int() }),
]);

async function* bulkLines(total: number, results: AsyncIterable<BulkResult>): AsyncGenerator<string> {
  const line = (item: z.input<typeof bulkLine>): string => jsonLines([item]);
  const counts = { done: 0, failed: 0 };
  yield line({ type: "start", total });
  for await (const result of results) {
    const { id } = result;
    if ("refusal" in result) {
      const { code, reason, message } = result.refusal;
      counts.failed++;
      yield line({ type: "failed", id, email: result.account?.email, code, reason, detail: message });
    } else {
      counts.done++;
      yield line({ type: "done", id, ...presentAction(result) });
    }
  }
  yield line({ type: "end", ...counts });
}

async function* importLines({ csv, total, batches }: Import): AsyncGenerator<string> {
  const lines = (items: z.input<typeof importLine>[]): string => jsonLines(items);
  const counts = { created: 0, existing: 0, failed: 0, groupsCreated: 0 };
  const warnings = warningsOf(assumptionsOf(csv));
  yield lines([{ type: "start", total, ...(warnings.length > 0 && { warnings }) }]);
  for await (const { rows, groupsCreated } of batches) {
    counts.groupsCreated += groupsCreated;
    for (const { outcome } of rows) counts[outcome]++;
    yield lines(
      rows.map(({ line, email, ...result }) =>
        result.outcome === "created"
          ? { type: result.outcome, line, email, id: result.user.account.id }
          : { type: result.outcome, line, email, detail: result.problem },
      ),
    );
  }
  yield lines([{ type: "end", ...counts }]);
}

export const manageJobRoutes: Route[] = [
  route({
    method: "post",
    path: "/manage/users/bulk",
    summary: "Apply one action to many users, with progress",
    access: "complete",
    body: z.strictObject({ action: z.enum(ACTION_NAMES), users: z.array(textId) }),
    status: 200,
    streams: { type: NDJSON, item: bulkLine },
    async handle({ services, session, body: { action, users }, res }) {
      const results = await actOnUsers(services, callerOf(session), action, users);
      await sendStream(res, NDJSON, bulkLines(users.length, results));
    },
  }),
  route({
    method: "post",
    path: "/manage/users/import",
    summary: "Import users from a CSV file, with progress",
    access: "complete",
    ...importRequest,
    status: 200,
    streams: { type: NDJSON, item: importLine },
    async handle({ services, session, body: { file, ...options }, res }) {
      const job = await importUsers(services, callerOf(session), decodeCsvFile(file), options);
      await sendStream(res, NDJSON, importLines(job));
    },
  }),
  route({
    method: "post",
    path: "/manage/users/import/preview",
    summary: "Say what an import would do, and store nothing",
    access: "complete",
    ...importRequest,
    status: 200,
    reply: previewReply,
    handle: ({ services, session, body: { file, ...options } }) =>
      previewImport(services, callerOf(session), decodeCsvFile(file), options),
  }),
];
