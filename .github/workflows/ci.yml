name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      matrix:
        neo4j: ["5.26.30", "2026.08.1"]
    env:
      KDST_TEST_NEO4J: container
      KDST_NEO4J_VERSION: ${{ matrix.neo4j }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      # For the tests of `kdst-stream db` and `demo`.
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: "21"
      - run: sudo apt-get install --yes --no-install-recommends prometheus
      - run: make lint
      # The lab's network namespaces need root.
      - run: sudo --preserve-env env "PATH=$PATH" make test

  lowest-versions:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make test-lowest

  other-systems:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: pip install ".[gis]"
      - run: kdst-stream audit examples/county.csv --root town --terminals "*"
      - run: kdst-stream watch examples/campus.csv --root core --edits examples/campus-edits.jsonl
      - run: kdst-stream apply examples/feeds.toml examples/backbone.csv
      - run: kdst-stream report examples/scotland.xlsx

  image:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: docker build -f docker/Dockerfile -t kdst-stream .
      - run: docker run --rm kdst-stream demo --in-memory
