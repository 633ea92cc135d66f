/** `createdBy` and `modifiedBy` are a session's id, or `system`. */
export interface Stamps {
  createdAt: number;
  createdBy: string;
  modifiedAt: number;
  modifiedBy: string;
}

interface AccountFields extends Stamps {
  accountId: string;
  /** The stream's id without its prefix. */
  key: string;
  /** JSON. Null for the email address and the language, which are columns of the account. */
  value: string | null;
  /** What searches and uniqueness compare: a value itself can be too long for an index. */
  valueHash: string;
  /** Set where the field was unique when it was written. An index over these rows settles races. */
  claimed: 0 | 1;
}

interface Events extends Stamps {
  id: string;
  accountId: string;
  type: string;
  /** In seconds, as the client gave it. */
  time: number;
  trashed: 0 | 1;
  /** The size of `body`. */
  bytes: number;
  /** JSON: the stream ids, the content and whatever else the client set. */
  body: string;
}

export interface ProfileTables {
  accountFields: AccountFields;
  events: Events;
  eventStreams: { eventId: string; streamId: string };
}
