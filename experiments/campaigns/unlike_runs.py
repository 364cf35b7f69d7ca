"""Remarks on runs of a comparison that were not made on the same terms."""

from collections import defaultdict
from collections.abc import Sequence

from slotopt.experiments.campaigns.entrants import Entrant
from slotopt.experiments.campaigns.records import NamedRun
from slotopt.experiments.campaigns.tasks import Instance
from slotopt.experiments.campaigns.wording import listed
from slotopt.framework.strategy import aim_of


def unlike_aims(entrants: Sequence[Entrant], instances: Sequence[Instance]) -> list[str]:
    """Return a remark if the searches had different aims on any problem, or else an empty list."""
    aims = {entrant.label: aim_of(entrant.strategy()) for entrant in entrants if entrant.kind.is_search}
    if not any(aim.applies_to(instance.problem) for aim in aims.values() for instance in instances):
        return []
    labels_by_aim = defaultdict(list)
    for label, aim in aims.items():
        stated = ", ".join(f"{name}={value}" for name, value in aim.stated().items())
        labels_by_aim[stated or "the default"].append(label)
    if len(labels_by_aim) == 1:
        return []
    each = "; ".join(f"{stated} for {listed(labels)}" for stated, labels in labels_by_aim.items())
    return [f"The searches had different aims, which can matter more than their methods: {each}."]


def unlike_versions(runs: Sequence[NamedRun]) -> list[str]:
    """Return a remark if several versions of slotopt made the runs, or else an empty list."""
    versions = sorted({run.get("version", "0.1.0") for run in runs if run["status"] == "done"})
    if len(versions) < 2:
        return []
    return [
        f"The runs are by slotopt {listed(versions)}, whose searches may differ. A new folder has one only."
    ]
