name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: "17"
      - uses: actions/setup-python@v5
        with:
          # The last is `python3`, which runs the whole suite.
          python-version: |
            3.10
            3.12
            3.13
            3.14
            3.11
      - run: bash .ci/run

  # The README's tests. With CI empty, the tests that need an extra skip, as they do for a newcomer.
  readme:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, scripts: .venv/Scripts }
          - { os: macos-latest, scripts: .venv/bin }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m venv .venv && ${{ matrix.scripts }}/pip install -q -e ".[test]"
      - run: CI= ${{ matrix.scripts }}/pytest -n 2 --dist loadfile
