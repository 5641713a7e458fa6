name: test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
  schedule:
    - cron: "17 3 * * 1"

permissions:
  contents: read

concurrency:
  group: test-${{ github.event_name }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  # Lint and types, then the tests with the lowest versions allowed.
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make lint
      - run: make test-lowest

  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.12", "3.13", "3.14"] # numba and epanet-plus both have wheels
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install --constraint constraints.txt --editable ".[dev]"
      - run: python tests/compile_kernels.py
      - run: python -m pytest -n auto --dist worksteal
        env:
          PYTHONUTF8: "1" # the tests write their own files in the default encoding

  # The slow tests too, with PostgreSQL and Chromium.
  everything:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: .ci/run --keep-going test test-slow

  # As a user installs it: no extras, no pinned versions, the system's own encoding.
  install:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        files: [""] # the example town, which has a network
        include: # these go without EPANET
          - { os: ubuntu-24.04-arm, files: --pipes register.csv }
          - { os: windows-11-arm, files: --pipes register.csv }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install .
      - name: From a new study to its report
        working-directory: ${{ runner.temp }}
        run: |
          mkdir "Łukasz 王" # outside Windows's code page
          export TMPDIR="$RUNNER_TEMP/Łukasz 王"
          printf 'id,installed,material,diameter_mm,length_m\nP1,1950,CI,150,900\n' > register.csv
          pipeplan new renewal x ${{ matrix.files }}
          pipeplan run x
          pipeplan export last --to r.html
