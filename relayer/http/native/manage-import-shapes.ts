import { z } from "zod";
import { plainText } from "../../common/fields";
import type { Session } from "../../core/accounts/sessions";
import { readAdmin } from "../../core/admin/caller";
import { ENCODING_SOURCES } from "../../core/admin/csv/decode-text";
import { FIELDS } from "../../core/admin/csv/header";
import { OUTCOMES } from "../../core/admin/preview-import";
import type { Services } from "../../services";
import { importBodyBytes } from "../base64-file";
import { callerOf } from "./manage-shapes";

/** An import and its preview take the same request. */
export const importRequest = {
  body: z.strictObject({
    file: z.string().describe("In Base64"),
    sendMail: z.boolean().default(false),
    encoding: plainText(40).optional().describe("Such as `windows-1250`. Default: detected, or else guessed"),
  }),
  async bodyBytes(services: Services, session: Session): Promise<number> {
    await readAdmin(services, callerOf(session), "editUsers");
    return importBodyBytes(services.settings);
  },
};

const previewedRow = z.object({
  line: z.int(),
  email: z.string(),
  firstName: z.string(),
  lastName: z.string(),
  groups: z.array(z.string()),
  outcome: z.enum(OUTCOMES).describe("`change`: a user who exists joins a group"),
  detail: z.string().optional(),
});

export const previewReply = z.object({
  encoding: z.object({ name: z.string(), source: z.enum(ENCODING_SOURCES) }),
  delimiter: z.string(),
  headerLine: z.int(),
  columns: z.array(z.object({ name: z.string(), field: z.enum(FIELDS).nullable().describe("Null: ignored") })),
  warnings: z.array(z.string()).describe("What was assumed where the file is ambiguous"),
  total: z.int(),
  counts: z.record(z.enum([...OUTCOMES, "newGroups", "newOrganisations"]), z.int()),
  rows: z.array(previewedRow).describe("The first 10"),
  refused: z.array(previewedRow).describe("The first 50 that would be refused"),
});
