"""What a monitor's reports mean. A link's or a node's state has two authors.

The operator drains it and ends the drain. A monitor says whether it works. While it does not, it
is down, and what the operator last said is *due*: the state that it returns to. So a flap never
ends a drain, and a drain never revives what has failed.
"""

from typing import Literal, NamedTuple

from kdst_stream.model.edits import Edit, SetLinkState, SetLinkWorking, SetNodeState, SetNodeWorking
from kdst_stream.model.errors import EditError
from kdst_stream.model.types import Condition

StateEdit = SetLinkState | SetNodeState | SetLinkWorking | SetNodeWorking
STATE_OPS = frozenset({"set_link_state", "set_node_state", "set_link_working", "set_node_working"})


class Status(NamedTuple):
    state: Condition
    due: Condition | None = None  # while a monitor has it down

    def after(self, edit: StateEdit) -> "Status":
        """
        >>> failure, back = (SetLinkWorking(id="a7", working=x) for x in (False, True))
        >>> Status("drained").after(failure).after(back).state
        'drained'
        """
        due = self.due if self.state == "down" else None  # somebody may have set it up since
        if isinstance(edit, SetLinkState | SetNodeState):
            return (
                Status("down", edit.state)
                if due and edit.state != "down"
                else Status(edit.state, due)
            )
        before: Condition = due or ("up" if self.state == "down" else self.state)
        return Status(before) if edit.working else Status("down", before)


def part_of(edit: Edit) -> Literal["link", "node"]:
    return "link" if "link" in edit.op else "node"


def as_state(edit: StateEdit, id: str, state: Condition) -> SetLinkState | SetNodeState:
    return (SetLinkState if part_of(edit) == "link" else SetNodeState)(id=id, state=state)


def only_link(edit: SetLinkWorking, links: set[str]) -> str:
    """Of those that end at the edit's node and port."""
    if len(links) != 1:
        how_many = f"{len(links)} links end" if links else "no link ends"
        raise EditError(f"{how_many} at the port {edit.port!r} of node {edit.node!r}")
    return min(links)
