import { expect } from "chai";
import { createMessenger } from "../../relayer/delivery/messenger";
import { mfaSettings } from "../../relayer/settings/delivery";

/** A log that keeps each entry as one line of text. */
export function recordingLog() {
  const lines = [];
  const write = (fields, message) => void lines.push(`${message} ${JSON.stringify(fields)}`);
  return { lines, debug: write, info: write, warn: write, error: write };
}

export function messengerFor(settings, log = recordingLog()) {
  return createMessenger(mfaSettings.parse(settings), log);
}

/** The Refusal with which `work` fails. */
export async function refusalOf(work) {
  const error = await work.then(
    () => expect.fail("Expected a refusal"),
    (error) => error,
  );
  expect(error.name, error.stack).to.equal("Refusal");
  return error;
}
