"""What every result file has, in the outline that each store's `LAYOUT` follows too.

An entry is `- names [axes]: meaning`, and may run on over lines. What belongs to it is indented under it.
A name that starts with @ is an attribute, and one that ends in / is a group; after /... its members are not
listed. The name * stands for any dataset, and the group N for any number.

scripts/write-docs holds each outline to files that the store has just written, takes the types and units
from those, and writes the manual's tables.
"""

LAYOUT = """
- @kind: That of the job, or `sweep`
- @format_version: Of the kind's layout
- provenance/: All that may differ between equal runs
  - @job @input_sha256: The job's text and, as JSON, the hash of each input
  - @fingerprint: A hash of the numbers that went into the tasks
  - @summary: What was computed, in words
  - @ranks @tasks @tasks_resumed: The size of the last run, and how many tasks it found saved
  - @computing_seconds @finished: How long it computed, and when it ended in UTC
  - @seisbatch_version @python_version @numpy_version @h5py_version @llvmlite_version @mpi4py_version: The
      last two only if they were loaded
"""
