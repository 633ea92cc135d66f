import { messageOf } from "../../common/errors";

export interface Verdict {
  /** A warning works, but less safely than it could. A fault does not work. */
  status: "ok" | "warning" | "fault";
  /** One line: what was found and, unless all is well, how to mend it. */
  message: string;
}

export interface Finding extends Verdict {
  check: string;
}

export const ok = (message: string): Verdict => ({ status: "ok", message });
export const warning = (message: string): Verdict => ({ status: "warning", message });
export const fault = (message: string): Verdict => ({ status: "fault", message });

/** A check that throws has found a fault. `mend` is for errors that name none. */
export async function examine(check: string, judge: () => Verdict | Promise<Verdict>, mend = ""): Promise<Finding> {
  const { status, message } = await Promise.resolve()
    .then(judge)
    .catch((error: unknown) => fault(`${messageOf(error)} ${mend}`));
  return { check, status, message: message.trim().replace(/\s*\n\s*/g, " ") };
}
