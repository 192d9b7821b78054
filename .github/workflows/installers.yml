name: Tests and installers

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The app runs only on systems as new as the one that built it. This one has about the oldest glibc
          # that Qt's wheels allow.
          - os: ubuntu-latest
            container: debian:12
          - os: windows-latest
          - os: macos-latest # Apple silicon
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - name: Install the tools (Linux)
        if: runner.os == 'Linux'
        env:
          DEBIAN_FRONTEND: noninteractive
        run: |
          apt-get update
          apt-get install -y --no-install-recommends ca-certificates git python3 python3-venv python-is-python3 \
            libpython3.11 binutils xz-utils nsis xvfb xauth xdotool fonts-dejavu-core
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        if: runner.os != 'Linux'
        with:
          python-version: "3.11"

      - name: Install the tools (Windows)
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      - name: Lint
        if: runner.os == 'Linux'
        run: python packaging/launch.py lint
      - name: Test
        run: python packaging/launch.py test

      - name: Take up the signing certificate (Windows)
        if: runner.os == 'Windows' && github.ref_type == 'tag'
        env:
          CERTIFICATE: ${{ secrets.WINDOWS_CERTIFICATE }}
        run: |
          [ -n "$CERTIFICATE" ] || exit 0
          base64 --decode <<< "$CERTIFICATE" > "$RUNNER_TEMP/signing.pfx"
          echo "HOLDFAST_WINDOWS_CERTIFICATE=$RUNNER_TEMP/signing.pfx" >> "$GITHUB_ENV"
      - name: Take up the signing certificate (macOS)
        if: runner.os == 'macOS' && github.ref_type == 'tag'
        env:
          CERTIFICATE: ${{ secrets.MAC_CERTIFICATE }}
          PASSWORD: ${{ secrets.MAC_CERTIFICATE_PASSWORD }}
          IDENTITY: ${{ secrets.MAC_IDENTITY }}
        run: |
          [ -n "$CERTIFICATE" ] || exit 0
          chain="$RUNNER_TEMP/signing.keychain-db"
          base64 --decode <<< "$CERTIFICATE" > "$RUNNER_TEMP/signing.p12"
          security create-keychain -p "$PASSWORD" "$chain"
          security set-keychain-settings -t 3600 "$chain"
          security unlock-keychain -p "$PASSWORD" "$chain"
          security import "$RUNNER_TEMP/signing.p12" -k "$chain" -P "$PASSWORD" -T /usr/bin/codesign
          security set-key-partition-list -S apple-tool:,apple: -k "$PASSWORD" "$chain" > /dev/null
          security list-keychains -d user -s "$chain"
          echo "HOLDFAST_MAC_IDENTITY=$IDENTITY" >> "$GITHUB_ENV"

      - name: Build
        env:
          HOLDFAST_WINDOWS_SIGN_COMMAND: ${{ github.ref_type == 'tag' && secrets.WINDOWS_SIGN_COMMAND || '' }}
          HOLDFAST_WINDOWS_PASSWORD: ${{ secrets.WINDOWS_CERTIFICATE_PASSWORD }}
          HOLDFAST_TIMESTAMP_URL: ${{ vars.TIMESTAMP_URL }}
          HOLDFAST_APPLE_ID: ${{ secrets.APPLE_ID }}
          HOLDFAST_APPLE_TEAM: ${{ secrets.APPLE_TEAM }}
          HOLDFAST_APPLE_PASSWORD: ${{ secrets.APPLE_PASSWORD }}
        run: python packaging/launch.py build

      - name: Install and self-test (Linux)
        if: runner.os == 'Linux'
        run: |
          apt-get install -y ./dist/*.deb
          xvfb-run -a holdfast self-test
          tar -xf dist/*.tar.xz -C "$RUNNER_TEMP"
          xvfb-run -a "$RUNNER_TEMP/Holdfast/holdfast" self-test
      - name: Install and self-test (Windows)
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          Start-Process (Get-Item dist\*-setup.exe).FullName -ArgumentList /S -Wait
          & "$env:LOCALAPPDATA\Programs\Holdfast\holdfast.exe" self-test
          exit $LASTEXITCODE
      - name: Install and self-test (macOS)
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -nobrowse -mountpoint "$RUNNER_TEMP/image"
          ditto "$RUNNER_TEMP/image/Holdfast.app" /Applications/Holdfast.app
          hdiutil detach "$RUNNER_TEMP/image" || { sleep 10; hdiutil detach -force "$RUNNER_TEMP/image"; }
          /Applications/Holdfast.app/Contents/MacOS/holdfast self-test

      - uses: actions/upload-artifact@v6
        with:
          name: ${{ runner.os }}
          path: dist/*
          if-no-files-found: error

  release:
    # Only a system that passed leaves an artifact, and one that failed does not hold the others back.
    if: ${{ !cancelled() && github.ref_type == 'tag' }}
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - name: Attach the installers to the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          (cd dist && sha256sum -- * > ../SHA256SUMS.txt)
          gh release view "$GITHUB_REF_NAME" > /dev/null || gh release create "$GITHUB_REF_NAME" --generate-notes
          gh release upload "$GITHUB_REF_NAME" dist/* SHA256SUMS.txt --clobber
