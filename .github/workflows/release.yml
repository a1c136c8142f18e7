# Builds the installers of all three systems, installs each, and runs its self-test.
# The repository variable ECGVIEWER_TORCH_INDEX must name an index with the CPU build of torch.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    # A Linux build needs its own C library or a newer one, so it is made on Debian 12.
    container: ${{ startsWith(matrix.os, 'ubuntu') && 'python:3.11-bookworm' || '' }}
    timeout-minutes: 60
    env:
      ECGVIEWER_TORCH_INDEX: ${{ vars.ECGVIEWER_TORCH_INDEX }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        if: runner.os != 'Linux'
        with:
          python-version: "3.11"

      - name: Install NSIS (Windows)
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      - name: Build
        run: python packaging/run.py build

      - name: Install and self-test (Linux)
        if: runner.os == 'Linux'
        run: |
          apt-get install --yes ./dist/*.deb
          ecgviewer self-test
          tar -xzf dist/*.tar.gz -C "$RUNNER_TEMP"
          "$RUNNER_TEMP"/ecgviewer-*/ecgviewer self-test
      - name: Install, self-test and uninstall (Windows)
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          function Run($program, $arguments) {
            $process = Start-Process $program $arguments -Wait -PassThru -NoNewWindow
            if ($process.ExitCode -ne 0) { throw "$program ended with $($process.ExitCode)" }
          }
          $folder = "$env:RUNNER_TEMP\Prüfung 心電図"
          Run (Get-Item dist\*-setup.exe).FullName "/S /D=$folder"
          Run "$folder\ecgviewer.exe" self-test
          # Started with no console, so that it has no standard output.
          $windowed = Start-Process "$folder\ecgviewer-window.exe" self-test -Wait -PassThru
          if ($windowed.ExitCode -ne 0) { throw "The windowed program failed its self-test" }
          Run "$folder\uninstall.exe" /S
          if (Test-Path "$folder\_internal") { throw "The uninstaller left the program behind" }
      - name: Mount and self-test (macOS)
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -nobrowse -mountpoint "$RUNNER_TEMP/image"
          "$RUNNER_TEMP/image/ECG Viewer.app/Contents/MacOS/ecgviewer" self-test

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ runner.os }}
          if-no-files-found: error
          compression-level: 0
          path: |
            dist/*.deb
            dist/*.tar.gz
            dist/*-setup.exe
            dist/*.dmg

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sums=$(sha256sum ecgviewer*)
          echo "$sums" > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --generate-notes ecgviewer* SHA256SUMS
