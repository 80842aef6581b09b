import os
import shutil
import subprocess
import sys

from tests.manual import ROOT

SOLVE = """
import pidrp
from pidrp.benchmarks.generator import generate
pidrp.solve(generate(customers=9, days=3), iterations=20, workers=2)
print(pidrp.__file__)
"""


def test_another_problem_in_a_read_only_install_compiles_nothing(tmp_path):
    ignored = shutil.ignore_patterns("*.nbi", "*.nbc")
    package = shutil.copytree(ROOT / "pidrp", tmp_path / "pidrp", ignore=ignored)
    before = set(package.rglob("*"))
    subprocess.run(["chmod", "-R", "a-w", package], check=True)
    try:
        command, path = [sys.executable, "-B", "-c", SOLVE], {"PYTHONPATH": str(tmp_path)}
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | path, capture_output=True, text=True
        )
    finally:
        subprocess.run(["chmod", "-R", "u+w", package], check=True)
    assert (done.stdout.strip(), done.stderr) == (str(package / "__init__.py"), "")
    # Root writes in spite of the permissions.
    assert set(package.rglob("*")) == before
