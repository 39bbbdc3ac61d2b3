"""Build the parts of Arm's CMSIS-DSP that our headers call, from the cmsisdsp source package."""

import subprocess
import sys
import tarfile
from importlib.metadata import version
from pathlib import Path

from tests.firmware.qemu import CORES, GCC, require_tools

_KINDS = ("f32", "q31", "q15")
_FILTERS = ("biquad_cascade_df1", "biquad_cascade_df1_init", "fir", "fir_init")
_SOURCES = [
    *(f"FilteringFunctions/arm_{name}_{kind}.c" for name in _FILTERS for kind in _KINDS),
    *(f"BasicMathFunctions/arm_shift_{kind}.c" for kind in ("q31", "q15")),
]


def fetch(folder):
    """Return the source of the release that is installed, downloading it into `folder` once."""
    name = f"cmsisdsp-{version('cmsisdsp')}"
    if not (folder / name).exists():
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--dest", folder]
        subprocess.run([*pip, "--no-binary", "cmsisdsp", name.replace("-", "==")], check=True)
        with tarfile.open(folder / f"{name}.tar.gz") as archive:
            # Python has had this filter since 3.11.4, and Debian 12 ships 3.11.2.
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(folder)
    return folder / name


def build(source, core, folder):
    """Compile the library into `folder`, and return the flags that a program needs to use it."""
    require_tools()
    includes = [source / "Include", source / "PrivateInclude", Path(__file__).parent / "include"]
    flags = [flag for path in includes for flag in ("-isystem", path)]
    options = ["-DARM_MATH_LOOPUNROLL", "-flax-vector-conversions", "-fno-strict-aliasing", "-w"]
    sources = [source / "Source" / name for name in _SOURCES]
    compiler = [GCC, *CORES[core].flags, *options, *flags]
    subprocess.run([*compiler, "-c", *sources], cwd=folder, check=True)
    return [*flags, *folder.glob("*.o")]
