#!/usr/bin/env bash
# usage: demo.sh [FILE]
# Sends a file, by default the boxplus program itself, through a noisy and impaired channel.
set -euo pipefail
file=${1:-$(command -v boxplus)}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

show() {
    echo "\$ ${*//$work\//}"
    "$@"
}

show boxplus tx -i "$file" -o "$work/sent.cf32" --stream-id 1
show boxplus channel -i "$work/sent.cf32" -o "$work/received.cf32" --esn0 2 \
    --cfo 0.03 --clock-ppm 50 --taps 1,0,0.15j --phase-noise 0.1 --gain -20 --dc 0.01 --delay 5000
show boxplus rx -i "$work/received.cf32" -o "$work/copy" 2>&1
show cmp "$file" "$work/copy"
echo "All $(wc -c <"$work/copy") bytes came back, byte for byte, at Es/N0 = 2 dB."
