name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  DOTNET_NOLOGO: true
  DOTNET_CLI_TELEMETRY_OPTOUT: true

jobs:
  linux:
    runs-on: ubuntu-latest
    container:
      image: node:20-bookworm
      options: --init --cap-add SYS_PTRACE
    timeout-minutes: 75
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-dotnet@v5
        with:
          global-json-file: global.json
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run

  windows-and-macos:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, system: win-x64 }
          - { os: macos-latest, system: osx-arm64 }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-dotnet@v5
        with:
          global-json-file: global.json
      - run: build/test.sh
      - name: Check out and verify a release with the one-file tool
        env:
          SYSTEM: ${{ matrix.system }}
        run: |
          build/dist.sh "$SYSTEM"
          tool=artifacts/dist/gitemit-$SYSTEM
          "$tool" emit docs --repo artifacts/docs.git
          "$tool" checkout artifacts/docs.git artifacts/live
          "$tool" verify artifacts/live

  visual-studio:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-2022, windows-latest]
        architecture: [x86, x64]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-dotnet@v5
        with:
          global-json-file: global.json
      - uses: microsoft/setup-msbuild@v2
        with:
          msbuild-architecture: ${{ matrix.architecture }}
      - run: build/pack.sh GitEmit.Core GitEmit.Tasks
      - name: MSBuild.exe gives the tree id that dotnet gives
        run: |
          expected=$(dotnet msbuild samples/Console/Console.csproj -restore -t:GitEmitContent -getProperty:GitEmitTreeId)
          rm -rf samples/Console/bin samples/Console/obj
          actual=$(MSBuild.exe samples/Console/Console.csproj -restore -t:Build -getProperty:GitEmitTreeId)
          echo "dotnet: $expected, MSBuild.exe: $actual"
          test -n "$expected"
          test "$actual" = "$expected"
