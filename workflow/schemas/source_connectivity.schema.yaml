description: What source connectivity keeps with few electrodes, in a simulation and in recordings.
type: object
default: {}
additionalProperties: false
properties:
  head:
    $ref: name.schema.yaml
    description: >-
      The head that serves as the template: `adult`, `template` (the newborn) or any head with
      surfaces. Recordings need it to be set.
    default: adult
  skull_conductivity:
    description: >-
      In S/m, for the template and for your own heads. Null is 0.2 for the newborn template and
      0.01 for the adult one; any other template needs a value.
    type: [number, "null"]
    minimum: 0.0001
    maximum: 10
    default: null
  grid_mm:
    description: Spacing of the source grid in the template. It must give 40 to 20,000 points.
    type: number
    minimum: 2
    maximum: 40
    default: 15
  epoch_seconds:
    description: Length of an epoch. Its inverse is the spacing of the Fourier bins.
    type: number
    minimum: 0.25
    maximum: 10
    default: 1
  passband_hz:
    description: The band-pass before the covariance is taken.
    type: array
    minItems: 2
    maxItems: 2
    items: {type: number, minimum: 0.1, maximum: 100}
    default: [1, 20]
  band_hz:
    description: The band of the imaginary coherence, edges included.
    type: array
    minItems: 2
    maxItems: 2
    items: {type: number, minimum: 0.1, maximum: 100}
    default: [8, 12]
  regularization:
    description: Diagonal loading, as a share of the mean diagonal of the inverted matrix.
    type: object
    default: {}
    additionalProperties: false
    properties:
      beamformer:
        description: Of the data covariance; MNE's `reg`.
        type: number
        minimum: 0
        maximum: 10
        default: 0.05
      sloreta:
        description: Of the lead field's Gram matrix.
        type: number
        minimum: 0
        maximum: 10
        default: 0.05

  simulation:
    description: Three coupled sources in each simulated subject.
    type: object
    default: {}
    additionalProperties: false
    properties:
      subjects:
        description: At least 4, or 0 to analyse recordings alone.
        type: integer
        minimum: 0
        maximum: 1000
        default: 10
      setups:
        description: The caps and head models to compare.
        type: array
        minItems: 1
        maxItems: 10
        uniqueItems: true
        items:
          type: object
          additionalProperties: false
          required: [electrode_set, head_model]
          properties:
            electrode_set:
              $ref: name.schema.yaml
              description: A set of at least 5 electrodes.
            head_model:
              description: Reconstruct with the head that generated the data, or with the template.
              type: string
              enum: [individual, template]
        default:
          - {electrode_set: biosemi128, head_model: individual}
          - {electrode_set: biosemi128, head_model: template}
          - {electrode_set: "19", head_model: template}
      individual_heads:
        description: Your own heads, which the subjects share in turn. Empty means variations.
        type: array
        uniqueItems: true
        items: {$ref: name.schema.yaml}
        default: []
      variation:
        description: How the template is varied when no individual head is given.
        type: object
        default: {}
        additionalProperties: false
        properties:
          heads:
            description: How many varied heads the subjects share. Each costs one BEM.
            type: integer
            minimum: 1
            maximum: 100
            default: 1
          shape_percent:
            description: Standard deviation of the stretch along each axis.
            type: number
            minimum: 0
            maximum: 10
            default: 4
          skull_factor:
            description: Skull conductivity is drawn log-uniformly, up to this factor either way.
            type: number
            minimum: 1
            maximum: 10
            default: 2
          electrode_mm:
            description: Standard deviation of each subject's cap slip around each axis.
            type: number
            minimum: 0
            maximum: 20
            default: 4
      sources:
        description: >-
          The source of interest, then those at +90° and −90°. Each is a 10-5 electrode to lie under,
          or `[x, y, z]` in mm in the template's own space (MNI for `adult`).
        type: array
        minItems: 3
        maxItems: 3
        uniqueItems: true
        items: &point
          type: [string, array]
          minItems: 3
          maxItems: 3
          items: {type: number}
        default: [C4, C3, FC4]
      frequency_hz:
        description: Of the sources. It must lie in `band_hz`.
        type: number
        exclusiveMinimum: 0
        default: 10
      epochs:
        description: Epochs of each subject.
        type: integer
        minimum: 20
        maximum: 3000
        default: 300
      active_share:
        description: Share of the epochs in which each source is active.
        type: number
        minimum: 0.1
        exclusiveMaximum: 1
        default: 0.6
      coupling:
        description: >-
          Lowest and highest share of the first source's active epochs that the other two have too.
          Subjects are spread evenly between them.
        type: array
        minItems: 2
        maxItems: 2
        items: {type: number, minimum: 0, maximum: 1}
        default: [0.57, 1]
      snrs:
        description: RMS of the signal over RMS of the white sensor noise, before the band-pass.
        type: array
        minItems: 1
        maxItems: 12
        uniqueItems: true
        items: {type: number, minimum: 0.001, maximum: 50}
        default: [1, 2, 3, 5]
      sampling_rate_hz:
        description: The noise is white up to half of this rate.
        type: number
        minimum: 10
        maximum: 5000
        default: 512

  recordings:
    description: Node degree of your recordings, its fidelity, and its link to behaviour.
    type: object
    default: {}
    additionalProperties: false
    properties:
      subjects:
        description: >-
          A table with the columns `subject` and `recording`, and optionally `head`, `score` and
          `bad_channels`. Null analyses no recordings.
        type: [string, "null"]
        format: path
        default: null
      electrode_set:
        description: A set that gives the positions. Null takes them from each recording.
        type: [string, "null"]
        default: null
      subsets:
        description: Electrode sets to pick from the full cap.
        type: array
        maxItems: 10
        uniqueItems: true
        items: {$ref: name.schema.yaml}
        default: ["19"]
      max_epochs:
        description: The first so many clean epochs are used. Null uses all.
        type: [integer, "null"]
        minimum: 20
        default: 300
      atlas:
        description: A volume of whole-number labels (NIfTI or MGZ) in the template's own space.
        type: [string, "null"]
        format: path
        default: null
      atlas_names:
        description: A table with the columns `index` and `name`, or AAL's XML file.
        type: [string, "null"]
        format: path
        default: null
      regions:
        description: >-
          Names of spheres, and their centres, written like `simulation.sources`. Without these and
          without an atlas, there is one sphere under each 10-20 electrode.
        type: object
        additionalProperties: *point
        default: {}
      region_radius_mm:
        description: Radius of the spheres. Each holds at least its nearest grid point.
        type: number
        exclusiveMinimum: 0
        maximum: 50
        default: 15
      region_of_interest:
        description: The region that the figures and findings show. Null is the first in `regions`, or else C4's.
        type: [string, "null"]
        default: null
