#!/bin/sh
# `serve` leaves loopback only once someone can sign in, so the first start makes a token.
set -eu
file=$WEARWATCH_DATA/admin-token

holders=$(wearwatch token list)
if ! printf %s "$holders" | grep -qv '^calendar '; then
  (umask 077 && wearwatch token create admin --role planner >"$file" 2>/dev/null)
fi
if [ -s "$file" ]; then
  echo "To sign in, read the token: docker compose exec wearwatch cat $file"
fi
exec wearwatch serve
