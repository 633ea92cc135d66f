/** A contact from before a change made without strong proof. It gets notices until strong proof says otherwise. */
interface KeptContacts {
  accountId: string;
  channel: "mail" | "sms";
  address: string;
}

/** Where an account has signed in from: an IP address with a browser or app. */
interface Places {
  accountId: string;
  placeHash: string;
  expiresAt: number;
}

interface SessionOrigins {
  sessionId: string;
  ip: string | null;
  placeHash: string;
}

/** These belong to the wallet, and so follow it from one account to another. */
interface WalletRestrictions {
  address: string;
  /** When its owner said that its key is stolen. */
  stolenAt: number | null;
  /** The end of the hold on a wallet that the store may have forgotten. No undo lifts it. */
  claimedUntil: number | null;
}

/** Accounts whose factors were last taken away by an admin or a platform, not by their owner. */
interface FactorResets {
  accountId: string;
}

/** Finds a passkey by its credential id, which is sealed in its factor. */
interface PasskeyIds {
  factorId: number;
  /** Null for a passkey from before this table, until it is first looked for. */
  idHash: string | null;
  /** Whether it is known to be discoverable and to verify its user. */
  signsIn: 0 | 1;
}

interface PasskeySignIns {
  challengeHash: string;
  expiresAt: number;
}

export interface OwnerTables {
  keptContacts: KeptContacts;
  places: Places;
  sessionOrigins: SessionOrigins;
  walletRestrictions: WalletRestrictions;
  factorResets: FactorResets;
  passkeyIds: PasskeyIds;
  passkeySignIns: PasskeySignIns;
}
