"""The name under which a processor is recorded."""

import pytest

from dabo_dist.experiment.execution.origin import cpu_model


def arm(maker, *parts):
    core = "processor\t: 0\nBogoMIPS\t: 50.00\nCPU implementer\t: {}\nCPU part\t: {}\n\n"
    return "".join(core.format(maker, part) for part in parts)


@pytest.mark.parametrize(
    ("cpuinfo", "name"),
    [
        ("model\t\t: 1\nmodel name\t: AMD EPYC 7B13 \npower management:\n\n" * 2, "AMD EPYC 7B13"),
        (arm("0x41", "0xd0c", "0xd0c"), "ARM Neoverse-N1"),
        (arm("0x41", "0xd4f"), "ARM Neoverse-V2"),
        ("model name\t: ARMv8 Processor rev 1 (v8l)\n" + arm("0x41", "0xd40"), "ARM Neoverse-V1"),
        (arm("0xc0", "0xd0c"), "ARM implementer 0xc0 part 0xd0c"),
        (arm("0x41", "0xd03", "0xd08"), "ARM implementer 0x41 part 0xd03 + ARM Cortex-A72"),
        ("processor\t: 0\ncpu\t\t: POWER9, altivec supported\n", "POWER9, altivec supported"),
        ("", ""),
    ],
)
def test_unlike_processors_get_unlike_names(cpuinfo, name):
    assert cpu_model(cpuinfo) == name
