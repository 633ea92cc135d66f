import { query, usePages, type Pages } from "../lib/use-pages";
import { useSession } from "../session/context";

/** Pages through one of the admin API's lists. `filter` is a query string. */
export function useList<Page>(path: string, filter = ""): Pages<Page & { next: string | null }> {
  const { call } = useSession();
  return usePages((before) => call("GET", `/v1/manage/${path}?${filter}&${query({ before })}`), [path, filter]);
}
