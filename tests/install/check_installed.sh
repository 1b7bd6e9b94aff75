#!/usr/bin/env bash
# usage: check_installed.sh PREFIX
# Uses an installed boxplus as a user would, from an empty folder outside the checkout. It sets no
# search path, so after a system-wide install it shows that none is needed:
#
#     env -i PATH=/usr/local/bin:/usr/bin:/bin tests/install/check_installed.sh /usr/local
set -euo pipefail
prefix=$(realpath "$1")
consumer=$(realpath "$(dirname "${BASH_SOURCE[0]}")/consumer")
examples=$prefix/share/doc/boxplus/examples
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export HOME=${HOME:-$work}

# Fails unless the path is under the prefix: another copy of boxplus would prove nothing.
installed() {
    [[ $(realpath "$1") == "$prefix"/* ]] || {
        echo "$1 is not under $prefix" >&2
        return 1
    }
}

installed "$(command -v boxplus)"
installed "$(ldd "$(command -v boxplus)" | awk '/libboxplus/ { print $3 }')"
head -c 5000 /dev/urandom >sent
boxplus tx -i sent -o - | boxplus channel -i - -o - --esn0 5 | boxplus rx -i - -o received
cmp sent received
echo "ok: the program sends a file"

read -ra flags < <(pkg-config --cflags --libs boxplus)
installed "$(pkg-config --variable=libdir boxplus)"
cc "$examples/decode_frame.c" "${flags[@]}" -Wl,-rpath,"$(pkg-config --variable=libdir boxplus)"
./a.out
echo "ok: pkg-config"

cmake -S "$consumer" -B consumer -DEXAMPLE="$examples/send_message.c" >/dev/null
installed "$(sed -n 's/^boxplus_DIR:PATH=//p' consumer/CMakeCache.txt)"
cmake --build consumer >/dev/null
consumer/example
echo "ok: find_package"

[[ -d $prefix/include/gnuradio/boxplus ]] || exit 0
read -r _ python < <(sed -n '1s/^#! */python /p' "$(command -v grcc)")
installed "$($python -c 'from gnuradio import boxplus; print(boxplus.__file__)')"
grcc -o . "$examples/loopback_file.grc" >/dev/null
$python loopback_file.py --input-file sent --output-file looped
cmp sent looped
echo "ok: Python and grcc find the blocks"
