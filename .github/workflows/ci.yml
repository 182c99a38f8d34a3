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
      - run: make lint
      - run: make test

  image:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: docker build -f docker/Dockerfile -t kdst-stream .
      - run: docker run --rm kdst-stream demo --in-memory
