"""An audit in words."""

from slotopt.experiments.auditing.records import AuditRecord
from slotopt.experiments.planning.hours_wording import hours_text
from slotopt.experiments.planning.labels import Table
from slotopt.problems.common.errors import counted


def verdict(audit: AuditRecord) -> str:
    """Return a sentence with what was promised, and what was achieved."""
    achieved, promised = audit["achieved"], audit["promised"]
    orders = counted(audit["orders"], "order" if audit["in_sample"] else "later order")
    shown = f"{achieved['percent']:z.1f}% on {orders}{', in-sample' if audit['in_sample'] else ''}"
    if promised is None:
        return f"The plan made no promise on orders. It achieved {shown}."
    if audit["moves_open"]:
        done = f"{audit['moves_done']:,} of {counted(audit['moves_done'] + audit['moves_open'], 'move')}"
        return (
            f"Achieved {shown}, with {done} done. All of them would have given "
            f"{audit['whole_plan_percent']:z.1f}%, where {promised['percent']:z.1f}% was promised."
        )
    if achieved["high"] < promised["low"]:
        comparison = "That falls short of the promise"
    elif achieved["low"] > promised["high"]:
        comparison = "That is more than promised"
    else:
        comparison = "The two agree within chance"
    return f"Promised {promised['percent']:z.1f}%, achieved {shown}. {comparison}."


def savings(audit: AuditRecord) -> tuple[str, Table]:
    """Return a title that names the measure, and a table of the savings."""
    than = "the layout before the plan" if audit["reference"] == "today" else "ABC"
    measure = "Work in picking"
    if "horizon_days" in audit:
        measure = f"Hours over {audit['horizon_days']:g} days, net of moving"
    promise = "Promised, in-sample" if audit["promise_in_sample"] else "Promised"
    rows = [
        [label, f"{saving['percent']:z.1f}%", f"{saving['low']:z.1f} to {saving['high']:z.1f}%"]
        for label, saving in ((promise, audit["promised"]), ("Achieved", audit["achieved"]))
        if saving is not None
    ]
    if audit["moves_open"]:
        rows.append(["With every move done", f"{audit['whole_plan_percent']:z.1f}%", ""])
    return f"{measure}, against {than}", Table(["", "Saving", "95% interval"], rows)


def work_done(audit: AuditRecord) -> str:
    """Return a sentence on the hours and metres that the audited orders take, now and before."""
    hours, tour = audit["hours"], audit["mean_tour"]
    before, now = sum(hours["before"].values()), sum(hours["now"].values())
    restocking = " with restocking" if hours["before"]["restocking"] else ""
    span = (
        "These orders" if audit["days"] is None else f"The orders of {counted(round(audit['days']), 'day')}"
    )
    return (
        f"{span} take {hours_text(now)} hours{restocking}, not {hours_text(before)}, and "
        f"{tour['now']:,.1f} m a tour, not {tour['before']:,.1f}."
    )


def left_out(audit: AuditRecord) -> list[str]:
    """Return a sentence on each kind of line that was not judged."""
    sentences = []
    if audit["new_skus"]:
        lines = counted(audit["new_sku_lines"], "line")
        sentences.append(f"New since the plan: {counted(audit['new_skus'], 'SKU')} with {lines}, left out.")
    if audit["unplaced_lines"]:
        lines = counted(audit["unplaced_lines"], "line")
        sentences.append(
            f"Also left out: {lines} of SKUs that had no slot before the plan, or have none now."
        )
    return sentences


def notes(audit: AuditRecord) -> list[str]:
    """Return sentences on the hours so far, the moves, and the lines that were left out."""
    hours = audit["hours"]
    sentences = [work_done(audit)]
    if audit["moves_done"]:
        balance = f"{hours_text(abs(hours['net']))} hours {'ahead' if hours['net'] >= 0 else 'behind'}"
        sentences[0] += f" After {hours_text(hours['moving'])} hours of moving, you are {balance} so far."
    if audit["assumed_done"]:
        sentences.append("The whole plan is taken to be in place. Give --current to see what was done.")
    elif audit["reference"] == "today" and not audit["moves_open"]:
        sentences.append("Every move is done.")
    return sentences + left_out(audit)
