#!/usr/bin/env bash
# Makes a small Debian with systemd in artifacts/systemd/base, unless it is there already. It needs root and mmdebstrap.
set -euo pipefail
cd "$(dirname "$0")/../.."

base=artifacts/systemd/base
packages=systemd-sysv,udev,dbus,sudo,procps,curl,nginx-light,openssh-server,linux-image-cloud-amd64,libssl3,libstdc++6,libicu72
[ "$(cat "$base.packages" 2> /dev/null)" != "$packages" ] || exit 0

rm -rf --one-file-system "$base" "$base.packages"
mkdir -p "$(dirname "$base")"
mmdebstrap --quiet --variant=apt --include="$packages" \
  --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-exclude=/usr/share/man/*' --dpkgopt='path-exclude=/usr/share/locale/*' \
  bookworm "$base"
echo "$packages" > "$base.packages"
