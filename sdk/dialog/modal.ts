import { cancelled, type TwoFactorError } from "../client/errors";
import { element } from "./element";
import { STYLES } from "./styles";

/** The frame: a title, what is being approved, a problem if there is one, and the step that the user is at. */
export class Modal {
  /** Aborted, as `cancelled`, once the user or the dapp has dismissed the dialog. */
  readonly signal: AbortSignal;
  readonly dismissed: Promise<TwoFactorError>;
  readonly #dismissal = new AbortController();
  readonly #host = document.createElement("only2fa-dialog");
  readonly #calls = element("div", { id: "calls" });
  readonly #problem = element("p", { id: "problem", part: "problem", role: "alert" });
  readonly #step = element("div");
  readonly #dialog = element(
    "dialog",
    { part: "dialog", lang: "en", "aria-labelledby": "title", "aria-describedby": "calls problem" },
    element("h2", { id: "title", part: "title" }, "Two-factor approval"),
    this.#calls,
    this.#problem,
    this.#step,
  );

  constructor(cancellation?: AbortSignal) {
    const { signal } = this.#dismissal;
    this.signal = signal;
    this.dismissed = new Promise((resolve) => {
      signal.addEventListener("abort", () => resolve(signal.reason as TwoFactorError));
    });
    if (cancellation?.aborted) this.remove();
    cancellation?.addEventListener("abort", () => this.remove(), { signal });

    // Unlike a style element, this passes a strict Content-Security-Policy.
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLES);
    const root = this.#host.attachShadow({ mode: "open" });
    root.adoptedStyleSheets = [sheet];
    root.append(this.#dialog);
    this.#dialog.addEventListener("cancel", () => this.remove());
    // The page's own shortcuts and modals must not act on what is typed here.
    this.#dialog.addEventListener("keydown", (event) => event.stopPropagation());
  }

  describe(calls: HTMLElement): void {
    this.#calls.replaceChildren(calls);
  }

  /** Opens the dialog if need be, and puts the focus on the step's `autofocus`. */
  show(step: HTMLElement, problem = ""): void {
    if (this.signal.aborted) return;
    if (!step.isConnected) this.#step.replaceChildren(step);
    if (!this.#host.isConnected) document.body.append(this.#host);
    if (!this.#dialog.open) this.#dialog.showModal();
    this.report(problem);
    step.querySelector<HTMLElement>("[autofocus]")?.focus();
  }

  report(problem: string): void {
    this.#problem.textContent = problem;
  }

  async hideDuring<T>(work: () => Promise<T>): Promise<T> {
    const wasOpen = this.#dialog.open;
    this.#dialog.close();
    try {
      return await work();
    } finally {
      if (wasOpen && !this.signal.aborted) this.#dialog.showModal();
    }
  }

  /** Closing first gives the focus back to where it was. */
  remove(): void {
    this.#dialog.close();
    this.#host.remove();
    this.#dismissal.abort(cancelled());
  }
}
