#!/usr/bin/env bash
# Writes a sample of every .lmp method into a new folder: make.sh LEMPEL FOLDER
# Samples of a released version are frozen, since a later encoder may write other bytes.
set -euo pipefail
lempel=$1 folder=$2 plain=$(dirname "$0")/plain.txt
mkdir "$folder"

sample() { "$lempel" compress "$plain" -o "$folder/$1.lmp" -m "${@:2}"; }

for method in lz77 lzss lz78 lzw huffman shannon shannon-fano golomb rle arithmetic; do
  sample $method $method
done
sample lz77-narrow lz77 --window 256 --length-bits 3
sample lzss-fixed lzss --coding fixed
sample lzss-huffman lzss --coding huffman
for policy in clear freeze adaptive; do
  sample lz78-small-$policy lz78 --max-bits 12 --when-full $policy
  sample lzw-small-$policy lzw --max-bits 12 --when-full $policy
done
sample lz78-resets lz78 --max-bits 8
sample lzw-9-bits lzw --max-bits 9 --when-full clear
sample golomb-values golomb --no-delta
for order in static 0 2 3; do
  sample arithmetic-$order arithmetic --order $order
done

# Several blocks, and several code tables in one; and a block that is stored.
for _ in $(seq 30); do cat "$plain"; done |
  "$lempel" compress -m lzss --coding huffman --window 256 - -o "$folder/thirty-times.lmp"
head -c 5 "$plain" | "$lempel" compress -m huffman - -o "$folder/five-bytes.lmp"
