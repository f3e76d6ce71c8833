import sys
from pathlib import Path

# The scripts import one another as top-level modules, and `packaging` is another project's name.
sys.path.append(str(Path(__file__).resolve().parents[2] / "packaging"))
