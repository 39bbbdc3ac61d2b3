"""Compile an exported header for a Cortex-M core, and run it under QEMU.

It needs Debian's gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm.
"""

import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

GCC, QEMU = "arm-none-eabi-gcc", "qemu-system-arm"
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
_C_TYPES = {"int16": "int16_t", "int32": "int32_t", "float32": "float", "float64": "double"}
# Both boards start from address 0, and have at least 4 MB of memory at 0x21000000.
_LAYOUT = "-Wl,--section-start=.vectors=0,-Ttext=0x21000000,--entry=reset"
# The length of the loop by which board.c calibrates its clock.
_CALIBRATION_INSTRUCTIONS = 100_001
_TIMEOUT_S = 120


@dataclass(frozen=True)
class Core:
    board: str
    flags: tuple[str, ...]


CORES = {
    "m4": Core("mps2-an386", ("-mcpu=cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16", "-O2")),
    "m55": Core("mps3-an547", ("-mcpu=cortex-m55", "-mfloat-abi=hard", "-O2")),
}


@dataclass(frozen=True)
class Run:
    output: np.ndarray
    # Executed by each call, with the few that make the call. They are not cycles.
    instructions: np.ndarray


def require_tools():
    if missing := [tool for tool in (GCC, QEMU) if not shutil.which(tool)]:
        raise RuntimeError(
            f"{' and '.join(missing)} not found. On Debian, install gcc-arm-none-eabi, "
            "libnewlib-arm-none-eabi and qemu-system-arm."
        )


def run_header(core, header, samples, *, result=None, runs=(), flags=()):
    """Run a header over some samples on an emulated core.

    Parameters
    ----------
    core : {"m4", "m55"}
    header : str
        The header's text.
    samples : ndarray
        Its dtype is the C type that the header takes: int16, int32, float32 or float64.
    result : dtype, optional
        The type that the header returns, if that is another.
    runs : sequence of int, optional
        For a CMSIS-DSP header, the lengths that `ecg_filter_run` is given in turn. Without them,
        a zeroed `ecg_filter` goes through `ecg_filter_step` once per sample.
    flags : sequence, optional
        More arguments for the compiler, such as a library to link.

    Returns
    -------
    Run
    """
    require_tools()
    result = np.dtype(result or samples.dtype)
    defines = [
        f"-DSAMPLE={_C_TYPES[samples.dtype.name]}",
        f"-DRESULT={_C_TYPES[result.name]}",
        f"-DCOUNT={samples.size}",
        *([f"-DRUNS={','.join(map(str, runs))}"] if runs else []),
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "filter.h").write_text(header, encoding="ascii")
        samples.tofile(folder / "input")
        compiler = [GCC, *CORES[core].flags, *STRICT, *defines, "-I.", "-nostartfiles", _LAYOUT]
        source = Path(__file__).with_name("board.c")
        subprocess.run([*compiler, source, *flags, "-lm", "-o", "program"], cwd=folder, check=True)
        # With -icount the clock advances by instruction, and ticks several times for each.
        emulator = [QEMU, "-machine", CORES[core].board, "-icount", "shift=7", "-semihosting"]
        headless = ["-display", "none", "-monitor", "none", "-serial", "none", "-nic", "none"]
        finished = subprocess.run(
            [*emulator, *headless, "-kernel", "program"],
            cwd=folder,
            capture_output=True,
            text=True,
            timeout=_TIMEOUT_S,
        )
        if finished.returncode:
            raise RuntimeError(f"The program crashed or overran its output. {finished.stderr}")
        ticks = np.fromfile(folder / "ticks", np.uint32).astype(float)
        output = np.fromfile(folder / "output", result)
    empty, calibration, calls = ticks[0], ticks[1], ticks[2:]
    instructions = (calls - empty) * _CALIBRATION_INSTRUCTIONS / (calibration - empty)
    return Run(output, np.rint(instructions).astype(int))
