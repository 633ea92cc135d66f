import { Refusal } from "../../common/errors";
import {
  CUSTOM_STREAM_PREFIX,
  DEFAULT_FLAGS,
  type StreamDefinition,
  type SystemStreamsSettings,
} from "../../settings/profile";

const BUILT_IN_PREFIX = ":_system:";

/**
 * - `group`: only holds other streams.
 * - `field`: one value of the account.
 * - `usage`: a figure that the server computes.
 * - `other`: ordinary events.
 */
export type StreamKind = "group" | "field" | "usage" | "other";

export interface SystemStream extends Omit<StreamDefinition, "children"> {
  /** The id without its prefix: the name at registration, in the admin search and in the store. */
  key: string;
  kind: StreamKind;
  parentId: string | null;
  children: SystemStream[];
}

export interface StreamNode {
  id: string;
  name: string;
  parentId: string | null;
  children: StreamNode[];
}

type Blueprint = Omit<SystemStream, "parentId" | "children"> & { children: Blueprint[] };

function builtIn(key: string, name: string, kind: StreamKind, type: string, rest: Partial<Blueprint> = {}): Blueprint {
  return {
    ...DEFAULT_FLAGS,
    isEditable: false,
    id: BUILT_IN_PREFIX + key,
    key,
    name,
    kind,
    type,
    children: [],
    ...rest,
  };
}

function custom(definition: StreamDefinition, kind: StreamKind): Blueprint {
  const children = definition.children.map((child) => custom(child, kind));
  return { ...definition, id: CUSTOM_STREAM_PREFIX + definition.id, key: definition.id, kind, children };
}

function accountTree(customFields: StreamDefinition[]): Blueprint {
  const hidden = { isIndexed: true, isShown: false };
  const usage = [
    builtIn("dbDocuments", "Db Documents", "usage", "data-quantity/b"),
    builtIn("attachedFiles", "Attached files", "usage", "data-quantity/b"),
  ];
  // Every account has room for an address. Unless the operator defines its stream, only admins see it here.
  const email = builtIn("email", "Email", "field", "email/string", {
    ...hidden,
    id: `${CUSTOM_STREAM_PREFIX}email`,
    isEditable: true,
  });
  return builtIn("account", "Account", "group", "none/none", {
    children: [
      builtIn("language", "Language", "field", "language/iso-639-1", {
        isIndexed: true,
        isEditable: true,
        default: "en",
      }),
      builtIn("appId", "App id", "field", "identifier/string", { ...hidden, isRequiredInValidation: true }),
      builtIn("invitationToken", "Invitation token", "field", "token/string", hidden),
      builtIn("referer", "Referer", "field", "identifier/string", hidden),
      builtIn("storageUsed", "Storage used", "group", "none/none", { children: usage }),
      ...(definesEmail(customFields) ? [] : [email]),
      ...customFields.map((definition) => custom(definition, "field")),
    ],
  });
}

function definesEmail(definitions: StreamDefinition[]): boolean {
  return definitions.some(({ id, children }) => id === "email" || definesEmail(children));
}

/** Whatever lies below a hidden stream is hidden too. */
function attach(blueprint: Blueprint, parent?: SystemStream): SystemStream {
  const isShown = blueprint.isShown && (parent?.isShown ?? true);
  const stream: SystemStream = { ...blueprint, isShown, parentId: parent?.id ?? null, children: [] };
  stream.children = blueprint.children.map((child) => attach(child, stream));
  return stream;
}

export function withDescendants(streams: SystemStream[]): SystemStream[] {
  return streams.flatMap((stream) => [stream, ...withDescendants(stream.children)]);
}

function shownNodes(streams: SystemStream[]): StreamNode[] {
  return streams
    .filter((stream) => stream.isShown)
    .map(({ id, name, parentId, children }) => ({ id, name, parentId, children: shownNodes(children) }));
}

/** The built-in account tree and the operator's streams. They come from the settings and are never stored. */
export class SystemStreams {
  /** Every account field, the hidden ones too. */
  readonly fields: SystemStream[];
  readonly shown: SystemStream[];
  private readonly roots: SystemStream[];
  private readonly all: SystemStream[];

  constructor({ account, other }: SystemStreamsSettings) {
    const blueprints = [accountTree(account), ...other.map((definition) => custom(definition, "other"))];
    this.roots = blueprints.map((blueprint) => attach(blueprint));
    this.all = withDescendants(this.roots);
    this.fields = this.all.filter((stream) => stream.kind === "field");
    this.shown = this.all.filter((stream) => stream.isShown);
  }

  /** To a user, a hidden stream is one that does not exist. */
  findShown(id: string): SystemStream | undefined {
    return this.shown.find((stream) => stream.id === id);
  }

  /** `field` is the parameter that names it. */
  requireShown(id: string, field: string): SystemStream {
    const stream = this.findShown(id);
    if (stream) return stream;
    throw new Refusal("invalid_request", `${field}: there is no stream ${id}`, { field, reason: "unknown_stream" });
  }

  /** A stream of the account's tree, shown or not. */
  findInAccount(id: string): SystemStream | undefined {
    return this.all.find((stream) => stream.id === id && stream.kind !== "other");
  }

  /** The shown streams below `parent`, or from the roots down. */
  tree(parent?: SystemStream): StreamNode[] {
    return shownNodes(parent?.children ?? this.roots);
  }
}
