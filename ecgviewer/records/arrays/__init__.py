"""Files of named arrays, such as MATLAB's and NumPy's."""
