# Runs suite.toml after each change.
name: time-steps
on: [push, pull_request]

env:
  # The version of dtcrit that recorded the suite. When you move it, record again.
  DTCRIT_REVISION: "@REVISION@"

jobs:
  verify:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - uses: actions/checkout@v4
        with:
          path: model
      - uses: actions/checkout@v4
        with:
          repository: ${{ vars.DTCRIT_REPOSITORY }}
          ref: ${{ env.DTCRIT_REVISION }}
          path: dtcrit
      # A fresh checkout makes every object look stale, so the compiler's cache is kept, and not the build folder.
      - uses: actions/cache@v4
        with:
          path: compiled
          key: dtcrit-${{ env.DTCRIT_REVISION }}
      - run: CCACHE_DIR="$PWD/compiled" dtcrit/dev run verify model/suite.toml --junit results.xml
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: results
          path: results.xml
