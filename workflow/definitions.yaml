# The heads, electrode sets, montages and regions that every run knows. Add yours in config/config.yaml.

heads:
  template: {template: neonate, head_circumference_cm: 35}
  adult: {template: adult, intracranial_conductivity: 0.33, scalp_conductivity: 0.33}

electrode_sets:
  "11":
    labels: [Fp1, Fp2, Fz, T7, C3, Cz, C4, T8, Pz, O1, O2]
  "19":
    labels: [Fp1, Fp2, Fz, T7, C3, Cz, C4, T8, Pz, O1, O2, F7, F3, F4, F8, P7, P3, P4, P8]
  "32":
    labels: [Fp1, Fp2, Fz, T7, C3, Cz, C4, T8, Pz, O1, O2, F7, F3, F4, F8, P7, P3, P4, P8,
             Fpz, FC5, FC1, FC2, FC6, CP5, CP1, CP2, CP6, POz, Oz, TP9, TP10]
  "66":
    labels: [Fp1, Fp2, Fz, T7, C3, Cz, C4, T8, Pz, O1, O2, F7, F3, F4, F8, P7, P3, P4, P8,
             Fpz, FC5, FC1, FC2, FC6, CP5, CP1, CP2, CP6, POz, Oz, TP9, TP10,
             AF7, AF3, AFz, AF4, AF8, F5, F1, F2, F6, FT7, FC3, FCz, FC4, FT8, C5, C1, C2, C6,
             TP7, CP3, CPz, CP4, TP8, P5, P1, P2, P6, PO7, PO5, PO3, PO4, PO6, PO8, Iz]
  "85":
    labels: [Fp1, Fp2, Fz, T7, C3, Cz, C4, T8, Pz, O1, O2, F7, F3, F4, F8, P7, P3, P4, P8,
             Fpz, FC5, FC1, FC2, FC6, CP5, CP1, CP2, CP6, POz, Oz, TP9, TP10,
             AF7, AF3, AFz, AF4, AF8, F5, F1, F2, F6, FT7, FC3, FCz, FC4, FT8, C5, C1, C2, C6,
             TP7, CP3, CPz, CP4, TP8, P5, P1, P2, P6, PO7, PO5, PO3, PO4, PO6, PO8, Iz,
             AFpz, AF5, AF1, AF2, AF6, F9, F10, FT9, FT10, T9, T10, P9, P10, PO9, PO1, PO2, PO10,
             I1, I2]
  biosemi128: {standard: biosemi128}

montages:
  reference_free: {type: reference_free}
  average: {type: average}
  cz: {type: reference, electrodes: [Cz]}
  csd: {type: csd, smoothing: 0}
  csd_default: {type: csd, smoothing: 1e-5, dense_smoothing: 2e-6, dense_above: 32}
  csd_strong: {type: csd, smoothing: 1e-4, dense_smoothing: 2e-5, dense_above: 32}
  linked_mastoids:
    type: reference
    electrodes: [TP9, TP10]
    extra: true
    electrode_sets: ["19"]
  banana:
    type: bipolar
    pairs: [Fp1-F7-T7-P7-O1, Fp2-F8-T8-P8-O2, Fp1-F3-C3-P3-O1, Fp2-F4-C4-P4-O2, Fz-Cz-Pz]
    electrode_sets: ["19"]
  transverse:
    type: bipolar
    pairs: [F7-Fp1-Fp2-F8, F7-F3-Fz-F4-F8, T7-C3-Cz-C4-T8, P7-P3-Pz-P4-P8, P7-O1-O2-P8]
    electrode_sets: ["19"]
  # These two are made from the population, and are no part of `montages: all`.
  designed: {type: designed}
  matched: {type: matched}

regions:
  frontal_left: {under: [F3]}
  frontal_right: {under: [F4]}
  central_left: {under: [C3]}
  central_right: {under: [C4]}
  temporal_left: {under: [T7]}
  temporal_right: {under: [T8]}
  parietal_left: {under: [P3]}
  parietal_right: {under: [P4]}
  occipital_left: {under: [O1]}
  occipital_right: {under: [O2]}
