#!/bin/sh
# Make the password file on the first start; users added to it later are kept.
set -eu
root=${1:-/mosquitto}
secrets=${2:-/secrets}
passwords=$root/data/passwords

umask 077
if [ ! -s "$passwords" ]; then
  printf 'wearwatch:%s\ngateway:%s\n' \
    "$(cat "$secrets/mqtt-password")" "$(cat "$secrets/mqtt-gateway-password")" >"$passwords.part"
  mosquitto_passwd -U "$passwords.part"
  mv "$passwords.part" "$passwords"
fi
exec mosquitto -c "$root/config/mosquitto.conf"
