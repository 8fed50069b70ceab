"""From treebanks to models: the steps of `spacy-pad train`, project.yml and `spacy train`."""
