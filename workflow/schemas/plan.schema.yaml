description: The planner. Thresholds, noise, placement errors and losses are those of `synchrony`.
type: object
default: {}
additionalProperties: false
properties:
  model:
    $ref: model.schema.yaml
    description: The head model to plan on; `null` takes the first of `synchrony.models`.
    type: [object, "null"]
    default: null
  also_score_on:
    description: Other head models on which the layouts are scored, to see what they keep.
    type: array
    uniqueItems: true
    items: {$ref: model.schema.yaml}
    default: []
  n_electrodes:
    description: The budgets. Each is compared with the electrode set named by that number, if any.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: integer, minimum: 2, maximum: 128}
    default: [11, 19]
  montage:
    description: A name under `montages`, of any type but `bipolar` and `weights`.
    type: string
    default: average
  n_parcels:
    description: The parcel count to plan for.
    type: integer
    minimum: 2
    default: 100
  candidates:
    description: The electrode set to choose from; `null` for the 10-5 system.
    type: [string, "null"]
    default: null
  region:
    description: Count only parcels in these spheres. With none, the whole cortex counts.
    type: object
    default: {}
    additionalProperties: false
    properties:
      under:
        description: Candidate positions; a sphere is centred on the cortex nearest to each.
        type: array
        items: {type: string}
        default: []
      centres_mm:
        description: Further centres, each `[x, y, z]` in the head frame.
        type: array
        items: {type: array, minItems: 3, maxItems: 3, items: {type: number}}
        default: []
      radius_mm:
        description: The spheres' radius.
        type: number
        exclusiveMinimum: 0
        default: 30
  symmetric:
    description: Choose positions in mirrored pairs, and singly on the midline.
    type: boolean
    default: false
  required:
    description: Positions that every layout holds.
    type: array
    items: {type: string}
    default: []
  forbidden:
    description: Positions that no layout holds.
    type: array
    items: {type: string}
    default: []
  forbidden_radius_mm:
    description: Also forbid all that lies this near to a forbidden position.
    type: number
    minimum: 0
    default: 0
  min_spacing_mm:
    description: The least distance between two electrodes.
    type: number
    minimum: 0
    default: 10
  search_parcellations:
    description: Parcellations that the search averages over. With too few it fits their chance.
    type: integer
    minimum: 10
    default: 300
  iterations:
    description: Monte Carlo iterations that score each layout.
    type: integer
    minimum: 2
    maximum: 100000
    default: 200
