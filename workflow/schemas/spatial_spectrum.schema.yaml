description: The spatial spectrum and the decay of amplitude with distance. See docs/spatial_spectrum.md.
type: object
default: {}
additionalProperties: false
properties:
  head:
    description: The four spheres of the simulation, of the examples and of the fit to a recording.
    type: object
    default: {}
    additionalProperties: false
    properties:
      radii_mm:
        description: Outer radii of the brain, CSF, skull and scalp.
        type: array
        minItems: 4
        maxItems: 4
        items: {type: number, minimum: 20, maximum: 150}
        default: [49, 53, 55, 57]
      brain_conductivity: {$ref: conductivity.schema.yaml, description: In S/m., default: 0.33}
      csf_conductivity: {$ref: conductivity.schema.yaml, description: In S/m., default: 1.79}
      scalp_conductivity: {$ref: conductivity.schema.yaml, description: In S/m., default: 0.43}
  taper:
    description: Taper across the electrodes. With `none`, leakage hides the high frequencies.
    type: string
    enum: [hann, none]
    default: hann
  simulation:
    description: A row of radial dipoles of random strengths under an arc of electrodes.
    type: object
    default: {}
    additionalProperties: false
    properties:
      skull_conductivities:
        description: In S/m.
        type: array
        minItems: 1
        maxItems: 9
        uniqueItems: true
        items: {$ref: conductivity.schema.yaml}
        default: [0.2, 0.022]
      depths_mm:
        description: Depths of the dipoles under the scalp.
        type: array
        minItems: 1
        maxItems: 10
        uniqueItems: true
        items: {type: number, minimum: 1}
        default: [8.5, 10, 12]
      n_electrodes:
        description: Electrodes in the arc.
        type: integer
        minimum: 21
        maximum: 512
        default: 50
      spacing_mm:
        description: Distance between neighbouring electrodes.
        type: number
        minimum: 0.5
        default: 2.5
      dipole_spacing_mm:
        description: Distance between the dipoles, measured on the scalp; null puts one under each electrode.
        type: [number, "null"]
        minimum: 0.5
        default: null
      patterns:
        description: Random patterns whose spectra are averaged.
        type: integer
        minimum: 20
        maximum: 50000
        default: 100
      noise:
        description: >-
          Standard deviation of white sensor noise, as a share of the patterns' own. At 0 there is
          no floor, and no knee is reported.
        type: number
        minimum: 0
        maximum: 100
        default: 0
  examples:
    description: >-
      Whether to generate and analyse two synthetic recordings; null does so while you list none of
      your own.
    type: [boolean, "null"]
    default: null
  linear_arrays:
    description: Recordings from a row of evenly spaced electrodes, by a name of your choice.
    type: object
    default: {}
    propertyNames: {$ref: name.schema.yaml}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [file, spacing_mm]
      properties:
        file: {description: The recording., type: string, format: path, minLength: 1}
        spacing_mm:
          description: Distance between neighbouring electrodes.
          type: number
          minimum: 0.5
          maximum: 15
        channels:
          description: >-
            The array's channels from one end to the other; null takes every EEG channel, if they
            are numbered without a gap.
          type: [array, "null"]
          uniqueItems: true
          minItems: 21
          maxItems: 512
          items: {type: string}
          default: null
        bad_channels:
          description: Channels to leave out, beside those that the file marks.
          type: array
          items: {type: string}
          default: []
        annotations:
          description: Analyse only the stretches with these annotations; null takes all that are not BAD.
          type: [array, "null"]
          minItems: 1
          items: {type: string}
          default: null
        band_hz:
          description: Band-pass filter.
          type: array
          minItems: 2
          maxItems: 2
          items: {type: number, minimum: 0.1, maximum: 200}
          default: [3, 30]
        head_circumference_cm:
          description: The head for which electrodes are counted.
          type: number
          minimum: 15
          maximum: 70
          default: 35
  dense_caps:
    description: Recordings from a cap, by a name of your choice.
    type: object
    default: {}
    propertyNames: {$ref: name.schema.yaml}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [file, head_circumference_cm]
      properties:
        file: {description: The recording., type: string, format: path, minLength: 1}
        head_circumference_cm:
          description: >-
            The positions are scaled to this head, since most files hold a template's. `digitised`
            keeps their size.
          type: [number, string]
          minimum: 15
          maximum: 70
          pattern: '(?i)^digiti[sz]ed\Z'
          hint: Give the circumference in cm as a plain number, or the word digitised.
        electrode_set:
          description: The set that gives the positions; null takes them from the recording.
          type: [string, "null"]
          default: null
        bad_channels:
          description: Channels to leave out, beside those that the file marks.
          type: array
          items: {type: string}
          default: []
        reference:
          description: The average of the clean channels, or the recording's own.
          type: string
          enum: [average, recorded]
          default: average
        bouts:
          description: >-
            Annotations that mark the bouts, one for each band of `decay.bands_hz` or one for all;
            null detects them.
          type: [array, "null"]
          minItems: 1
          items: {type: string}
          default: null
  decay:
    description: How the recordings under `dense_caps` are analysed.
    type: object
    default: {}
    additionalProperties: false
    properties:
      bands_hz:
        description: Frequency bands, each from low to high.
        type: array
        minItems: 1
        maxItems: 9
        uniqueItems: true
        items:
          type: array
          minItems: 2
          maxItems: 2
          items: {type: number, minimum: 0.1, maximum: 200}
        default: [[1, 5], [5, 10], [12, 18]]
      fit_radius_cm:
        description: The line is fitted to the electrodes this close to the strongest.
        type: number
        minimum: 0.5
        maximum: 25
        default: 5
      threshold:
        description: A detected bout peaks at this many times the median of the strongest amplitude.
        type: number
        exclusiveMinimum: 1
        maximum: 100
        default: 2
