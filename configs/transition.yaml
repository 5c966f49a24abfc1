# yaml-language-server: $schema=jobs.schema.json
# Loop a folder of clips, each by one jump back in time.
jobs:
  - task: loop
    input: clips/*.mp4
    output: out/{stem}.mp4
    method: transition
    plan: out/{stem}.plan
