#!/usr/bin/env bash
# Builds the Windows app under Wine, installs it, uses it, upgrades it, removes it, and runs the
# tests on Windows' Python. Screenshots, the report and the logs stay in WORK/results.
#
#   sudo packaging/windows/prove.sh SAMPLES [WORK [STAGE...]]
#
# SAMPLES is the folder of real recordings that the tests read. WORK (default: build/wine) keeps
# the rig for the next run, and takes about 8 GB. The stages are build, pack, use and test.
# Run `python3 packaging/run.py setup` first. The host also needs: debootstrap netpbm unzip.
set -euo pipefail

fail() { echo "FAILED: $*" >&2; exit 1; }
step() { echo "== $* (at $SECONDS s)"; }

[ $# -ge 1 ] && [ -d "$1" ] || fail "usage: $0 SAMPLES [WORK [STAGE...]]"
[ "$(id -u)" = 0 ] || fail "debootstrap and chroot need root"
for tool in debootstrap Xvfb xdotool pdftotext xwdtopnm makensis objdump unzip git; do
    command -v $tool >/dev/null || fail "$tool is not installed"
done
# In namespaces of its own, no mount and no process can outlive the script.
[ $$ = 1 ] || exec unshare --mount --pid --fork --kill-child --mount-proc "$0" "$@"

project=$(realpath "$(dirname "$0")/../..")
samples=$(realpath "$1")
work=$(realpath -m "${2:-$project/build/wine}")
stages=${*:3}
root=$work/root
results=$work/results
patience=300 # seconds, for each thing that is waited for
# shellcheck source=rig.sh
. "$project/packaging/windows/rig.sh"

folder='C:\Prüfung 心電図\ECG Viewer'
installed=$drive/Prüfung\ 心電図/ECG\ Viewer
records=$drive/Záznamy\ Dvořák

ecgviewer() { wine "$folder\\ecgviewer.exe" "$@"; }
# NSIS takes the rest of its command line for the folder, without quotes. Wine would add them.
silently() { python -c 'import subprocess, sys; sys.exit(subprocess.call(sys.argv[1]))' "$1"; }
install() { silently "C:\\ecgviewer-setup.exe /S /D=$folder"; }
uninstall() {
    cp "$installed/uninstall.exe" "$drive/" # as it does itself, but then nobody could wait for it
    silently "C:\\uninstall.exe /S _?=$folder"
}
listing() { (cd "$installed" && find . -type f -printf '%p %s\n' | sort); }
registered() { wine reg query "HKCU\\Software\\$1" >/dev/null 2>&1; }
screenshot() {
    xwdtopnm -quiet "$work/screen/Xvfb_screen0" | pamdepth -quiet 255 | pnmtopng -quiet >"$results/$1.png"
}
await() {
    local what=$1 end=$((SECONDS + patience))
    shift
    until "$@" >/dev/null 2>&1; do
        [ $SECONDS -lt $end ] || { screenshot failure; fail "waited in vain for $what"; }
        sleep 1
    done
}
press() {
    xdotool search --onlyvisible --name "ECG Viewer" windowfocus --sync
    xdotool key --delay 400 "$@"
}
has_edits() { grep -rq '"is_beat"' "$drive"/users/root/AppData/Local/ecgviewer/edits; }
delete_a_beat() { press Escape e bracketright Delete; sleep 2; has_edits; }

copy_the_project() {
    find "$drive/project" -mindepth 1 -maxdepth 1 ! -name build ! -name dist -exec rm -rf {} +
    git -C "$project" ls-files -z | tar -C "$project" --null -T - -c | tar -x -C "$drive/project"
}

stage_build() {
    python packaging/installers.py --only folder
    local substitutes
    substitutes=$(find "$drive/project/dist" -iname icuuc.dll -o -iname ucrtbase.dll)
    [ -z "$substitutes" ] || fail "the rig's substitutes are in the bundle: $substitutes"
}

stage_pack() {
    (cd "$project/packaging" && ../.venv/bin/python -c '
import sys, pathlib, installers
installers.compile_nsis(*map(pathlib.Path, sys.argv[1:]))' \
        "$drive/project/dist/ecgviewer" "$drive/project/build/ecgviewer.ico" "$drive/ecgviewer-setup.exe")
    du -sm --apparent-size "$drive/project/dist/ecgviewer" "$drive/ecgviewer-setup.exe"
}

stage_use() {
    step "Install silently, and self-test"
    rm -rf "$installed" "$records" "$drive/users/root/AppData/Local/ecgviewer"
    install
    registered 'Classes\ECGViewer.Record\shell\open\command' || fail "records are not registered"
    ecgviewer self-test

    step "Records under a name that is not ASCII: wildcards, and a PDF with text"
    mkdir "$records"
    cp "$samples"/mitdb/{201,207}.* "$records/"
    ecgviewer analyse 'C:\Záznamy Dvořák\*.hea' | tee "$results/analyse.csv"
    [ "$(grep -c '^20[17],' "$results/analyse.csv")" = 2 ] || fail "the wildcard was not expanded"
    ecgviewer export 'C:\Záznamy Dvořák\201.hea' -o 'C:\Záznamy Dvořák\zpráva.pdf'
    cp "$records/zpráva.pdf" "$results/report.pdf"
    pdftotext "$results/report.pdf"
    for words in "Atrial fibrillation" "λ = 10" "not a medical device"; do
        grep -q "$words" "$results/report.txt" || fail "the report lacks '$words'"
    done

    step "The window, and an edit"
    wine "$folder\\ecgviewer-window.exe" 'C:\Záznamy Dvořák\201.hea' &
    local window=$!
    await "the window" xdotool search --onlyvisible --name "201 .* ECG Viewer"
    await "the edit" delete_a_beat
    press Escape
    for workspace in 3 2 1; do
        press ctrl+$workspace
        sleep 20
        screenshot workspace-$workspace
    done

    step "While it is open, an upgrade and a removal are refused and change nothing"
    listing >"$results/files.txt"
    install && fail "the installer did not refuse"
    uninstall && fail "the uninstaller did not refuse"
    listing | diff "$results/files.txt" - || fail "a refusal damaged the installation"
    press ctrl+q
    wait $window || fail "the window ended with $?"

    step "Upgrade"
    touch "$installed/_internal/left-by-an-older-version.dll"
    install
    listing | diff "$results/files.txt" - || fail "the upgrade left other files"
    ecgviewer --version

    step "Uninstall"
    uninstall
    [ ! -e "$installed" ] || fail "the program is still there"
    ! registered 'Classes\ECGViewer.Record' || fail "the file type is still registered"
    ! registered 'Microsoft\Windows\CurrentVersion\Uninstall\ECGViewer' || fail "it is still listed"
    has_edits || fail "the user's edit is gone"
}

stage_test() {
    # Under Wine, the test with a Dask cluster never ends. PYTEST_ADDOPTS can choose some tests.
    # shellcheck disable=SC2086
    python -m pytest -q -n 2 --dist loadfile --tb=short -k "not loopback_cluster" ${PYTEST_ADDOPTS:-} |
        tee "$results/tests.txt"
}

mkdir -p "$results" "$work/screen"
Xvfb -displayfd 3 -screen 0 1920x1080x24 -fbdir "$work/screen" -nolisten tcp 3>"$work/display" 2>/dev/null &
await "the X server" grep -q . "$work/display"
DISPLAY=:$(cat "$work/display")
export DISPLAY
set_up_the_rig
copy_the_project
for stage in ${stages:-build pack use test}; do
    step "Stage $stage"
    "stage_$stage"
done
step "Passed: ${stages:-all stages}"
