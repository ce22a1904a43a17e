"""The names of the rules that users state, for explanations and for diagnosis."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from fjsp.domain.job import Job
from fjsp.domain.names import OperationKey, listed


class Wording(NamedTuple):
    """How to speak of a kind of rule, as in "the greatest wait after J1/O2"."""

    noun: str
    plural: str
    preposition: str = "of"


# By kind. `translation.py` fills it in.
WORDINGS: dict[str, Wording] = {}


class Rule(NamedTuple):
    """One field of one job or operation, or of the shop.

    Attributes:
        kind: The field's name, such as `"deadline"`, `"max_wait"`, `"blocking"` or `"pin"`.
        job: The job's name, which is empty for a field of the shop.
        operation: The operation's name, or `None` for a field of a job.
    """

    kind: str
    job: str = ""
    operation: str | None = None

    @property
    def noun(self) -> str:
        """What a planner calls its kind."""
        return WORDINGS[self.kind].noun

    @property
    def owner(self) -> str:
        """The name of the job or the operation that has it."""
        return self.job if self.operation is None else str(key_of(self))

    def __str__(self) -> str:
        return spell_rules([self])


def key_of(rule: Rule) -> OperationKey:
    """Return the operation that has a rule."""
    assert rule.operation is not None
    return OperationKey(rule.job, rule.operation)


def spell_rules(rules: Collection[Rule]) -> str:
    """Return "the deadlines of alpha and beta", and so on for each kind."""
    phrases = []
    for kind, words in WORDINGS.items():
        if names := [rule.owner for rule in rules if rule.kind == kind]:
            noun = words.plural if names[1:] else words.noun
            phrases.append(f"the {noun} {words.preposition} {listed(names)}")
    return listed(phrases)


def without(jobs: Iterable[Job], rules: Iterable[Rule]) -> list[Job]:
    """Return some jobs in which the fields of some rules say nothing."""
    kinds: dict[str, dict[str | None, list[str]]] = {}
    for kind, job, operation in rules:
        kinds.setdefault(job, {}).setdefault(operation, []).append(kind)

    def reset(model: Any, names: Iterable[str], **changes: object) -> Any:
        defaults = {name: type(model).model_fields[name].default for name in names}
        return model.replace(**defaults, **changes) if defaults or changes else model

    def freed(job: Job, own: dict[str | None, list[str]]) -> Any:
        steps = [reset(step, own.get(step.name, ())) for step in job.operations]
        return reset(job, own.get(None, ()), operations=steps)

    return [freed(job, kinds[job.name]) if job.name in kinds else job for job in jobs]
