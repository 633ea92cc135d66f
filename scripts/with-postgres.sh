#!/usr/bin/env bash
# Runs a command beside a throwaway PostgreSQL server on loopback, whose URL is in ONLY2FA_TEST_POSTGRES_URL.
# ONLY2FA_TEST_POSTGRES_RESTART holds the command that restarts it.
set -euo pipefail

bin=$(ls -d /usr/lib/postgresql/*/bin 2>/dev/null | sort -V | tail -1 || true)
[ -x "$bin/initdb" ] || bin=$(dirname "$(command -v initdb || echo .)")
[ -x "$bin/initdb" ] || { echo "PostgreSQL's server programs are not installed." >&2; exit 1; }

folder=$(mktemp -d)
as_owner=(env -C "$folder")
# PostgreSQL refuses to run as root.
if [ "$(id -u)" = 0 ]; then
  chown postgres "$folder"
  as_owner+=(runuser -u postgres --)
fi
control=("${as_owner[@]}" "$bin/pg_ctl" -w -D "$folder/data" -l "$folder/log")
trap '"${control[@]}" stop -m immediate >/dev/null 2>&1 || true; rm -rf "$folder"' EXIT

port=$(node -e 'const s = require("net").createServer().listen(0, "127.0.0.1", () => { console.log(String(s.address().port)); s.close(); })')
"${as_owner[@]}" "$bin/initdb" -D "$folder/data" -U only2fa -A trust -E UTF8 --no-locale --no-sync >/dev/null
"${control[@]}" start -o "-h 127.0.0.1 -p $port -k $folder" >/dev/null

ONLY2FA_TEST_POSTGRES_URL="postgres://only2fa@127.0.0.1:$port/postgres" \
  ONLY2FA_TEST_POSTGRES_RESTART="$(printf '%q ' "${control[@]}") restart" "$@"
