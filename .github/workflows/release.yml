# Builds what a release consists of, and keeps it as an artifact of the run. It publishes nothing.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: apt-get update && apt-get install --yes python3-pip python3-venv
      - run: scripts/wheel
      - name: Try it in a fresh environment
        run: |
          python3 -m venv /tmp/fresh
          /tmp/fresh/bin/pip install --no-index target/wheels/*.whl
          rm -rf target/wheel
          /tmp/fresh/bin/gpprove specs/two-colouring.gp2
      - uses: actions/upload-artifact@v4
        with:
          name: wheel
          path: target/wheels/*.whl

  extension:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: scripts/vsix
      - uses: actions/upload-artifact@v4
        with:
          name: extension
          path: target/gpprove.vsix
