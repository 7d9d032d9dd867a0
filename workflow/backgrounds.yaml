# The background's ranges, as `make background` fits them to 12 real newborns.
- band_hz: [1, 4]
  ranges:
    sensor_snr: [4.1, 19.0]
    local_share: [0.011, 0.24]
    uneven_cortex: [0.038, 1.2]
    uneven_noise: [0.38, 1.1]
- band_hz: [4, 8]
  ranges:
    sensor_snr: [3.1, 17.0]
    local_share: [0.014, 0.42]
    uneven_cortex: [0.001, 1.1]
    uneven_noise: [0.23, 0.9]
- band_hz: [8, 13]
  ranges:
    sensor_snr: [2.3, 12.0]
    local_share: [0.029, 0.74]
    uneven_cortex: [0.007, 1.0]
    uneven_noise: [0.24, 0.89]
- band_hz: [13, 20]
  ranges:
    sensor_snr: [2.0, 9.1]
    local_share: [0.049, 1.0]
    uneven_cortex: [0.015, 1.2]
    uneven_noise: [0.26, 0.94]
