"""The four rhythm classes of the PhysioNet/CinC Challenge 2017."""

LABELS = ("N", "A", "O", "~")
AF = "A"
NOISY = "~"
LABEL_NAMES = {"N": "Normal", "A": "AF", "O": "Other", "~": "Noisy"}
