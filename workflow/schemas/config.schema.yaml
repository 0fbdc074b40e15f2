$schema: "https://json-schema.org/draft/2020-12/schema"
description: The workflow's settings. config.yaml explains each.
type: object
additionalProperties: false
properties:
  seed: &seed { type: integer, minimum: 0 }
  iterations: &count { type: integer, minimum: 1 }
  radius: &radius
    type: [array, "null"]
    items: { type: number, exclusiveMinimum: 0 }
    minItems: 2
    maxItems: 2
  protocol: { enum: [single, paper] }
  variants:
    type: array
    minItems: 1
    uniqueItems: true
    items:
      enum: [naive, partial_sums, early_stopping, bb_single, bb_full, bb_short, bb_ordered, bb_memo, fast]
  naive_limit: { type: number, minimum: 0 }
  word_map_grid: &grid { type: string, pattern: "^[1-9][0-9]*x[1-9][0-9]*$" }
  cells: &cells
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [dataset, grids]
      properties:
        dataset: { type: string, pattern: "^(words|stems|uniform-[1-9][0-9]*)$" }
        grids: { type: array, minItems: 1, uniqueItems: true, items: *grid }
  quick: *cells
  gas: { <<: *cells, minItems: 0 }
  schedules:
    type: array
    minItems: 1
    items: { <<: *radius, type: array }
  scowl:
    type: object
    additionalProperties: false
    properties:
      url: { type: [string, "null"], pattern: "^(https?|file)://" }
      sha256: { type: string, pattern: "^[0-9a-fA-F]{64}$" }
      member: { type: string }
  maps:
    type: array
    items:
      type: object
      additionalProperties: false
      required: [name, input]
      properties:
        name: { type: string, pattern: "^\\w[\\w.-]*$" }
        input: { type: string }
        seeds: { type: array, minItems: 1, uniqueItems: true, items: *seed }
        scatter: *count
        # common.smk adds the options of `dsom map`.
