"""What a label in a text file says about the numbers that follow it.

Labels are mostly a program's identifiers, such as `nbJobs` and `int p[4][3]`. Any other label of a
list with a number for each job means what it would as a sheet's heading.
"""

import re
from enum import Enum
from functools import lru_cache


class Role(Enum):
    JOBS = "jobs"
    MACHINES = "machines"
    STAGES = "stages"
    NAME = "name"
    TIMES = "times"
    DUE = "due dates"
    RELEASE = "release dates"
    WEIGHTS = "weights"
    RELDUE = "Reldue"
    SETUPS = "setups"
    ROUTES = "routes"
    FLOW = "flow"
    RESULT = "result"
    FACTORIES = "factories"
    PARALLEL = "parallel machines"
    NO_IDLE = "no-idle machines"


SIZES = (Role.JOBS, Role.MACHINES, Role.STAGES)
FOR_EACH_JOB = (Role.DUE, Role.RELEASE, Role.WEIGHTS)
SECTIONS = (Role.TIMES, *FOR_EACH_JOB, Role.RELDUE, Role.SETUPS)

_JOB = "jobs?|aufträge|auftraege|trabajos|tareas|tarefas|tâches|travaux|lavori"
_MACHINE = "machines?|machs?|mchs?|maschinen?|m[áa]quinas?|macchine|stations"
_DECLARATION = "int|float|double|long|const|static|final|param|let|var|set|range|array|of|define"
_COUNT = f"{_DECLARATION}|number|num|nb|nbr|no|nr|n|count|total|the|anzahl|de|list|names?|ids?"
_PER_STAGE = "(per|at|in)(each)?(stage|step)"
_FILLER = (
    f"{_DECLARATION}|{_JOB}|{_MACHINE}|the|for|each|per|on|in|by|and|are|at|matrix|matrices|table|"
    "vector|list|data|values?|times?|dates?|ij|minutes|min|hours|seconds|row|column"
)
# Labels are matched with all but their letters removed, so `nbJobs` and `number of jobs` are alike.
# A label has a role only if all of its words fit: `due date tightness` and `setup costs` have none.
_PATTERNS = {
    Role.FACTORIES: f"(?!factory$)({_COUNT})*(factory|factories|plants|f)({_COUNT})*",
    Role.NO_IDLE: ".*noidle.*",
    Role.PARALLEL: f"({_COUNT}|identical)*(parallel({_MACHINE})?({_PER_STAGE})?|"
    f"({_MACHINE})({_COUNT})*{_PER_STAGE}|stage({_MACHINE}))({_COUNT})*",
    Role.NAME: "(instance|job)?(name|id)|instance",
    Role.JOBS: f"({_COUNT})*({_JOB}|orders)({_COUNT})*|({_DECLARATION})*nj?",
    Role.MACHINES: f"({_COUNT})*({_MACHINE})({_COUNT})*|({_DECLARATION})*n?m",
    Role.STAGES: f"({_COUNT})*stages({_COUNT})*",
    Role.RELDUE: "reldue",
    Role.FLOW: "flow",
    Role.ROUTES: f"({_FILLER})*(routes?|routings?|mc|({_MACHINE})(order|sequence|id)s?)",
    Role.SETUPS: f"({_FILLER}|sequence|dependent)*(setups?|ssd|sdst|changeovers?)({_FILLER})*",
    Role.DUE: f"({_FILLER})*(due|deadlines?|dd)({_FILLER})*|({_DECLARATION})*d[ij]?",
    Role.RELEASE: f"({_FILLER})*(release|ready|arrival)s?({_FILLER})*|({_DECLARATION})*r[ij]?",
    Role.WEIGHTS: f"({_FILLER}|tardiness)*weights?({_FILLER})*|({_DECLARATION})*w[ij]?",
    Role.TIMES: f"({_FILLER}|op|operation)*(times?|durations?|dur|processing|process|proc|ptimes?)"
    f"({_FILLER})*|({_DECLARATION})*(p|t|pt)(ij|ji)?",
    Role.RESULT: ".*(best|optim|makespan|cmax|sequence|solution|permutation|bound|seed).*|[ul]b",
}
_COMPILED = {role: re.compile(pattern) for role, pattern in _PATTERNS.items()}
_DIGITS_ALIKE = str.maketrans("012345678", "9" * 9)
_NUMBER = r"(?<![\w.,])([0-9]{1,40})"
_PLURAL = (
    "jobs|aufträge|trabajos|tareas|tarefas|tâches|lavori|"
    "machines|maschinen|m[áa]quinas|macchine|stations|stages|factories"
)
_STATED_SIZE = re.compile(
    rf"(?i){_NUMBER}(?: *({_PLURAL})|-(job|machine|stage))\b"
    rf"|\b({_PLURAL}|[nm](?= *=)) *[:=]? *([0-9]{{1,40}})\b(?![.,]?[0-9])"
)
_SIZE = "jobs|machines|stages|factories"
_LINK = "number|numbers|num|nb|no|of|and|then|the|on|by|x|[nmf]"
_LIST_OF_SIZES = re.compile(rf"(?:{_SIZE})(?:[\W_]*+(?:(?:{_LINK})[\W_]++)*+(?:{_SIZE})\b)+")


def role_of(label: str) -> Role | None:
    return _role_of(label[:200].lower().translate(_DIGITS_ALIKE)) if label else None


@lru_cache(maxsize=1024)
def _role_of(label: str) -> Role | None:
    if re.fullmatch(r"\w+\[9+\]", label):  # `p[2]`
        return None
    plain = re.sub(r"\[.*?\]|\(.*?\)", "", label)
    letters = "".join(filter(str.isalpha, plain))
    if len(letters) > 50:
        return None
    role = next((role for role, pattern in _COMPILED.items() if pattern.fullmatch(letters)), None)
    # `M1`, `Job 2` and `d3` name one of many, but `setups on machine 2` are setups.
    return role if role is Role.SETUPS or not re.search("[0-9]", plain) else None


def stated_sizes(text: str, is_comment: bool = False) -> dict[Role | None, int]:
    """Of `4 jobs on 3 machines`. One size alone must end a title, or be all of a comment."""
    found = list(_STATED_SIZE.finditer(text[:500]))
    if len(found) == 1:
        before, after = text[: found[0].start()], text[found[0].end() :]
        if re.match(r" +[^\W\d]", after) or (is_comment and re.search(r"\w", before + after)):
            return {}
    return {role_of(match[2] or match[3] or match[4]): int(match[1] or match[5]) for match in found}


def size_order(text: str) -> list[Role]:
    """The sizes that a caption such as `machines, jobs` lists, in its order."""
    text = text[:500].lower()
    listed = _LIST_OF_SIZES.search(text)
    words = re.findall(_SIZE, listed[0]) if listed else []
    if re.fullmatch(r"\W*[nmf](\W+[nmf]){1,2}\W*", text):
        words = re.findall("[nmf]", text)
    roles = [Role.MACHINES if word == "stages" else role_of(word) for word in words]
    found = [role for role in dict.fromkeys(roles) if role]
    return found if {Role.JOBS, Role.MACHINES} <= set(found) else []


def series_of(label: str) -> str | None:
    """What `J1` and `J12` share; None for a label with no number."""
    shape = re.sub(r"[\s_]+", "", re.sub("[0-9]+", "9", label.lower()))
    return shape if "9" in shape else None


def row_layout(label: str) -> str | None:
    """The layout that a row's name tells: `jobs` for `J1`, and `machines` for `Machine 2`."""
    if re.search(rf"(?i)(?<![a-z])({_MACHINE}|m|mc|stage|station)[\s_#-]*[0-9]", label):
        return "machines"
    return "jobs" if re.search(rf"(?i)(?<![a-z])({_JOB}|j|order)[\s_#-]*[0-9]", label) else None


def list_layout(label: str) -> str | None:
    """The layout that a matrix's name tells: `machines` does, but `M` is any matrix."""
    if re.search(f"(?i){_MACHINE}", label) and role_of(label) is Role.MACHINES:
        return "machines"
    return "jobs" if role_of(label) is Role.JOBS else None
