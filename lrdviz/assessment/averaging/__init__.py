"""H as an average over many models of the spectrum, each weighted by how well it fits.

No single model is chosen, since each such choice covers badly on some process. `spectrum.py` measures the log
spectrum in bands, across any gaps. `families.py` scores eleven families of spectra against it, at every H.
`posterior.py` turns those scores into the probability of each H.
"""
