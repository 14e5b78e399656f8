name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    # The tests compare with Debian's tools, and Ubuntu has Chromium only as a snap.
    container:
      image: node:20-bookworm
      # Some checks mount file systems.
      options: --init --privileged
    steps:
      - uses: actions/checkout@v4
        with:
          # The packaging checks clone this checkout.
          fetch-depth: 0
          persist-credentials: false
      - name: Let git use a checkout that the runner's user owns
        run: chown -R "$(id -u)" .
      - name: Run every check but those that read the corpus
        run: bash .ci/run
        env:
          # The corpus is not in the repository. Anything else that is absent still fails.
          ZIPWRIGHT_CORPUS: none

  # Wine is not Windows, and nothing in .ci/run stands in for macOS.
  systems:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - name: Keep line endings as they are
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: npm ci --no-audit --no-fund
      - name: Create, extract and edit real trees, with killed commits and rival writers
        run: npx vitest run --config scripts/slow-checks.config.ts windows.check
