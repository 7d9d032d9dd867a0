# Two-channel amplitude-integrated EEG, beside the clinical 19 electrodes.
studies: [synchrony]
electrode_sets:
  aeeg: {labels: [C3, P3, C4, P4]}
montages:
  aeeg: {type: bipolar, pairs: [C3-P3, C4-P4], electrode_sets: [aeeg]}
synchrony:
  models: [{head: template, sources: smooth, skull_conductivity: 0.2}]
  electrode_sets: [aeeg, "19"]
  montages: [aeeg, average, banana]
  n_parcels: [5, 10, 20, 60]
