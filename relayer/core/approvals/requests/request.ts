import type { Selectable } from "kysely";
import { Refusal } from "../../../common/errors";
import type { Tables } from "../../../store/tables";
import type { Context } from "../../context";
import type { Grant } from "../approve";
import type { Call, CallBatch } from "../policy";

/** Calls that wait for their owner's word on the confirmation page. Nothing ever updates `batch`. */
export type ApprovalRequest = Selectable<Tables["approvalRequests"]>;

export const REQUEST_STATES = ["pending", "confirmed", "rejected"] as const;

/** An expired request is no different from one that never was. */
export async function findRequest(
  { db }: Pick<Context, "db">,
  now: number,
  by: "id" | "tokenHash",
  value: string,
): Promise<ApprovalRequest> {
  const request = await db.selectFrom("approvalRequests").selectAll().where(by, "=", value).executeTakeFirst();
  if (!request || request.expiresAt <= now) throw noSuchRequest();
  return request;
}

export function noSuchRequest(): Refusal {
  return new Refusal("not_found", "This approval request is unknown, withdrawn or expired. Start again in the app.");
}

/** JSON, with each bigint as a decimal string. */
export function stored(value: CallBatch | Grant): string {
  return JSON.stringify(value, (_key, field: unknown) => (typeof field === "bigint" ? String(field) : field));
}

export function batchIn(request: ApprovalRequest): CallBatch {
  const batch = JSON.parse(request.batch) as Omit<CallBatch, "calls"> & {
    calls: (Omit<Call, "value"> & { value: string })[];
  };
  return { ...batch, calls: batch.calls.map((call) => ({ ...call, value: BigInt(call.value) })) };
}

export function grantIn({ granted }: ApprovalRequest): Grant | undefined {
  if (granted === null) return undefined;
  const { nonces, deadline } = JSON.parse(granted) as { nonces: string[]; deadline: number };
  return { nonces: nonces.map(BigInt), deadline };
}
