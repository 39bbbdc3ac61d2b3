name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    runs-on: ubuntu-latest
    # .ci/run installs Debian's packages, as root.
    container:
      image: python:3.11-bookworm
      # An init process reaps the servers and browsers that the tests stop.
      options: --init
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
      - run: make test-slow

  image:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - run: docker build --tag ecgweb .
      - name: The image serves the page, with a read-only root and another user id
        run: |
          docker run --detach --name lab --read-only --user 4321 --publish 127.0.0.1:8050:8050 ecgweb
          curl --fail --retry 30 --retry-all-errors --retry-delay 2 http://127.0.0.1:8050/healthz
          curl --fail --output /dev/null http://127.0.0.1:8050/
      - if: failure()
        run: docker logs lab
