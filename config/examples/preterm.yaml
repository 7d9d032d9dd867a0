# A preterm of 30 weeks, whose head has room for few electrodes. Put in the infant's own
# circumference. The template is only scaled: it has a term newborn's shape.
studies: [synchrony]
heads:
  preterm: {template: neonate, head_circumference_cm: 27.5}
synchrony:
  models: [{head: preterm, sources: smooth, skull_conductivity: 0.2}]
  electrode_sets: ["11", "19", "32"]
