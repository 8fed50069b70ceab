"""The dependency-guided PCFG of Wang and Zong (2010), with latent annotations."""
