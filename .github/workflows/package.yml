name: Package

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  package:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          # A binary needs a glibc as new as the one it was built with, so this runner is an old one.
          - name: linux-x86_64
            runner: ubuntu-22.04
          - name: windows-x86_64
            runner: windows-latest
          - name: macos-universal
            runner: macos-latest
            targets: x86_64-apple-darwin,aarch64-apple-darwin
            flags: --universal
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@stable
        with:
          targets: ${{ matrix.targets }}
      - uses: Swatinem/rust-cache@v2
      - run: cargo xtask package ${{ matrix.flags }}
      - uses: actions/upload-artifact@v4
        with:
          name: esola-${{ matrix.name }}
          path: target/dist/*.zip
          if-no-files-found: error
