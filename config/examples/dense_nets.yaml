# Nets of 128 and 256 electrodes, with the noise, misplacement and losses that real ones have.
studies: [synchrony]
electrode_sets:
  net128: {standard: GSN-HydroCel-128}
  net256: {standard: GSN-HydroCel-256}
montages:
  rest: {type: rest}
  hjorth: {type: hjorth}
synchrony:
  models: [{head: template, sources: smooth, skull_conductivity: 0.2}]
  electrode_sets: ["19", net128, net256]
  montages: [average, rest, hjorth, csd_default]
  sensor_snr: 10
  placement_error_mm: 3
  lost_fraction: 0.05
