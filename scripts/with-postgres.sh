#!/usr/bin/env bash
# Runs a command beside a throwaway PostgreSQL server on loopback, whose URL is in ONLY2FA_TEST_POSTGRES_URL.
set -euo pipefail

bin=$(ls -d /usr/lib/postgresql/*/bin 2>/dev/null | sort -V | tail -1 || true)
[ -x "$bin/initdb" ] || bin=$(dirname "$(command -v initdb || echo .)")
[ -x "$bin/initdb" ] || { echo "PostgreSQL's server programs are not installed." >&2; exit 1; }

folder=$(mktemp -d)
# PostgreSQL refuses to run as root.
if [ "$(id -u)" = 0 ]; then
  chown postgres "$folder"
  server() { (cd "$folder" && runuser -u postgres -- "$bin/$1" "${@:2}"); }
else
  server() { "$bin/$1" "${@:2}"; }
fi
trap 'server pg_ctl stop -D "$folder/data" -m immediate >/dev/null 2>&1 || true; rm -rf "$folder"' EXIT

port=$(node -e 'const s = require("net").createServer().listen(0, "127.0.0.1", () => { console.log(String(s.address().port)); s.close(); })')
server initdb -D "$folder/data" -U only2fa -A trust -E UTF8 --no-locale --no-sync >/dev/null
server pg_ctl start -w -D "$folder/data" -l "$folder/log" -o "-h 127.0.0.1 -p $port -k $folder" >/dev/null

ONLY2FA_TEST_POSTGRES_URL="postgres://only2fa@127.0.0.1:$port/postgres" "$@"
