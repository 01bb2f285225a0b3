#!/usr/bin/env bash
# Plays random lives of an app against the model: build/model.sh [LIVES [FIRST-SEED]]. A failure is printed as a short script.
set -euo pipefail
cd "$(dirname "$0")/.."

# The folders are tiny, so more threads only cost time.
export DOTNET_PROCESSOR_COUNT=1 DOTNET_ThreadPool_UnfairSemaphoreSpinLimit=0
GITEMIT_MODEL_LIVES=${1:-10000} GITEMIT_MODEL_FIRST=${2:-0} \
  dotnet test tests/GitEmit.Deploy.Tests -c Release --filter ModelTests.Random_lives --logger 'console;verbosity=detailed'
