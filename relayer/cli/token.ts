import type { Command } from "commander";
import { OPERATOR } from "../core/admin/caller";
import { createPlatformToken, listPlatformTokens, revokePlatformToken } from "../core/admin/tokens";
import { presentPlatformToken } from "../http/native/manage-shapes";
import { idOfUser } from "./id-of-user";
import { printFrom } from "./with-context";

interface Options {
  email: string;
}

export function create({ email }: Options, command: Command): Promise<void> {
  return printFrom(command, async (ctx) => ({
    token: (await createPlatformToken(ctx, OPERATOR, await idOfUser(ctx, email))).token,
  }));
}

export function list({ email }: Options, command: Command): Promise<void> {
  return printFrom(command, async (ctx) => ({
    tokens: (await listPlatformTokens(ctx, OPERATOR, await idOfUser(ctx, email))).map(presentPlatformToken),
  }));
}

export function revoke(id: string, { email }: Options, command: Command): Promise<void> {
  return printFrom(command, async (ctx) => {
    await revokePlatformToken(ctx, OPERATOR, await idOfUser(ctx, email), id);
    return { revoked: id };
  });
}
