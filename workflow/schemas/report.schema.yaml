description: The questions that the report opens with. A reader can pick others on the page.
type: object
default: {}
additionalProperties: false
properties:
  discernible_share:
    description: The share of the cortex that must be discernible.
    type: number
    exclusiveMinimum: 0
    maximum: 1
    default: 0.5
  area_cm:
    description: The diameter of the cortical areas to resolve.
    type: number
    exclusiveMinimum: 0
    default: 2
