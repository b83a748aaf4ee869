#!/bin/sh
# Makes the seeds in png, jpeg-ls and jpeg-lossless from those in netpbm.
set -eu
cd "$(dirname "$0")"
mkdir -p png jpeg-ls jpeg-lossless
for source in netpbm/*; do
  name=$(basename "$source" | tr . -)
  convert() { lempel convert -f --first-frame "$source" "$@" 2>/dev/null; }
  convert "png/$name.png"
  convert "png/$name-interlaced.png" --interlace
  lempel optimize -f "png/$name.png" -o "png/$name-reduced.png"
  convert "jpeg-ls/$name.jls"
  convert "jpeg-ls/$name-lines.jls" --interleave line --restart 1
  convert "jpeg-lossless/$name.ljpg"
  convert "jpeg-lossless/$name-arithmetic.ljpg" --arithmetic --restart 1
done
lempel convert -f netpbm/two-frames.ppm png/two-frames-animated.png
