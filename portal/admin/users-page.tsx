import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { download } from "../lib/download";
import { count } from "../lib/format";
import { stream } from "../lib/stream";
import { useAccount, useSession } from "../session/context";
import { ActionButton } from "../ui/action-button";
import { Dialog, DialogButton } from "../ui/dialog";
import { Field, Select } from "../ui/field";
import { Loaded } from "../ui/loaded";
import { PageTitle } from "../ui/page";
import { Pager } from "../ui/pager";
import { BulkAction } from "./bulk-action";
import { Filters } from "./filters";
import { InviteForm } from "./invite-form";
import { useList } from "./use-list";
import { mayChange, type User } from "./user";
import { UserTable } from "./user-table";

export function UsersPage(): JSX.Element {
  const { withStepUp } = useSession();
  const changes = mayChange(useAccount(), "users");
  const [filter, setFilter] = useState("");
  const [selected, setSelected] = useState<string[]>([]);
  const [acting, setActing] = useState(false);
  const pages = useList<{ users: User[]; total: number }>("users", filter);

  function search(filter: string): void {
    setFilter(filter);
    // Nobody acts on users whom the search has hidden.
    setSelected([]);
  }

  const save = async (reply: Response): Promise<void> => download("users.csv", await reply.blob());
  const exportCsv = (): Promise<void> =>
    withStepUp(() => stream("GET", `/v1/manage/users/export?${filter}`, undefined, save));

  return (
    <>
      <div class="heading">
        <PageTitle title="Users" />
        <div class="actions">
          <ActionButton action={exportCsv}>Export CSV</ActionButton>
          {changes && (
            <DialogButton kind="primary" text="Invite" title="Invite a user">
              {(close) => <InviteForm onInvited={() => pages.reload().then(close)} />}
            </DialogButton>
          )}
        </div>
      </div>
      <div class="card stack">
        <Filters onChange={search}>
          <Field name="search" label="Search" type="search" required={false} placeholder="Name or email" />
          <Select name="state" label="State">
            <option value="">Any</option>
            <option value="enabled">Enabled</option>
            <option value="disabled">Disabled</option>
          </Select>
        </Filters>
        <Loaded from={pages}>
          {({ users, total }) => (
            <>
              <div class="heading">
                <p class="muted small" role="status">
                  {count(total, "user")}
                </p>
                {changes && (
                  <button
                    type="button"
                    aria-disabled={selected.length === 0}
                    onClick={() => setActing(selected.length > 0)}
                  >
                    Act on {selected.length} selected
                  </button>
                )}
              </div>
              {users.length > 0 && (
                <UserTable users={users} selected={selected} onSelect={changes ? setSelected : undefined} />
              )}
            </>
          )}
        </Loaded>
      </div>
      <Pager pages={pages} />
      {acting && (
        <Dialog title="Act on the selected users" onClose={() => setActing(false)}>
          <BulkAction users={selected} onRun={() => pages.reload().then(() => setSelected([]))} />
        </Dialog>
      )}
    </>
  );
}
