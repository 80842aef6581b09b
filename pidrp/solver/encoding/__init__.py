"""Between the model and the kernels: whole numbers in record arrays, and back."""
