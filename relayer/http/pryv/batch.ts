import { setImmediate as nextTurn } from "node:timers/promises";
import { z } from "zod";
import { Refusal } from "../../common/errors";
import { parse } from "../../common/parse";
import type { Services } from "../../services";
import { toRefusal } from "../to-refusal";
import { translateRefusal } from "./errors";
import { callMethod, type Access } from "./methods";

const callShape = z.object({ method: z.string(), params: z.unknown().optional() });

/** Runs the calls in order. Each stands alone: one that fails undoes none of the others. */
export async function runBatch(services: Services, admit: () => Promise<Access>, body: unknown): Promise<object[]> {
  const { callsPerBatch, batchReplyBytes } = services.settings.limits;
  await admit();
  const calls = parse(z.array(z.unknown(), "must be an array of {method, params}"), body ?? []);
  if (calls.length > callsPerBatch) {
    throw new Refusal("too_large", `A batch holds at most ${callsPerBatch} calls (limits.callsPerBatch).`);
  }
  const results: object[] = [];
  let bytes = 0;
  for (const call of calls) {
    try {
      if (bytes > batchReplyBytes) {
        throw new Refusal("too_large", "This call was not run: the results so far fill limits.batchReplyBytes.");
      }
      const { method, params } = parse(callShape, call);
      // The token may end, or lose its proof, while the batch runs.
      const result = await callMethod(services, await admit(), method, params ?? {});
      bytes += Buffer.byteLength(JSON.stringify(result));
      results.push(result);
    } catch (error) {
      const refusal = toRefusal(error);
      if (refusal.cause) services.log.error({ err: refusal.cause, face: "pryv" }, refusal.message);
      results.push({ error: translateRefusal(refusal).error });
    }
    // Reads on SQLite never wait, so a long batch would otherwise keep other requests out.
    await nextTurn();
  }
  return results;
}
