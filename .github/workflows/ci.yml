name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        node: [20, 24]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: '${{ matrix.node }}', cache: npm }
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y socat python3-h5py
      - run: npm test
      - run: npm run check:package
      - if: runner.os == 'Linux' && matrix.node == 24
        run: npm run lint && npm run typecheck && npm run layers

  app:
    strategy:
      fail-fast: false
      matrix:
        include:
          # Ubuntu's runners have no display, and do not allow Chromium's sandbox.
          - { os: ubuntu-latest, before: xvfb-run, app: release/linux-unpacked/droplab --no-sandbox }
          - { os: macos-latest, app: release/mac-arm64/Droplab.app/Contents/MacOS/Droplab }
          - { os: windows-latest, app: release/win-unpacked/Droplab.exe }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 24, cache: npm }
      - run: npm run package -- -c.extraMetadata.homepage="$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
        env: { CSC_IDENTITY_AUTO_DISCOVERY: 'false' }
      - run: ${{ matrix.before }} npm run smoke -- ${{ matrix.app }}
      - uses: actions/upload-artifact@v4
        with:
          name: droplab-${{ runner.os }}
          path: |
            release/*.AppImage
            release/*.deb
            release/*.dmg
            release/*.exe
