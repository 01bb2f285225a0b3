#!/usr/bin/env bash
# Fuzzes GitEmit's parsers with SharpFuzz and AFL++ (Debian's afl++): fuzz.sh [SECONDS [TARGET...]]
# Each target runs for five minutes unless told otherwise, JOBS of them at a time. The exit code is 1 if any input crashed or hung.
set -euo pipefail
cd "$(dirname "$0")/.."
command -v afl-fuzz >/dev/null || { echo "afl-fuzz is not installed." >&2; exit 2; }

seconds=${1:-300}
out=$PWD/artifacts/fuzz
rm -rf "$out"
dotnet publish tests/GitEmit.Fuzz -c Release -o "$out/plain" --nologo -v quiet
cp -r "$out/plain" "$out/instrumented"
for assembly in GitEmit.Core GitEmit.Remote GitEmit.Signing GitEmit.Deploy; do
  dotnet "$out/plain/GitEmit.Fuzz.dll" instrument "$out/instrumented/$assembly.dll"
done
dotnet "$out/plain/GitEmit.Fuzz.dll" seeds "$out/seeds"
targets=${*:2}
targets=${targets:-$(ls "$out/seeds")}

export AFL_SKIP_BIN_CHECK=1 AFL_NO_UI=1 AFL_SKIP_CPUFREQ=1 AFL_NO_AFFINITY=1 AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1 AFL_MAP_SIZE=65536
mkdir "$out/runs"
printf '%s\n' $targets | xargs -P "${JOBS:-$(nproc)}" -I{} sh -c \
  'afl-fuzz -i "$0/seeds/$2" -o "$0/runs/$2" -V "$1" -t 10000 -G 65536 -- dotnet "$0/instrumented/GitEmit.Fuzz.dll" run "$2" > "$0/runs/$2.log" 2>&1 ||
    { echo "AFL++ gave up on $2: see $0/runs/$2.log" >&2; exit 1; }' "$out" "$seconds" {}

echo "| Target | Seconds | Inputs run | Distinct paths | Crashes | Hangs |"
echo "| --- | --- | --- | --- | --- | --- |"
for target in $targets; do
  awk -v target="$target" '{ s[$1] = $3 } END { print "| " target " | " s["run_time"] " | " s["execs_done"] " | " s["corpus_count"] " | " s["saved_crashes"] " | " s["saved_hangs"] " |" }' \
    "$out/runs/$target/default/fuzzer_stats"
done

faults=$(find "$out/runs" \( -path '*/crashes/id*' -o -path '*/hangs/id*' \) -type f)
if [ -n "$faults" ]; then
  printf '%s\n' "$faults" "Replay one with: dotnet $out/plain/GitEmit.Fuzz.dll replay TARGET FILE" "Once it is fixed, keep it as a case in FuzzTests."
  exit 1
fi
