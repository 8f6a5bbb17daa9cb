"""A lack of memory raises an exception, and the interpreter lives on."""

import subprocess
import sys

import pytest

PROGRAM = """
import resource
import numpy
from gf2slice import Field

table = numpy.arange(1 << 26, dtype=numpy.uint32)
Field(8).check("x^7", threads=2)
with open("/proc/self/statm") as sizes:
    cap = int(sizes.read().split()[0]) * resource.getpagesize() + (150 << 20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
    {job}
except MemoryError:
    print(Field(8).profile("1/x", threads=2).nonlinearity)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
@pytest.mark.parametrize(
    "job",
    [
        'Field(28).profile("x^7 + g*x^11", figures="values", effort=40, threads=2)',
        'Field(13).whole_table("1/x", "walsh", threads=2)',
        'Field(23).expand("1/(x^3 + x + g)", threads=2)',
        'Field(26).check(table, property="apn", threads=2)',
        'Field(30).compile("x^3").table(threads=2)',
    ],
)
def test_a_job_under_a_cap_on_address_space_raises_memory_error(job: str) -> None:
    command = [sys.executable, "-c", PROGRAM.format(job=job)]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (run.returncode, run.stdout) == (0, "112\n"), run.stderr
