"""Keep Thinc from importing torch, which would add two seconds to each of the tests' processes.

spaCy then runs as it does for users without the extra `train`. Our own code still gets torch.
"""

import sys


class _NoTorchForThinc:
    def find_spec(self, name, path, target=None):
        thinc = sys.modules.get("thinc.compat")
        if name == "torch" and thinc and not hasattr(thinc, "has_torch"):
            raise ImportError(name)


sys.meta_path.insert(0, _NoTorchForThinc())
