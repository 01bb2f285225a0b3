# What the scripts in the machine share. Each boot ends in a power cut, and only one that was meant says so.
set -euo pipefail

# This loses whatever has not reached the disk.
pull_plug() {
  stty -F /dev/ttyS0 sane
  echo b > /proc/sysrq-trigger
}

cut_power() {
  echo "power cut${1:+ $1}"
  pull_plug
}

on_exit() {
  echo "FAILED at: $BASH_COMMAND"
  journalctl --no-pager --lines 80 --unit 'shop*' --unit 'odd*' || true
  tail /var/log/nginx/error.log || true
  pull_plug
}
trap on_exit EXIT

ok() { echo "ok ($SECONDS s): $*"; }

expect() {
  [ "$1" = "$2" ] && return
  echo "Expected '$2', but got '$1'."
  return 1
}

# Waits until a command succeeds. Emulation is slow, so the limit is generous, and nothing here is a measure of time.
await() {
  local deadline=$((SECONDS + 1200))
  until "$@"; do
    [ $SECONDS -lt $deadline ] || return 1
    sleep 1
  done
}

# Makes the static host serve the repository as it was after this version's publish.
release() { ln -sfn "$1.git" /var/www/releases/releases.git; }

# The manual's commands, with the machine's own host for the releases. Arguments are added to setup's.
set_up() {
  local commands
  commands=$(sed 's|https://example.com/team/|http://127.0.0.1:8000/|' manual/setup)
  bash -ec "$commands $*"
}

put_nginx_in_front() {
  cp manual/nginx /etc/nginx/sites-enabled/shop
  systemctl reload nginx
}

visit() { curl --silent --show-error --fail --max-time 900 --header 'Host: shop.example' --cookie /check/cookies "$@"; }
sign_in() { visit --cookie-jar /check/cookies http://127.0.0.1/login; }
page() { visit http://127.0.0.1/; }

# After a boot, the emulated app needs longer for its first answer than status waits.
await_start() { await visit --output /dev/null http://127.0.0.1/health; }
