import type { JSX } from "preact";
import { count } from "../lib/format";
import { Badge, Fact } from "../ui/card";
import { Notice } from "../ui/notice";

const OUTCOMES = {
  create: { word: "New", tone: "success" },
  change: { word: "Changed", tone: "warning" },
  keep: { word: "Kept", tone: undefined },
  refuse: { word: "Refused", tone: "danger" },
} as const;
const FIELDS = { email: "Email", firstName: "First name", lastName: "Last name", group: "Group" };

interface Row {
  line: number;
  email: string;
  firstName: string;
  lastName: string;
  groups: string[];
  outcome: keyof typeof OUTCOMES;
  detail?: string;
}

export interface Preview {
  encoding: { name: string; source: string };
  columns: { name: string; field: keyof typeof FIELDS | null }[];
  warnings: string[];
  total: number;
  counts: Record<Row["outcome"] | "newGroups" | "newOrganisations", number>;
  rows: Row[];
  refused: Row[];
}

function summaryOf({ create, change, keep, refuse, newGroups, newOrganisations }: Preview["counts"]): string {
  const parts = [
    `create ${count(create, "user")}`,
    newGroups > 0 && `create ${count(newGroups, "group")}`,
    newOrganisations > 0 && `create ${count(newOrganisations, "organisation")}`,
    change > 0 && `add ${count(change, "existing user")} to groups`,
    keep > 0 && `change nothing for ${count(keep, "row")}`,
    refuse > 0 && `refuse ${count(refuse, "row")}`,
  ];
  return `The import would ${new Intl.ListFormat("en-GB").format(parts.filter((part) => part !== false))}.`;
}

export function ImportPreview({ encoding, columns, warnings, total, counts, rows, refused }: Preview): JSX.Element {
  const laterRefusals = refused.filter(({ line }) => !rows.some((row) => row.line === line));
  return (
    <section class="stack" aria-label="Preview">
      <Notice tone="info" title="Nothing is stored yet" live>
        {summaryOf(counts)}
      </Notice>
      {warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      <dl class="facts">
        <Fact name="Read as">{`${encoding.name} (${encoding.source})`}</Fact>
        {Object.entries(FIELDS).map(([field, name]) => (
          <Fact key={field} name={name}>
            {columns.find((column) => column.field === field)?.name ?? <span class="muted">No such column</span>}
          </Fact>
        ))}
      </dl>
      <Rows
        rows={rows}
        caption={total > rows.length ? `The first ${rows.length} of ${count(total, "row")}` : "All rows"}
      />
      <Rows
        rows={laterRefusals}
        caption={counts.refuse > refused.length ? "The next refused rows" : "Refused further down"}
      />
    </section>
  );
}

function Rows({ rows, caption }: { rows: Row[]; caption: string }): JSX.Element | null {
  if (rows.length === 0) return null;
  return (
    <table>
      <caption class="eyebrow">{caption}</caption>
      <thead>
        <tr>
          <th>Line</th>
          <th>User</th>
          <th>Result</th>
        </tr>
      </thead>
      <tbody>
        {rows.map(({ line, email, firstName, lastName, groups, outcome, detail }) => (
          <tr key={line}>
            <td class="tight muted">{line}</td>
            <td>
              <bdi>{firstName}</bdi> <bdi>{lastName}</bdi>
              <div class="muted small">{[email, ...groups].filter(Boolean).join(" · ")}</div>
              {detail && <div class="small">{detail}</div>}
            </td>
            <td class="tight">
              <Badge tone={OUTCOMES[outcome].tone}>{OUTCOMES[outcome].word}</Badge>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
