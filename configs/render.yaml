# yaml-language-server: $schema=jobs.schema.json
# Render the plans that transition.yaml saved again, as GIFs.
jobs:
  - task: render
    input: out/*.plan
    output: out/{stem}.gif
