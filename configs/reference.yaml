# yaml-language-server: $schema=jobs.schema.json
# Every key of a job file. Paths start from the folder that holds the file.
# docs/options.md says when to use each option, and gives its default.
version: 1                          # optional

# Keys for every job that can use them. A job's own keys win.
defaults:
  quality: standard                 # draft for a quick look, best if a seam shows, or exact
  cost: basic                       # or gradient, to run seams along edges
  cut: sum                          # or minimax, to hide a seam's worst spot first
  drift: auto                       # or keep, to leave a slow change of light in
  warp: auto                        # or off
  regions: auto                     # or off, to keep passers-by and the whole frame in step
  blend: multiband                  # feather for a plain soft edge, none for a hard cut
  seed: 1                           # another number gives another take
  stabilize: auto                   # on for a slight tremble, off to keep the camera's movement
  flicker: auto                     # or keep, to leave the flicker of a time-lapse in
  bit_depth: auto                   # 8 or 10
  lossless: false
  no_audio: false
  overwrite: false                  # true also replaces files that no batch wrote

jobs:
  - task: loop                      # loop, extend, enlarge, panorama, merge or render
    input: clips/*.mp4              # a path, a glob (** searches folders), or a list of them
    output: out/{stem}-loop.mp4     # fields: stem, name, ext, folder, task, and any option
    method: auto                    # transition, random or spacetime
    start: 0.2                      # seconds, or 4s, 0:30, 1:02:03, 120f
    end: "0:10"
    crop: 48x32+8+8                 # width x height + x + y
    scale: 1
    speed: 1                        # 0.5 is slow motion
    web: true                       # a file that plays in every browser
    duration: 1s
    repeat: 2
    subjects: auto                  # none, or a picture that is white everywhere that one goes
    codec: h264                     # hevc, vp9, av1, prores or ffv1
    crf: 20
    max_size: 3MB
    output_fps: 15
    plan: out/{stem}-loop.plan      # for render
    poster: out/{stem}-poster.jpg
    seams: out/{stem}-seams.png
    report: out/{stem}-loop.html

  - task: extend
    input: clips/water.mp4
    output: out/{stem}-{duration}-{seed}.webm
    loop: true
    closure: pin                    # how the end meets the start: wrap or pin; for enlarge also source
    pin_frames: 5
    matrix:                         # one job for each combination
      duration: [3s, 4s]
      seed: [1, 2]

  - task: enlarge
    input: stills/stones.png
    output: out/stones.png
    size: 160x120
    keep: none                      # center, or the source's corner as X,Y
    axes: auto                      # or the ways that patches may move; t,x keeps a horizon level
    once: auto                      # none, or a picture that is white over what must not be copied
    tile: false
    tile_axes: x                    # y, or x,y; it turns tile on
    placement: subpatch             # entire, random or mix
    randomness: 0.01
    refine: 10
    patch_size: 48
    mirror: x
    rotate: [180]
    zoom: [0.8]
    perspective: 0.7

  - task: merge
    input: [stills/stones.png, clips/water.mp4]   # all of them go into one result
    output: out/merged.mp4
    at: ["0,0", "40,8"]             # each one's top left corner
    masks: [none, none]             # or pictures, white where the result must come from each

# Keys that need files of another kind:
#   mask: for loop and extend, a picture that is white where the clip should move
#   remove: for those and enlarge, a picture that is white over a logo or a timestamp
#   mask_at: the time of the frame on which those pictures were painted
#   projection: for panorama, which takes a pan; auto, cylinder or plane
#   sheet: columns x rows, such as 8x4, with an output that is a .png
#   fps: the rate of an image sequence, which is a folder or a name such as frame%04d.png
#
# A plan must exist before a batch starts, so render it from another file: see render.yaml.
# That task also takes
#   source: a master, matte or map to apply the plan to
