#!/usr/bin/env bash
# Proves a .deb in a clean Debian root that has no Python: installs it, uses it as an ordinary
# user with mouse and keys, and removes it. Screenshots and the report stay in WORK/results.
#
#   sudo packaging/linux/prove.sh PACKAGE.deb SAMPLES [WORK]
#
# SAMPLES is a folder of records, at any depth. WORK (default: build/proof) keeps the base root
# and the downloads for the next run. The host needs: debootstrap xvfb xdotool poppler-utils netpbm procps.
# The X server stays on the host, so that its libraries cannot hide a missing dependency.
set -euo pipefail

fail() { echo "FAILED: $*" >&2; exit 1; }
step() { echo "== $* (at $SECONDS s)"; }

[ $# -ge 2 ] && [ -f "$1" ] && [ -d "$2" ] || fail "usage: $0 PACKAGE.deb SAMPLES [WORK]"
[ "$(id -u)" = 0 ] || fail "debootstrap and chroot need root"
for tool in debootstrap Xvfb xdotool pdftotext pgrep xwdtopnm; do
    command -v $tool >/dev/null || fail "$tool is not installed"
done
# In namespaces of its own, no mount and no process can outlive the script.
[ $$ = 1 ] || exec unshare --mount --pid --fork --kill-child --mount-proc "$0" "$@"

package=$(realpath "$1")
samples=$(realpath "$2")
work=$(realpath -m "${3:-$(dirname "$0")/../../build/proof}")
root=$work/root
results=$work/results
home=/home/reader
suite=bookworm
patience=90 # seconds, for each thing that is waited for
endings="hea edf bdf ecg atc dcm scp xml mat npy npz xlsx csv txt"

as_root() { chroot "$root" env -i PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive "$@"; }
as_user() {
    chroot --userspec=reader:reader "$root" \
        env -i -C $home PATH=/usr/bin HOME=$home LANG=C.UTF-8 DISPLAY="$DISPLAY" "$@"
}
screen() { xwdtopnm -quiet "$work/screen/Xvfb_screen0" | pamdepth -quiet 255; }
screenshot() { screen | pnmtopng -quiet >"$results/$1.png"; }
await() {
    local what=$1 end=$((SECONDS + patience))
    shift
    until "$@" >/dev/null 2>&1; do
        [ $SECONDS -lt $end ] || { screenshot failure; fail "waited in vain for $what"; }
        sleep 0.5
    done
}
# There is no window manager to hand over the keyboard.
focus() {
    await "the window '$1'" xdotool search --onlyvisible --name "$1"
    xdotool search --onlyvisible --name "$1" windowfocus --sync
    sleep 0.5
}
choose_file() {
    focus "$1"
    xdotool key ctrl+a type "$2"
    xdotool key Return
}
# Prints a point on the first slider of the right column: the first long bar in the accent colour.
find_slider() {
    screen | pamcut -left 1300 -top 80 | pnmtoplainpnm | tr -s ' \n' '\n' | awk '
        NR == 2 { width = $1 }
        NR > 4 { colour = colour " " $1 }
        NR > 4 && (NR - 4) % 3 == 0 {
            run = colour == " 20 99 199" ? run + 1 : 0
            if (run == 25 && !found++) print 1300 + pixel % width - 12, 80 + int(pixel / width)
            colour = ""; pixel++
        }
        END { exit !found }'
}
has_edits() { grep -rq '"is_beat"' "$root$home/.local/share/ecgviewer/edits"; }

step "A clean Debian $suite"
mkdir -p "$work/downloads" "$work/screen"
if [ ! -e "$work/base.done" ]; then
    rm -rf --one-file-system "$work/base"
    # The mirror that this machine uses for the same release, or else debootstrap's own.
    mirror=$(apt-get indextargets --format '$(REPO_URI)' "Label: Debian" "Codename: $suite" | sed -n 1p)
    debootstrap --variant=minbase $suite "$work/base" ${mirror:+"$mirror"} >"$work/debootstrap.log" ||
        fail "see $work/debootstrap.log"
    touch "$work/base.done"
fi
rm -rf --one-file-system "$root" "$results"
mkdir "$results"
cp -a "$work/base" "$root"
cp /etc/resolv.conf /etc/hosts "$root/etc/"
mount -t proc proc "$root/proc"
mount -t tmpfs tmpfs "$root/dev/shm" --mkdir
mount --bind "$work/downloads" "$root/var/cache/apt/archives"
mount --bind --read-only --mkdir "$samples" "$root/samples"

step "Install"
cp "$package" "$root/tmp/ecgviewer.deb"
{
    as_root apt-get update
    as_root apt-get install --yes --no-install-recommends -o Dpkg::Options::=--force-unsafe-io \
        /tmp/ecgviewer.deb
} >"$results/apt.log" 2>&1 || fail "see $results/apt.log"
as_root useradd --create-home reader
! compgen -G "$root/usr/bin/python*" || fail "the root has a Python"

rm -f "$work/display"
Xvfb -displayfd 3 -screen 0 1600x960x24 -fbdir "$work/screen" -nolisten tcp -noreset \
    3>"$work/display" 2>/dev/null &
await "the X server" test -s "$work/display"
export DISPLAY=":$(cat "$work/display")"

step "Self-test"
as_user ecgviewer self-test

step "One sample of each kind, from the command line"
opened=()
for ending in $endings; do
    declare -A folders=()
    tried=0
    while IFS= read -r file; do
        tried=1
        [ -z "${folders[${file%/*}]:-}" ] || continue
        # A sample may be broken on purpose, or lack its rate; then the next one is tried.
        if said=$(as_user ecgviewer info "$file" 2>&1); then
            folders[${file%/*}]=1
            opened+=("$file")
            echo "$file: $(sed -n 's/^Format:* *//p' <<<"$said")"
            [ $ending = xml ] || break # only XML holds several formats, a folder each
        elif grep -q Traceback <<<"$said"; then
            fail "$file: $said"
        fi
    done < <(cd "$root" && find samples -type f -iname "*.$ending" -printf '/%p\n' | sort)
    [ $tried = 0 ] || [ ${#folders[@]} != 0 ] || fail "no .$ending file opens"
done
[ ${#opened[@]} != 0 ] || fail "there is no record in $samples"

step "The same in the window"
as_user ecgviewer "${opened[0]}" >"$results/window.log" 2>&1 &
app=$!
title=" ECG Viewer$"
for file in "${opened[@]:1}" "${opened[0]}"; do
    focus "$title"
    xdotool key ctrl+o
    choose_file "^Open a record$" "$file"
    name=${file##*/}
    title="^$(sed 's/[][().*+?^$|]/\\&/g' <<<"${name%.*}") .* ECG Viewer$"
    focus "$title"
    # The window asks about a table that names no unit.
    if xdotool search --onlyvisible --name "^Rate, unit and column" >/dev/null; then
        focus "^Rate, unit and column"
        xdotool key Return sleep 1
    fi
done
focus "$title"

step "Export a report, drag a slider, edit a beat, and export another"
export_report() {
    xdotool key ctrl+e
    focus "^Export a PDF report$"
    xdotool key Return
    choose_file "^Export$" "$home/$1.pdf"
    await "$1.pdf" test -s "$root$home/$1.pdf"
    cp "$root$home/$1.pdf" "$results/"
    pdftotext -layout "$results/$1.pdf"
    focus "$title"
}
await "the sliders" find_slider
sleep 3 # the last features are still loading
export_report before
read -r x y < <(find_slider)
xdotool mousemove "$x" "$y" mousedown 1 sleep 0.3 mousemove $((x + 70)) "$y" sleep 0.3 mouseup 1
xdotool mousemove 20 5 key e sleep 0.5 key bracketright sleep 0.5 key Delete
await "the saved edit" has_edits
export_report after
screenshot window

lambda() { grep -m1 -o 'λ = [0-9.]*' "$results/$1.txt"; }
[ "$(lambda before)" != "$(lambda after)" ] || fail "the slider did not change λ"
echo "$(lambda before) became $(lambda after)"
grep -m1 -o '[A-Za-z0-9+]* model, on [0-9:. to]*' "$results/after.txt" || fail "no prediction"
! grep -q 'No rhythm' "$results/after.txt" || fail "the model gave no rhythm for ${opened[0]}"
grep -q 'Edited:' "$results/after.txt" || fail "the report lacks the edit"
pgrep -f multiprocessing-fork >/dev/null || fail "the model has no process of its own"
xdotool key ctrl+q
wait $app || fail "the window ended with status $?"
cp "$root$home"/.local/state/ecgviewer/log/* "$results/"
! grep -h -e Traceback -e 'Fatal Python' "$results"/*.log || fail "the logs show a fault"

step "Remove"
edits() { cat "$root$home"/.local/share/ecgviewer/edits/*; }
kept=$(edits)
as_root apt-get purge --yes ecgviewer >>"$results/apt.log" 2>&1
left=$(find "$root/usr" -iname '*ecgviewer*')
[ -z "$left" ] || fail "the package left $left"
[ "$(edits)" = "$kept" ] || fail "the user's edits changed"
step "Passed; see $results"
