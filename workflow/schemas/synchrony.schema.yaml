description: The Monte Carlo study of caps and montages.
type: object
default: {}
additionalProperties: false
properties:
  models:
    description: The head models to simulate. The report opens with the first.
    type: array
    minItems: 1
    uniqueItems: true
    items: {$ref: model.schema.yaml}
    default:
      - {head: template, sources: smooth, skull_conductivity: 0.2}
      - {head: template, sources: smooth, skull_conductivity: 0.033}
      - {head: template, sources: gyrated, skull_conductivity: 0.2}
  electrode_sets:
    description: Names under `electrode_sets`.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: string}
    default: ["11", "19", "32", "66", "85"]
  montages:
    description: "`all` for every montage that is defined, or a list of names."
    type: [array, string]
    pattern: ^all$
    hint: Give all, or a list of names in [brackets].
    minItems: 1
    uniqueItems: true
    items: {type: string}
    default: all
  n_parcels:
    description: Parcel counts, each up to 2000 and at most the number of sources.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: integer, minimum: 2}
    default: [20, 60, 100, 200]
  iterations:
    description: Iterations for each cell. Below 1000, outputs are marked as a preview.
    type: integer
    minimum: 2
    maximum: 100000
    default: 100
  rplv_threshold:
    description: The rPLV above which a parcel counts as discernible.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    default: 0.61
  iplv_thresholds:
    description: The iPLVs above which a pair counts as coupled; `null` estimates six from the null.
    type: [array, "null"]
    minItems: 1
    maxItems: 50
    uniqueItems: true
    items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
    default: null
  signals:
    description: Draw the narrow-band samples directly, or filter white noise with the wavelet.
    type: string
    enum: [direct, wavelet]
    default: direct
  sensor_snr:
    description: >-
      The EEG's RMS over that of independent noise on each electrode, in the analysed band; `null`
      for no noise.
    type: [number, "null"]
    minimum: 0.001
    default: null
  placement_error_mm:
    description: RMS distance of each electrode from its place, drawn anew in each iteration.
    type: number
    minimum: 0
    maximum: 30
    default: 0
  lost_fraction:
    description: The chance that an electrode is lost, drawn anew in each iteration.
    type: number
    minimum: 0
    maximum: 0.5
    default: 0
