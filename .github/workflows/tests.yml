# Runs the tests on all three systems for each push, and the linters and the manual on Linux.
# The repository variable ECGVIEWER_TORCH_INDEX should name an index with the CPU build of torch.
name: Tests

on:
  push:
    branches: ["**"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    env:
      ECGVIEWER_TORCH_INDEX: ${{ vars.ECGVIEWER_TORCH_INDEX }}
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install system packages (Linux)
        if: runner.os == 'Linux'
        run: sudo "$(command -v python)" -B packaging/system_packages.py

      # With CI set, a test fails where its recordings or tools are missing. These runners have no
      # recordings, so those tests are skipped.
      - name: Test
        run: env -u CI python packaging/run.py test

      - name: Lint, and build the manual
        if: runner.os == 'Linux'
        run: |
          .venv/bin/ruff check .
          .venv/bin/ruff format --check .
          .venv/bin/lint-imports
          .venv/bin/mypy
          python packaging/run.py docs
