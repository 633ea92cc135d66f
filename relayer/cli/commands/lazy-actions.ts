type Action = (...args: never[]) => void | Promise<void>;
type Handler = (...args: unknown[]) => void | Promise<void>;
type ActionName<Module> = { [Name in keyof Module]: Module[Name] extends Action ? Name : never }[keyof Module];

/**
 * Gives the actions of a module that is loaded only when one of them runs. The files of this folder declare flags and
 * help, and import nothing heavier than commander: every command, and `--help`, pays for what they load.
 */
export function lazyActions<Module>(load: () => Module): (name: ActionName<Module>) => Handler {
  return (name) =>
    (...args) =>
      (load()[name] as Handler)(...args);
}
