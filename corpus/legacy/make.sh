#!/usr/bin/env bash
# Makes the samples of plain.txt. It needs zip, pigz and jlha.
set -euo pipefail
cd "$(dirname "$0")"
LEMPEL_WRITE_CORPUS=1 cargo test -p lempel-legacy corpus

here=$PWD work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"
export TZ=UTC
cp "$here/plain.txt" .
echo 'The second entry.' >second.txt
fresh() { touch -d @1000000000 plain.txt second.txt && "$@"; }

fresh zip -q one.zip plain.txt
fresh zip -q two.zip plain.txt second.txt
fresh zip -q -0 stored.zip plain.txt
fresh zip -q -fz zip64.zip plain.txt
fresh pigz -K -C 'a comment' -c plain.txt >pigz.zip

# The lh5 data of an LHA archive, whose first byte is the length of its header. The archive ends
# with one zero byte; a second completes the final block size.
jlha ao5 plain.lzh plain.txt >/dev/null
header_len=$(od -An -N1 -tu1 plain.lzh)
{ printf '\037\240' && tail -c +$((header_len + 1)) plain.lzh && printf '\0'; } >lzh.Z

cp ./*.zip lzh.Z "$here"
