/** A page restyles it with the `--only2fa-*` properties, or with `only2fa-dialog::part(…)`. */
export const STYLES = `
:host { all: initial; display: contents; font-family: inherit; }
* { box-sizing: border-box; }

dialog {
  --background: var(--only2fa-background, #fff);
  --text: var(--only2fa-text, #182030);
  --accent: var(--only2fa-accent, #2a55c7);
  --danger: var(--only2fa-danger, #b01e28);
  --radius: var(--only2fa-radius, 10px);
  width: min(28rem, 100vw - 1.5rem);
  max-width: none;
  max-height: calc(100dvh - 1.5rem);
  padding: 1.25rem;
  border: 1px solid color-mix(in srgb, var(--text) 20%, var(--background));
  border-radius: var(--radius);
  background: var(--background);
  color: var(--text);
  font: 1rem/1.5 var(--only2fa-font, system-ui, sans-serif);
  overflow-wrap: anywhere;
  overscroll-behavior: contain;
}
@media (prefers-color-scheme: dark) {
  dialog {
    --background: var(--only2fa-background, #181e2a);
    --text: var(--only2fa-text, #e7ebf3);
    --accent: var(--only2fa-accent, #8fb0ff);
    --danger: var(--only2fa-danger, #ff9da3);
  }
}
dialog::backdrop { background: rgb(0 0 0 / 55%); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }

h2 { margin: 0 0 0.5rem; font-size: 1.25rem; }
p { margin: 0; }
code { font-family: ui-monospace, Menlo, Consolas, monospace; font-size: 0.75rem; word-break: break-all; }
ol { display: grid; gap: 0.5rem; margin: 0.75rem 0 1rem; padding: 0; list-style: none; }
li {
  padding: 0.625rem 0.75rem;
  border-radius: var(--radius);
  background: color-mix(in srgb, var(--text) 6%, var(--background));
}
[part="detail"] { color: color-mix(in srgb, var(--text) 75%, var(--background)); font-size: 0.875rem; }
[part="problem"]:not(:empty) {
  margin-bottom: 1rem;
  padding: 0.625rem 0.75rem;
  border-radius: var(--radius);
  background: color-mix(in srgb, var(--danger) 10%, var(--background));
  color: var(--danger);
}
[part="note"]:not(:empty) { margin-top: 0.5rem; font-size: 0.875rem; }
img { display: block; width: 11rem; height: 11rem; margin: 0 auto 0.25rem; image-rendering: pixelated; }
figure { margin: 0.75rem 0; font-size: 0.875rem; text-align: center; }
@media (max-width: 30rem) { figure { display: none; } }

label { display: block; margin-bottom: 0.25rem; font-weight: 600; }
input, [part~="button"] {
  min-height: 2.75rem;
  padding: 0.5rem 0.75rem;
  border: 1px solid color-mix(in srgb, var(--text) 55%, var(--background));
  border-radius: var(--radius);
  background: none;
  color: inherit;
  font: inherit;
}
input { width: 100%; font-size: 1.25rem; letter-spacing: 0.1em; }
input[aria-invalid="true"] { border-color: var(--danger); }
[part="actions"] { display: flex; flex-wrap: wrap; gap: 0.5rem; margin-top: 1rem; }
[part~="button"] {
  display: grid;
  flex: 1 0 auto;
  place-items: center;
  font-weight: 600;
  text-decoration: none;
  cursor: pointer;
}
[part~="primary"] { border-color: var(--accent); background: var(--accent); color: var(--background); }
[aria-busy] [part~="primary"] { opacity: 0.6; cursor: progress; }
[part="links"] { display: flex; flex-wrap: wrap; gap: 0 1.25rem; justify-content: center; margin-top: 0.5rem; }
[part="link"] {
  min-height: 2.75rem;
  padding: 0;
  border: 0;
  background: none;
  color: var(--accent);
  font: inherit;
  font-size: 0.875rem;
  text-decoration: underline;
  cursor: pointer;
}
`;
