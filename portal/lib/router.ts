import { useLayoutEffect, useState } from "preact/hooks";

export interface Route {
  path: string;
  /** The secret of a link, or nothing. */
  token: string;
}

/** Routes live in the fragment, so a link's secret reaches no server's log. */
export function useRoute(): Route {
  const [, setHash] = useState(location.hash);
  useLayoutEffect(() => {
    const follow = (): void => setHash(location.hash);
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  const [path = "", query] = location.hash.replace(/^#\/?/, "").split("?");
  return { path, token: new URLSearchParams(query).get("token") ?? "" };
}

/** Leaves no entry in the history, so a spent link is not returned to. */
export function redirect(path: string): void {
  location.replace(`#/${path}`);
}
