"""Controllers' exports: the IETF, OpenROADM and TAPI models."""
