import type { Command } from "commander";
import { OPERATOR } from "../core/admin/caller";
import { createPlatformToken, listPlatformTokens, revokePlatformToken } from "../core/admin/tokens";
import type { Context } from "../core/context";
import { presentPlatformToken } from "../http/native/manage-shapes";
import { idOfUser, printFrom, USER } from "./admin-options";

export function registerToken(program: Command): void {
  const token = program.command("token").description("manage the access tokens that platforms hold for users");

  function add(
    usage: string,
    description: string,
    work: (ctx: Context, userId: string, id: string) => Promise<object>,
  ) {
    const command = token.command(usage).description(description).requiredOption("--email <user>", USER);
    command.action(() =>
      printFrom(command, async (ctx) =>
        work(ctx, await idOfUser(ctx, command.opts<{ email: string }>().email), command.args[0] ?? ""),
      ),
    );
  }

  add("create", "print a new token; it is shown this once", async (ctx, userId) => ({
    token: (await createPlatformToken(ctx, OPERATOR, userId)).token,
  }));
  add("list", "list a user's tokens", async (ctx, userId) => ({
    tokens: (await listPlatformTokens(ctx, OPERATOR, userId)).map(presentPlatformToken),
  }));
  add("revoke <id>", "revoke the token with an id from `token list`", async (ctx, userId, id) => {
    await revokePlatformToken(ctx, OPERATOR, userId, id);
    return { revoked: id };
  });
}
