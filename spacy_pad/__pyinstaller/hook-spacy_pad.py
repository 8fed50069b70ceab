"""What a frozen program needs of spacy-pad, beyond the modules that it is seen to import."""

from importlib.metadata import distribution

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

# The weights and tables, and the entry points by which spaCy finds the components.
datas = collect_data_files("spacy_pad") + copy_metadata("spacy-pad")
hiddenimports = [
    entry.module
    for entry in distribution("spacy-pad").entry_points
    if entry.group.startswith("spacy_")
]
# The cache of kernels hashes our source files, and guessing a language reads spaCy's stop words.
module_collection_mode = {"spacy_pad": "py", "spacy.lang": "pyz+py"}
