import { z } from "zod";

function limit(value: number, meaning: string, minimum = 1): z.ZodDefault<z.ZodNumber> {
  return z.number().int().min(minimum).default(value).describe(meaning);
}

export const limitSettings = z
  .strictObject({
    requestsPerMinutePerIp: limit(600, "Requests from one IP address to one instance. 0 lifts every per-IP limit", 0),
    signUpsPerHourPerIp: limit(60, "New accounts from one IP address"),
    previewsPerMinutePerIp: limit(20, "Confirmation pages for which the node is asked, from one IP address"),
    bodyBytes: limit(256 * 1024, "Size of a request body"),
    importBytes: limit(32 * 1024 * 1024, "Size of a CSV file of users"),
    usersPerBulkAction: limit(5000, "Users in one bulk action"),
    pageSize: limit(200, "Items in one page of a list"),
    wrongCodesInARow: limit(5, "Wrong codes before an account must wait: 30 s, doubling up to an hour"),
    wrongCodesPer30Days: limit(100, "Wrong codes for one account, whatever succeeded in between"),
    wrongPasswordsPerHour: limit(50, "Wrong passwords for one account"),
    platformResetsPerHour: limit(10, "Tries of a platform to reset one account's factors, right or wrong"),
    factorsPerAccount: limit(20, "Confirmed factors of one account"),
    walletsPerAccount: limit(50, "Wallets of one account"),
    devicesPerAccount: limit(20, "Trusted devices of one account; the oldest makes way"),
    platformTokensPerAccount: limit(10, "Platforms' tokens for one account"),
    approvalRequestsPerAccount: limit(20, "Waiting or rejected approval requests; verified sessions count apart"),
    approvalRequestsPerSession: limit(5, "Such requests that one session may always have, whatever the others do"),
    extraRequestsPerHourPerIp: limit(200, "Such requests beyond the account's limit, from one IP address"),
    messagesPerNumberPer10Minutes: limit(5, "Codes sent to one phone number"),
    messagesPerNumberPerDay: limit(20, "Codes sent to one phone number"),
    messagesPerAccountPerDay: limit(30, "Codes sent by phone for one account"),
    noticesPerNumberPerDay: limit(5, "Notices of one kind that one account sends to one phone number"),
    messagesPerDay: limit(5000, "Codes sent by the whole relayer"),
    mailsPerAddressPerHour: limit(5, "Reset, confirmation and repeated invitation mails to one address"),
    emailChangesPerHour: limit(10, "Changes of one account's address, each of which sends mail"),
    fieldBytes: limit(4096, "Size of one account field's value"),
    eventsPerAccount: limit(10_000, "Ordinary events of one account"),
    eventBytesPerAccount: limit(16 * 1024 * 1024, "Size of one account's ordinary events"),
    eventsPerPage: limit(1000, "Events in one list"),
    callsPerBatch: limit(1000, "Calls in one Pryv batch"),
    batchReplyBytes: limit(16 * 1024 * 1024, "Size of a Pryv batch's results, past which its other calls are not run"),
    checkMilliseconds: limit(250, "Time to check one value against a pattern or schema"),
    slowCheckMillisecondsPerMinute: limit(1000, "Time in such checks of over 10 ms, for one account or IP address"),
    chainTimeoutSeconds: limit(5, "Wait for a chain's node"),
    signerTimeoutSeconds: limit(10, "Wait for a signer outside the process"),
    databaseTimeoutSeconds: limit(10, "Wait for the database"),
  })
  .prefault({});
