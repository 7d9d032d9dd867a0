description: Montages by name. See docs/montages.md.
type: object
default: {}
propertyNames: {$ref: name.schema.yaml}
additionalProperties:
  type: object
  additionalProperties: false
  required: [type]
  # No key has a `default`, which would give it to every type.
  properties:
    type:
      description: How channels are made from electrode potentials.
      type: string
      enum: [reference_free, average, reference, bipolar, csd, hjorth, rest, weights]
    electrode_sets:
      description: The sets that the montage is for. Without it, every set that it can apply to.
      type: array
      minItems: 1
      uniqueItems: true
      items: {type: string}
    electrodes:
      description: For `reference`, the electrodes whose mean is subtracted.
      type: array
      minItems: 1
      items: {type: string}
    extra:
      description: >-
        For `reference`, true if the reference electrodes are worn in addition to the set and give
        no channels. False if left out.
      type: boolean
    pairs:
      description: For `bipolar`, pairs or chains, each written `Fp1-F7-T7` or `[Fp1, F7, T7]`.
      type: array
      minItems: 1
      items:
        type: [string, array]
        minItems: 2
        items: {type: string}
    smoothing:
      description: For `csd`, the spline's λ (MNE's `lambda2`). 1e-5 if left out.
      type: number
      minimum: 0
      exclusiveMaximum: 1
    dense_smoothing:
      description: For `csd`, λ for sets of more than `dense_above` electrodes.
      type: number
      minimum: 0
      exclusiveMaximum: 1
    dense_above:
      description: For `csd`, the electrode count above which `dense_smoothing` holds. 32 if left out.
      type: integer
      minimum: 1
    stiffness:
      description: For `csd`, the spline's order m. 4 if left out.
      type: number
      minimum: 2
      maximum: 10
    legendre_terms:
      description: For `csd`, the length of the Legendre series. 50 if left out.
      type: integer
      minimum: 1
      maximum: 200
    neighbours:
      description: For `hjorth`, how many nearest electrodes are subtracted. 4 if left out.
      type: integer
      minimum: 1
      maximum: 32
    weights:
      description: "For `weights`, a map of channel → electrode → weight: `{left: {C3: 1, P3: -1}}`."
      type: object
      additionalProperties:
        type: object
        additionalProperties: {type: number}
    file:
      description: >-
        For `weights`, in place of the map, a table with a column `channel` and a column for each
        electrode.
      type: string
      format: path
