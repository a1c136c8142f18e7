"""Five spectrograms on common axes: FourierKS, OscKS, STFT, CWT and BurgAR."""

from ecgviewer.spectra.fit import fit_fourierks
from ecgviewer.spectra.method import Spectrogram
from ecgviewer.spectra.methods import METHODS, spectrogram

__all__ = ["METHODS", "Spectrogram", "fit_fourierks", "spectrogram"]
