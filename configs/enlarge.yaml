# yaml-language-server: $schema=jobs.schema.json
# Widen a clip into a loop, and try each placement on a tile.
defaults:
  task: enlarge
jobs:
  - input: clips/water.mp4
    output: out/{stem}-wide.mp4
    size: 128x48                    # no smaller than the source
    loop: true
  - input: stills/stones.png
    output: out/{stem}-{placement}.png
    size: 128x128
    tile: true
    matrix:
      placement: [subpatch, entire, random, mix]
