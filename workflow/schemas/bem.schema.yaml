description: The three-shell boundary-element model of every head.
type: object
default: {}
additionalProperties: false
properties:
  vertices:
    description: Vertices in each shell, up to 5000. Below 2562, outputs are marked as a preview.
    type: integer
    minimum: 162
    default: 642
  intracranial_conductivity:
    $ref: conductivity.schema.yaml
    description: In S/m. A head may set its own.
    default: 1.79
  scalp_conductivity:
    $ref: conductivity.schema.yaml
    description: In S/m. A head may set its own.
    default: 0.43
