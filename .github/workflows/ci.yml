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
    timeout-minutes: 60
    container:
      # Debian 12 has Chromium as a plain package, and the Z3 4.8 that one test needs.
      image: rust:1.95-bookworm
      # Some tests wait for an orphaned worker process to be reaped.
      options: --init
    steps:
      - uses: actions/checkout@v4
      - run: rustup component add clippy rustfmt
      - run: .ci/run
        env:
          CI: "true"
