type: object
additionalProperties: false
required: [head]
properties:
  head:
    description: A name under `heads`.
    type: string
  sources:
    description: >-
      Dipoles on the brain's envelope, or on a folded cortex. For an imported lead field, only a label.
    type: string
    enum: [smooth, gyrated]
    default: smooth
  skull_conductivity:
    $ref: conductivity.schema.yaml
    description: In S/m. For an imported lead field, only a label.
    default: 0.2
