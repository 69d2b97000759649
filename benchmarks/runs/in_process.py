"""The whole default result of each table given, in one process."""

import json
import sys
import time

import bayesrisk as br

for path in sys.argv[1:]:
    began = time.perf_counter()
    result = br.fit(br.read(path, load="load", outcome="injured"), seed=1).to_dict()
    print(json.dumps({"median": result["loads"][-1]["estimate"], "seconds": time.perf_counter() - began}))
