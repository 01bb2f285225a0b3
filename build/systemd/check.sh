#!/usr/bin/env bash
# The manual's server on real systemd, in qemu: build/systemd/check.sh FEED TOOL
# Under load, a real app goes through a good, a crashing and an unhealthy release, a rollback and a power cut. TOOL is the one-file gitemit.
set -euo pipefail
feed=$(realpath "${1:?Give the folder with the packages.}")
tool=$(realpath "${2:?Give the path of the one-file gitemit.}")
cd "$(dirname "$0")/../.."
. build/systemd/machine.sh

build/systemd/image.sh &
build_releases "$feed" 1.0.0 1.1.0 1.2.0 1.3.0
wait $!
make_disk "$tool" life.sh
boot
boot
