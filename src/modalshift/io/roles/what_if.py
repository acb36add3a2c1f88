"""The changes that are no cell of a table: ``--set policy.KEY=VALUE``."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from modalshift.io.findings import Findings
from modalshift.io.roles.cell_edits import relative_factor
from modalshift.io.settings_file import remembered
from modalshift.model import InputError, Policy
from modalshift.model.errors import require_choice
from modalshift.model.policy import ANY_MODE

_SWITCH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def edited_policy(policy: Policy, findings: Findings) -> Policy:
    """A policy after each change that names it, in the order given."""
    for key, text in findings.reading.set:
        table, _, name = key.partition(".")
        if table.lower() != "policy" or not name:
            continue
        findings.answered.add(("set", key))
        with findings.at(f"--set {key}={text}"):
            require_choice("policy key", name, vars(policy))
            changes = {name: _policy_value(name, text, getattr(policy, name))}
            policy = replace(policy, **changes)  # type: ignore[arg-type]
    return policy


def remembered_policy(network: Path) -> dict[str, Any]:
    """The fields of the policy that a network's settings file sets. `load` reports any fault."""
    findings = Findings(remembered(network, Findings()))
    policy = edited_policy(Policy(), findings)
    named = {key.partition(".")[2] for _, key in findings.answered}
    return {name: value for name, value in vars(policy).items() if name in named}


def _policy_value(name: str, text: str, old: float | None) -> float | str | None:
    """The new value of a field of the policy. A blank or "none" restores its default."""
    default: float | None = getattr(Policy, name)
    if text.lower() in ("", "none", "null"):
        return ANY_MODE if name == "door_mode" else default
    if name == "door_mode":
        return text
    if isinstance(default, bool):
        require_choice("value", text.lower(), _SWITCH)
        return _SWITCH[text.lower()]
    if (factor := relative_factor(text)) is not None:
        if not old:
            raise InputError("there is no figure to change by a share; give one")
        return old * factor
    try:
        return float(text)
    except ValueError:
        raise InputError(f"'{text}' is not a number such as 12.5") from None
