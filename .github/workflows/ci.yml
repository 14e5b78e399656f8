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
      options: --init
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
