export interface AdminTables {
  /** An account's earlier address, if its user had only typed it in. Such an address blocks no invitation. */
  unprovedAddresses: { accountId: string; email: string };
}
