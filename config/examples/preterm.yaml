# Preterm babies of 30 weeks, whose heads have room for few electrodes. The template is only scaled:
# it has a term newborn's shape, and far more folds than they do, so read the smooth sources alone.
# For the population alone, `groups: {preterm: {weeks: 30}}` gives nearly the same: see grant.yaml.
studies: [population, synchrony]
heads:
  preterm: {template: neonate, head_circumference_cm: 27.5}
synchrony:
  models: [{head: preterm, sources: smooth, skull_conductivity: 0.2}]
  electrode_sets: ["11", "19", "32"]
population:
  ranges:
    head_circumference_cm: [25, 30]     # Usual at this age. Put in your own babies'.
    # Most of these are guesses: docs/population.md says which.
    scalp_mm: [1, 3.5]                  # Little fat yet.
    skull_mm: [0.6, 1.5]
    csf_mm: [1.5, 5]                    # As much room around the brain as at term, or more.
    skull_conductivity: [0.05, 0.3]     # Less ossified.
    width_over_length: [0.65, 0.8]      # Narrower, from lying on the side.
    anterior_fontanelle_mm: [15, 35]
    suture_mm: [4, 8]
