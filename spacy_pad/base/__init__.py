"""What every floor stands on: errors, files, the model format, and how kernels are compiled."""
