- band_hz: [1, 4]
  ranges: {sensor_snr: [3.5, 14], local_share: [0.04, 0.4], uneven_cortex: [0.3, 0.7], uneven_noise: [0.2, 0.8]}
- band_hz: [4, 8]
  ranges: {sensor_snr: [3.5, 14], local_share: [0.04, 0.4], uneven_cortex: [0.3, 0.7], uneven_noise: [0.2, 0.8]}
