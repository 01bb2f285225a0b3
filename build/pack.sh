#!/usr/bin/env bash
# Packs GitEmit into build/feed, where the samples find it. Name projects under src/ to pack only those.
set -euo pipefail
cd "$(dirname "$0")/.."

rm -rf artifacts/sample-packages/gitemit artifacts/sample-packages/gitemit.*
if [ $# -eq 0 ]; then
  rm -f build/feed/*nupkg
  dotnet pack GitEmit.sln -c Release -o build/feed --nologo -v quiet
fi
for project in "$@"; do
  dotnet pack "src/$project" -c Release -o build/feed --nologo -v quiet
done
