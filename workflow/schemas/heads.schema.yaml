description: >-
  Heads by name. Each has exactly one of template, segmentation, masks, surfaces, subject and
  leadfield. See docs/heads.md.
type: object
propertyNames: {$ref: name.schema.yaml}
additionalProperties:
  type: object
  additionalProperties: false
  properties:
    template:
      description: >-
        A built-in template (neonate, adult), or the age of one of MNE's infant templates, which is
        downloaded once.
      type: string
      enum: [neonate, adult, 2wk, 1mo, 2mo, 3mo, 4.5mo, 6mo, 7.5mo, 9mo, 10.5mo, 12mo, 15mo, 18mo,
             2yr]
    head_circumference_cm:
      description: The size of the neonate template; 35 if not set.
      type: number
      minimum: 20
      maximum: 52
    subjects_dir:
      description: >-
        The folder for MNE's infant templates; $SUBJECTS_DIR or ~/mne_data/subjects if not set.
      type: string
      format: path
    segmentation:
      description: A volume of tissue labels (NIfTI, MGZ).
      <<: &file {type: string, format: path, minLength: 1, hint: Give a path.}
    labels:
      description: >-
        The segmentation's scheme (charm, freesurfer, drawem9, drawem87), or each tissue's labels.
      type: [string, object]
      pattern: '^(charm|freesurfer|drawem9|drawem87)\Z'
      hint: Give charm, freesurfer, drawem9 or drawem87, or each tissue's labels.
      additionalProperties: false
      required: [brain]
      properties:
        scalp:
          description: Skin and other soft tissue. Without it, give a head_mask.
          <<: &numbers {type: [array, integer], minimum: 1, items: {type: integer, minimum: 1}}
        skull: {<<: *numbers, description: "Bone. Without it, a skull is derived."}
        csf: {<<: *numbers, description: The fluid around the brain. It may be absent.}
        brain: {<<: *numbers, minItems: 1, description: Grey and white matter.}
    head_mask:
      <<: *file
      description: A mask of the whole head, for a segmentation without a scalp.
    masks:
      description: A mask or probability map for each tissue, or a list of them that add up to it.
      type: object
      additionalProperties: false
      required: [scalp, brain]
      properties:
        scalp:
          description: The scalp, or the whole head.
          <<: &files {type: [string, array], format: path, minLength: 1, minItems: 1, items: *file}
        outer_skull: {<<: *files, description: All that lies inside the outer skull.}
        skull: {<<: *files, description: Bone.}
        inner_skull: {<<: *files, description: All that lies inside the inner skull.}
        csf: {<<: *files, description: The fluid around the brain.}
        brain: {<<: *files, description: The brain.}
    surfaces:
      description: >-
        A mesh file for each surface, or one -bem.fif. A scalp is needed, and a cortex or an inner
        skull.
      type: [object, string]
      format: path
      additionalProperties: false
      required: [scalp]
      properties:
        scalp: {<<: *file, description: The skin.}
        outer_skull: {<<: *file, description: Derived if absent.}
        inner_skull: {<<: *file, description: Derived if absent.}
        cortex: {<<: *files, description: "One file, or one for each hemisphere."}
    axes:
      description: >-
        Where the surfaces' x, y and z point, such as RAS, LPS or ALS. If not set: ALS for
        Brainstorm's files and RAS for others, checked against the head's shape.
      type: string
      pattern: '^[RLAPSIrlapsi]{3}\Z'
      hint: Give three of the letters R, L, A, P, S and I, such as RAS.
    subject:
      <<: *file
      description: A FreeSurfer or MNE subject's folder.
    leadfield:
      <<: *file
      description: A lead field computed elsewhere (.h5, or MNE's -fwd.fif), used as it is.
    cortex:
      <<: *files
      description: The head's own cortex, for the gyrated sources of a head from any other files.
    fiducials:
      description: >-
        A file (.fif, .json or a table), or the three points in the world coordinates of the head's
        files, in m, cm or mm. Estimated if not set.
      type: [object, string]
      format: path
      additionalProperties: false
      required: [nasion, lpa, rpa]
      properties:
        nasion:
          description: x, y and z.
          <<: &point {type: array, minItems: 3, maxItems: 3, items: {type: number}}
        lpa: {<<: *point, description: The left preauricular point.}
        rpa: {<<: *point, description: The right preauricular point.}
    skull_thickness_mm:
      description: >-
        Of a template's or a derived skull. If not set, from 2 in a term newborn to 5 in an adult.
      <<: &thickness {type: number, minimum: 1, maximum: 10}
    scalp_thickness_mm:
      <<: *thickness
      description: >-
        Over a template's or a derived skull. If not set, from 2 in a term newborn to 7 in an adult.
    n_sources:
      description: Sources in each source space, up to 20000. A leadfield keeps its own.
      type: integer
      minimum: 20
      default: 4322
    gyrated_cortex:
      description: >-
        What carries the gyrated sources: the head's own cortex, or an adult's scaled to fit. If not
        set, auto: its own if that is folded.
      type: string
      enum: [auto, own, adult]
    intracranial_conductivity:
      $ref: conductivity.schema.yaml
      description: In S/m, in place of the value under bem.
    scalp_conductivity:
      $ref: conductivity.schema.yaml
      description: In S/m, in place of the value under bem.
