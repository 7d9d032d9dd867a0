# Each setting's type, default and description stand here once; config/README.md is made from them.
type: object
additionalProperties: false
properties:
  seed:
    description: Seed of every random draw.
    type: integer
    minimum: 0
    maximum: 4294967295
    default: 0
  studies:
    description: What a run without a target computes, and what the report shows.
    type: array
    minItems: 1
    uniqueItems: true
    items:
      type: string
      enum: [synchrony, multielectrode, spatial_spectrum, source_connectivity, plan]
    default: [synchrony, multielectrode, spatial_spectrum, source_connectivity, plan]

  heads: {$ref: heads.schema.yaml}

  bem: {$ref: bem.schema.yaml}

  electrode_sets: {$ref: electrode_sets.schema.yaml}

  montages: {$ref: montages.schema.yaml}

  synchrony: {$ref: synchrony.schema.yaml}

  plan: {$ref: plan.schema.yaml}

  report: {$ref: report.schema.yaml}

  multielectrode: {$ref: multielectrode.schema.yaml}

  spatial_spectrum: {$ref: spatial_spectrum.schema.yaml}

  source_connectivity: {$ref: source_connectivity.schema.yaml}
