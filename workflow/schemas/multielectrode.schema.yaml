description: Leads that weight many electrodes to record a deep source.
type: object
default: {}
additionalProperties: false
properties:
  sphere:
    description: The spherical head of the theoretical leads and of `caps`. The default is an adult's.
    type: object
    default: {}
    additionalProperties: false
    properties:
      radii_mm:
        description: Outer radius of each shell, from the brain to the scalp.
        type: array
        minItems: 2
        maxItems: 10
        items: {type: number, minimum: 10, maximum: 200}
        default: [80, 85, 92]
      conductivities:
        description: Of each shell, in S/m. Only their ratios affect the results.
        type: array
        items: {$ref: conductivity.schema.yaml}
        default: [0.33, 0.022, 0.33]
      grid_mm:
        description: Spacing of the grid of lead vectors, which may hold up to 3 million points.
        type: number
        minimum: 0.1
        default: 2
      roi_radius_mm:
        description: Radius of the region of interest, at the centre.
        type: number
        exclusiveMinimum: 0
        default: 10
  electrode_counts:
    description: Electrodes of each theoretical lead (58 gives ML58). The bipolar lead BL is always added.
    type: array
    minItems: 1
    maxItems: 8
    uniqueItems: true
    items: {type: integer, minimum: 4, maximum: 1024}
    default: [58, 102, 202]
  epochs:
    description: Epochs simulated; `epochs_for_equal_snr` matches the bipolar lead's average of this many.
    type: integer
    minimum: 10
    maximum: 20000
    default: 2000
  noise_ratio:
    description: Standard deviation of each unipolar lead's simulated noise, over that of BL's signal.
    type: number
    minimum: 0.001
    maximum: 1000
    default: 10
  source_shift_mm:
    description: How far the source is moved from the centre, to show how the SNR depends on its place.
    type: number
    minimum: 0.1
    default: 20

  caps:
    description: Real caps, fitted to the sphere. `[]` leaves this part out.
    type: array
    default: [{electrode_set: biosemi128}]
    items:
      type: object
      additionalProperties: false
      required: [electrode_set]
      properties:
        name:
          $ref: name.schema.yaml
          description: Names the outputs. Without it, the electrode set's name does.
        electrode_set:
          description: One of `electrode_sets`.
          type: string
        bad_electrodes: &bad_electrodes
          description: Electrodes to leave out. At least 8 must remain.
          type: array
          items: {type: string}
          default: []
        bipolar: &bipolar
          description: The lead to compare with, positive electrode first. One that the set lacks is placed by its 10-5 name.
          type: array
          minItems: 2
          maxItems: 2
          items: {type: string}
          default: [Cz, TP9]
        source_direction: &direction
          description: The source's orientation as [right, front, up]. `null` is along the bipolar lead, which favours that lead.
          type: [array, "null"]
          minItems: 3
          maxItems: 3
          items: {type: number, minimum: -1000, maximum: 1000}
          default: null
        lead_direction:
          <<: *direction
          description: The direction of the cosine weights as [right, front, up]. `null` searches for the best SNR.

  optimised:
    description: Weights optimised on a BEM head. `[]` leaves this part out, and then no BEM is solved.
    type: array
    default: [{head: template}]
    items:
      type: object
      additionalProperties: false
      required: [head]
      properties:
        name:
          $ref: name.schema.yaml
          description: Names the outputs. Without it, they are named `{head}_{electrode_set}`.
        head:
          description: One of `heads` that has surfaces.
          type: string
        skull_conductivity:
          $ref: conductivity.schema.yaml
          description: In S/m.
          default: 0.2
        sources:
          description: The cortex that makes the background noise.
          type: string
          enum: [smooth, gyrated]
          default: smooth
        electrode_set:
          description: One of `electrode_sets`.
          type: string
          default: "85"
        bad_electrodes: *bad_electrodes
        bipolar: *bipolar
        target_mm:
          <<: *direction
          description: The source's place as [right, front, up] from midway between the ears. `null` is the brain's centroid.
        source_direction: *direction
        cortical_share:
          description: The cortex's share of the noise power that the weights are fitted to; the rest is white.
          type: number
          minimum: 0
          maximum: 0.99
          default: 0.8
        correlation_mm:
          description: Distance at which cortical sources correlate by 0.61, in a Gaussian fall. 0 makes them independent.
          type: number
          minimum: 0
          maximum: 100
          default: 10

  recordings:
    description: Evoked recordings on which to score a lead.
    type: array
    default: []
    items:
      type: object
      additionalProperties: false
      required: [file, event, window_ms]
      properties:
        name:
          $ref: name.schema.yaml
          description: Names the outputs. Without it, the file's name does.
        file:
          description: A continuous recording with events.
          type: string
          format: path
        event:
          description: The annotation or trigger value of the stimulus.
          type: string
        window_ms: &interval
          description: Start and end of the response, from the event. The SNR is measured here.
          type: array
          minItems: 2
          maxItems: 2
          items: {type: number, minimum: -5000, maximum: 5000}
        baseline_ms:
          <<: *interval
          description: Start and end of an interval whose mean is taken from each epoch, or `null`.
          type: [array, "null"]
          default: null
        highpass_hz:
          description: Always applied, since an offset would count as signal. Brainstem responses want about 100.
          type: number
          minimum: 0.01
          default: 1
        lowpass_hz:
          description: The upper edge of the band, or `null`.
          type: [number, "null"]
          exclusiveMinimum: 0
          default: null
        reject_uv:
          description: Drop epochs in which a used channel spans more microvolts than this, or `null`.
          type: [number, "null"]
          exclusiveMinimum: 0
          default: null
        bipolar:
          <<: *bipolar
          description: The lead to compare with, positive electrode first. Both must be in the recording, or be its `reference`.
        bad_electrodes: *bad_electrodes
        reference:
          description: The reference electrode, if the file has no channel for it. It then joins the leads.
          type: [string, "null"]
          default: null
        electrode_set:
          description: One of `electrode_sets` that gives the positions. `null` takes the file's own, or else those of the 10-5 names.
          type: [string, "null"]
          default: null
