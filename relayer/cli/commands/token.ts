import type { Command } from "commander";
import { lazyActions } from "./lazy-actions";
import { USER } from "./options";

const action = lazyActions(() => require("../token") as typeof import("../token"));

export function registerToken(program: Command): void {
  const token = program.command("token").description("manage the access tokens that platforms hold for users");
  const add = (usage: string, description: string): Command =>
    token.command(usage).description(description).requiredOption("--email <user>", USER);

  add("create", "print a new token; it is shown this once").action(action("create"));
  add("list", "list a user's tokens").action(action("list"));
  add("revoke <id>", "revoke the token with an id from `token list`").action(action("revoke"));
}
