version: 1
defaults: {seed: 1, quality: draft}
jobs:
  - task: loop
    input: sources/wav*.mkv
    output: out/{stem}-{task}.mp4
    duration: 0.8s
    crop: 40x28+4+2
    mask: sources/moving.png
    plan: out/{stem}.plan
    seams: out/{stem}-seams.png
  - task: extend
    input: sources/sound.mkv
    output: out/{folder}-{name}.{ext}
    duration: 40f
    loop: true
    lossless: true
  - task: enlarge
    input: sources/stones.png
    output: out/stones-{size}.png
    mirror: x
    zoom: [1.25]
    keep: 4,0
    matrix:
      size: [56x40, 48x48]
  - task: enlarge
    input: sources/stones.png
    output: out/strip.png
    size: 64x40
    tile_axes: x
    once: sources/stone.png
  - task: enlarge
    input: sources/stones.png
    output: out/mended.png
    size: 48x40
    once: none
    remove: sources/stone.png
  - task: merge
    input: [sources/stones.png, sources/moss.png]
    at: ["0,0", "16,0"]
    masks: [none, sources/painted.png]
    output: out/merged.png
  - task: render
    input: plans/loop.plan
    output: out/rendered.webm
    repeat: 1
    max_size: 20kB
    output_fps: 15
  - task: render
    input: plans/loop-flawed.plan
    output: out/sheet.png
    sheet: 2x2
