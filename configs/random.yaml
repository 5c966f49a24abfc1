# yaml-language-server: $schema=jobs.schema.json
# Make a clip longer from many jumps in time.
jobs:
  - task: extend
    input: clips/water.mp4
    output: out/{stem}-long.mp4
    method: random
    duration: 10s
