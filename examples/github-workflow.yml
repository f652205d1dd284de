# Copy to .github/workflows/dtcrit.yml in a repository that holds a suite.toml. Set the repository variable
# DTCRIT_REPOSITORY to the OWNER/NAME from which you get dtcrit.
name: time-steps
on: [push, pull_request]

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
          path: dtcrit
      - run: dtcrit/dev run verify model/suite.toml --junit results.xml
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: results
          path: results.xml
