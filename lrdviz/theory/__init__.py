"""The exact mathematics of the generators: covariances, spectra and marginals.

Start with `fgn`, the process that every generator aims at, and `stationary`, which derives the other plots
from an autocovariance. The rest can be read by generator:
- Circulant embedding: `embedding`, `covariances`, `marginals` and `hermite`.
- Perlin noise: `lattice`, then `octaves`.
- Micropulses: `pulses/`.
- ON/OFF sources: `renewal`.
- Wavelet synthesis: `wavelets`.
"""
