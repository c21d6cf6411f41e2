"""Load the configuration files of cdec, Joshua and Moses as models."""
