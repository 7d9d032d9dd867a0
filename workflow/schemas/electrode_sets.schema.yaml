description: >-
  Electrode sets by name. Each has one of `labels`, `file` and `standard`, and up to 512 electrodes.
  See docs/electrodes.md.
type: object
default: {}
propertyNames: {$ref: name.schema.yaml}
additionalProperties:
  type: object
  additionalProperties: false
  properties:
    labels:
      description: Positions of the 10-5 system, measured on each head's own scalp.
      type: array
      minItems: 1
      items: {type: string}
    file:
      description: A file of electrode positions, or a recording that holds them.
      type: string
      format: path
    standard:
      description: One of MNE's standard montages, such as `biosemi128` or `GSN-HydroCel-129`.
      type: string
    pick:
      description: With `file` or `standard`, the electrodes to use. Without it, all of them.
      type: array
      minItems: 1
      items: {type: string}
    omit:
      description: With `file` or `standard`, electrodes to leave out, such as those on the face.
      type: array
      items: {type: string}
    names:
      description: With `file`, a name for each of its positions in order, in place of its own.
      type: array
      minItems: 1
      items: {type: string}
    axes:
      description: >-
        With `file`, where its x, y and z point, such as `RAS` (right, anterior, superior) or `ALS`.
        Needed only when it has neither fiducials nor 10-5 names.
      type: string
      pattern: '^[RLAPSIrlapsi]{3}\Z'
      hint: Give three of the letters R, L, A, P, S and I, such as RAS or ALS.
    coregistered:
      description: >-
        With `file`, true if its positions share the coordinates of the head's own files. They are
        then projected onto the scalp, and neither aligned nor resized.
      type: boolean
