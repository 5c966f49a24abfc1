# yaml-language-server: $schema=jobs.schema.json
# Loop something that drifts, such as smoke, with the paper's pinned frames.
jobs:
  - task: loop
    input: clips/water.mp4
    output: out/{stem}-drift.mp4
    method: spacetime
    duration: 3s
    pin_frames: 10
