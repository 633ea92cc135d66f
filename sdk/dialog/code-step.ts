import type { Factor } from "../client/api-types";
import { isWrongCode } from "../client/code-approver";
import type { TwoFactorError } from "../client/errors";
import { button, element } from "./element";
import type { Modal } from "./modal";
import { codeLabel, problemInWords } from "./words";

type Choice = { code: string } | { phone: Factor } | "page";

/** The form for a code, with the other ways that the account has. It ignores the user until it is asked again. */
export class CodeStep {
  readonly #modal: Modal;
  readonly #form: HTMLFormElement;
  readonly #input = element("input", {
    id: "code",
    part: "input",
    autocomplete: "one-time-code",
    autocapitalize: "none",
    spellcheck: "false",
    inputmode: "numeric",
    "aria-describedby": "problem",
    autofocus: "",
    required: "",
  });
  readonly #note = element("p", { part: "note", role: "status" });
  #choose?: (choice: Choice) => void;
  #waitTimer?: ReturnType<typeof setTimeout>;

  constructor(modal: Modal, factors: Factor[]) {
    const has = (type: Factor["type"]) => factors.some((factor) => factor.type === type);
    const phones = factors.filter(({ type }) => type === "sms" || type === "voice");
    const label = element("label", { for: "code", part: "label" }, codeLabel(has("totp"), phones.length > 0));
    const link = (text: string, onPress: () => void) => button(text, onPress, { part: "link" });
    // A backup code has letters, which a phone's number pad lacks.
    const backup = link("Use a backup code", () => {
      label.textContent = "Backup code";
      this.#input.inputMode = "text";
      this.#input.focus();
      backup.remove();
    });
    const typesDigits = has("totp") || phones.length > 0;
    if (!typesDigits) this.#input.inputMode = "text";

    this.#modal = modal;
    this.#form = element(
      "form",
      {},
      label,
      this.#input,
      this.#note,
      element(
        "div",
        { part: "actions" },
        element("button", { part: "button primary" }, "Approve"),
        button("Cancel", () => modal.remove()),
      ),
      element(
        "div",
        { part: "links" },
        ...phones.map((phone) =>
          link(`${phone.type === "sms" ? "Text" : "Call"} ${phone.label}`, () => this.#choose?.({ phone })),
        ),
        link(has("passkey") ? "Use a passkey" : "Review on the confirmation page", () => this.#choose?.("page")),
        has("backup") && typesDigits && backup,
      ),
    );
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      const code = this.#input.value.trim();
      if (code) this.#choose?.({ code });
    });
    void modal.dismissed.then(() => clearTimeout(this.#waitTimer));
  }

  /** @throws `cancelled` if the dialog is dismissed. */
  async ask(problem?: TwoFactorError): Promise<Choice> {
    this.#modal.show(this.#form, problem && problemInWords(problem));
    this.#input.ariaInvalid = String(isWrongCode(problem));
    this.#input.select();
    if (problem?.retryAfterSeconds) this.#announceEndOfWait(problem.retryAfterSeconds);

    this.#form.ariaBusy = null;
    const choice = await new Promise<Choice>((resolve, reject) => {
      this.#choose = resolve;
      void this.#modal.dismissed.then(reject);
    });
    this.#choose = undefined;
    this.#form.ariaBusy = "true";
    clearTimeout(this.#waitTimer);
    // A screen reader then announces the next problem even if it is the same.
    this.#modal.report("");
    this.#note.textContent = "";
    return choice;
  }

  noteSentTo({ label }: Factor): void {
    this.#note.textContent = `A code is on its way to ${label}.`;
  }

  #announceEndOfWait(seconds: number): void {
    const announce = () => {
      this.#modal.report("");
      this.#note.textContent = "You can try again now.";
    };
    // A timer that is too long for 32 bits would fire at once.
    this.#waitTimer = setTimeout(announce, Math.min(seconds * 1000, 2 ** 31 - 1));
  }
}
