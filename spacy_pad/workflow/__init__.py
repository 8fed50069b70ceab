"""The steps of project.yml. Run `python -m spacy_pad.workflow --help` to list them."""
