name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: |
            3.10
            3.11
            3.12
            3.13
            3.14
            3.15
          allow-prereleases: true
      - uses: mamba-org/setup-micromamba@v2
      - run: bash .ci/run
        env:
          ENVKNIT_TEST_EVERY: "1"

  test-macos:
    if: startsWith(github.ref, 'refs/tags/v')
    runs-on: macos-15
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: |
            3.10
            3.12
            3.13
      - uses: mamba-org/setup-micromamba@v2
      - run: bash .ci/run

  windows:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: build-windows
    runs-on: windows-2025
    timeout-minutes: 120
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: |
            3.10
            3.13
            3.12
      - uses: actions/download-artifact@v7
        with:
          name: envknit-x86_64-pc-windows-msvc
          path: dist
      - run: |
          mv dist/envknit-*.exe dist/envknit.exe
          python -m pip install "deno==$(sed -n 's/^version=//p' scripts/deno)"
          deno run -A scripts/test_windows.ts

  build-windows:
    if: startsWith(github.ref, 'refs/tags/v')
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - run: scripts/deno task compile --target x86_64-pc-windows-msvc --output dist/envknit-x86_64-pc-windows-msvc.exe
      - uses: actions/upload-artifact@v6
        with:
          name: envknit-x86_64-pc-windows-msvc
          path: dist/envknit*

  build:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [test, test-macos]
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-15, target: aarch64-apple-darwin }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 20
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: scripts/deno task compile --target "$TARGET" --output "dist/envknit-$TARGET"
      - name: Smoke test
        run: |
          test "$("dist/envknit-$TARGET" --version)" = "envknit ${GITHUB_REF_NAME#v}"
          sh examples/two-versions/demo.sh "dist/envknit-$TARGET"
      - run: scripts/deno run -A scripts/packages.ts "dist/envknit-$TARGET" "$TARGET" dist
      - uses: actions/upload-artifact@v6
        with:
          name: envknit-${{ matrix.target }}
          path: dist/envknit*

  release:
    needs: [build, windows]
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - name: Add the runtime's wheel, the installer, notices and checksums
        run: |
          python -m pip wheel --no-deps --wheel-dir dist ./runtime_py
          cp scripts/install.sh scripts/install.ps1 dist
          scripts/deno run -A scripts/notices.ts > dist/NOTICES.txt
          cd dist
          sha256sum envknit* install.* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" dist/* --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
